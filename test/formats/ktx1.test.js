const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ImageSession } = require('texelkit');
const { seeded, temporaryFolder, expectError } = require('../support/common');
const { ktx1File, ktx2File, readCodes } = require('../support/gpu-files');
const { hasKtx } = require('../support/khronos');

const session = new ImageSession();
afterAll(() => session.dispose());
const folder = temporaryFolder();

const range = (length) => Array.from({ length }, (_, i) => i);

const [RED, ALPHA, RGB, RGBA, LUMINANCE, LUMINANCE_ALPHA] = [0x1903, 0x1906, 0x1907, 0x1908, 0x1909, 0x190a];
const [BGRA, RG, RED_INTEGER] = [0x80e1, 0x8227, 0x8d94];
const [BYTE, UNSIGNED_BYTE, SHORT, UNSIGNED_SHORT] = [0x1400, 0x1401, 0x1402, 0x1403];
const [UNSIGNED_INT, FLOAT, HALF_FLOAT] = [0x1405, 0x1406, 0x140b];
const RGB8 = { type: UNSIGNED_BYTE, format: RGB, internal: 0x8051 };
const RGB16 = { type: UNSIGNED_SHORT, typeSize: 2, format: RGB, internal: 0x8054 };

const bytesOf = (array) => new Uint8Array(array.buffer);
const u8 = (...values) => Uint8Array.from(values);
const u16 = (...values) => Uint16Array.from(values);
const u32 = (...values) => Uint32Array.from(values);

/** The KTX2 file that Khronos's converter makes. */
function convert(file) {
  const tools = path.join(__dirname, '../../node_modules/ktx2tools/bin/linux');
  const [input, output] = ['in.ktx', 'out.ktx2'].map((name) => path.join(folder, name));
  fs.writeFileSync(input, file);
  const env = { ...process.env, LD_LIBRARY_PATH: tools, LD_PRELOAD: '' };
  const { status, stderr } = spawnSync(path.join(tools, 'ktx2ktx2'), ['-f', '-o', output, input], { env });
  if (status !== 0) throw new Error(`ktx2ktx2 ended with ${status}: ${stderr}`);
  return fs.readFileSync(output);
}

describe.each([
  ['little', false],
  ['big', true],
])('%s-endian', (_, bigEndian) => {
  test.each([
    [RED, UNSIGNED_BYTE, u8(7), 'R_UInt8_Norm', [7]],
    [ALPHA, UNSIGNED_BYTE, u8(7), 'A_UInt8_Norm', [7]],
    [LUMINANCE, UNSIGNED_SHORT, u16(0x1234), 'Lum_UInt16_Norm', [0x1234]],
    [LUMINANCE_ALPHA, UNSIGNED_BYTE, u8(1, 2), 'LumA_UInt8_Norm', [1, 2]],
    [BGRA, UNSIGNED_BYTE, u8(1, 2, 3, 4), 'RGBA_UInt8_Norm', [3, 2, 1, 4]],
    [RG, BYTE, u8(255, 2), 'RG_SInt8_Norm', [-1, 2]],
    [RG, SHORT, u16(0xfffe, 300), 'RG_SInt16_Norm', [-2, 300]],
    [RED_INTEGER, UNSIGNED_INT, u32(0x12345678), 'R_UInt32_Int', [0x12345678]],
    [RGB, HALF_FLOAT, u16(0x3c00, 0x4001, 2), 'RGB_Float16', [0x3c00, 0x4001, 2]],
    [RG, FLOAT, Float32Array.of(1.5, -3), 'RG_Float32', [1.5, -3]],
    // The packed types: 3_3_2, 2_3_3_REV, 5_6_5, 5_6_5_REV, 4_4_4_4, 5_5_5_1, 1_5_5_5_REV, 8_8_8_8, its REV,
    // 2_10_10_10_REV, 10F_11F_11F_REV as it should be and as cmgen names it, and 5_9_9_9_REV.
    [RGB, 0x8032, u8(0xe1), 'RGB_UInt8_Norm', [255, 0, 85]],
    [RGB, 0x8362, u8(0x47), 'RGB_UInt8_Norm', [255, 0, 85]],
    [RGB, 0x8363, u16(0xf801), 'RGB_UInt8_Norm', [255, 0, 8]],
    [RGB, 0x8364, u16(0xf801), 'RGB_UInt8_Norm', [8, 0, 255]],
    [RGBA, 0x8033, u16(0x1234), 'RGBA_UInt8_Norm', [17, 34, 51, 68]],
    [RGBA, 0x8034, u16(0xf803), 'RGBA_UInt8_Norm', [255, 0, 8, 255]],
    [BGRA, 0x8366, u16(0xfc01), 'RGBA_UInt8_Norm', [255, 0, 8, 255]],
    [RGBA, 0x8035, u32(0x01020304), 'RGBA_UInt8_Norm', [1, 2, 3, 4]],
    [BGRA, 0x8367, u32(0x01020304), 'RGBA_UInt8_Norm', [2, 3, 4, 1]],
    [RGBA, 0x8368, u32(0x401003ff), 'RGBA_UInt16_Norm', [65535, 0, 64, 21845]],
    [RGB, 0x8c3b, u32(0x800003c0), 'RGB_Float16', [0x3c00, 0, 0x4000]],
    [RGB, 0x8c3a, u32(0x800003c0), 'RGB_Float16', [0x3c00, 0, 0x4000]],
    [RGB, 0x8c3e, u32(0x82000100), 'RGB_Float16', [0x3c00, 0, 0x3800]],
  ])('format %i with type %i', (format, type, stored, name, codes) => {
    const file = ktx1File({ format, type, typeSize: stored.BYTES_PER_ELEMENT, bigEndian }, [
      [bytesOf(stored)],
    ]);
    expect(readCodes(session, file)).toEqual({ format: name, codes });
  });

  // OpenGL's number, Vulkan's, and the bytes of a block.
  test.each([
    [0x83f0, 131, 8],
    [0x83f1, 133, 8],
    [0x83f2, 135, 16],
    [0x8c4f, 138, 16],
    [0x8dbb, 139, 8],
    [0x8dbe, 142, 16],
    [0x8e8f, 143, 16],
    [0x8e8e, 144, 16],
    [0x8e8d, 146, 16],
    [0x8d64, 147, 8],
    [0x9275, 148, 8],
    [0x9276, 149, 8],
    [0x9278, 151, 16],
    [0x9270, 153, 8],
    [0x9271, 154, 8],
    [0x9272, 155, 16],
    [0x9273, 156, 16],
  ])('compressed format %i is %i of KTX2', (internal, format, blockBytes) => {
    const levels = [6, 1].map((blocks) => seeded(format).bytes(blocks * blockBytes));
    const size = { width: 9, height: 5 };
    const file = ktx1File({ internal, ...size, bigEndian }, ...levels.map((blocks) => [[blocks]]));
    for (const level of [0, 1]) {
      expect(readCodes(session, file, { level })).toEqual(
        readCodes(session, ktx2File({ format, ...size }, ...levels), { level }),
      );
    }
  });

  describe.each([
    ['a line', { height: 0 }, () => 1],
    ['a flat texture', { height: 6 }, () => 1],
    ['an array', { height: 3, layers: 3 }, () => 3],
    ['a cube', { height: 5, faces: 6 }, () => 6],
    ['an array of cubes', { height: 5, faces: 6, layers: 2 }, () => 12],
    ['a volume', { height: 3, depth: 5 }, (level) => 5 >> level],
  ])('%s', (_, shape, pagesOf) => {
    function texture(format, channels) {
      const random = seeded(1);
      const row = (level) => range(channels * (5 >> level)).map(() => random.int(0, 65535));
      const levels = range(3).map((level) =>
        range(pagesOf(level)).map(() => range(Math.max(1, shape.height >> level)).map(() => row(level))),
      );
      const stored = levels.map((pages) => pages.map((rows) => rows.map((codes) => bytesOf(u16(...codes)))));
      return { levels, file: ktx1File({ ...format, width: 5, ...shape, bigEndian }, ...stored) };
    }
    const { levels, file } = texture(RGB16, 3);
    const everyImageOf = (data) =>
      range(3).map((level) =>
        range(pagesOf(level)).map((page) => readCodes(session, data, { level, page }).codes),
      );

    test('has every image, without the padding of its rows', () => {
      expect(session.readImageInfo(file)).toMatchObject({ format: 'KTX', levels: 3, pages: pagesOf(0) });
      expect(everyImageOf(file)).toEqual(levels.map((pages) => pages.map((rows) => rows.flat())));
    });

    (hasKtx ? test : test.skip)('is read as ktx2ktx2 reads it', () => {
      // The converter leaves padding among the texels of all pages but the first, so those get none.
      const given = pagesOf(0) === 1 ? file : texture({ ...RGB16, format: RGBA, internal: 0x805b }, 4).file;
      expect(everyImageOf(given)).toEqual(everyImageOf(convert(given)));
    });

    test('is refused wherever it is cut', () => {
      for (let length = file.length - 1; length >= 12; length -= length > 80 ? 37 : 1) {
        expectError('DECODE_FAILED', () => session.createImageFromData(file.subarray(0, length)));
      }
    });
  });

  test.each([
    ['S=r,T=d', [1, 2, 3, 4]],
    ['S=r,T=u', [3, 4, 1, 2]],
    ['S=l,T=d', [2, 1, 4, 3]],
    ['S=l,T=u,R=i', [4, 3, 2, 1]],
  ])('the orientation %s', (KTXorientation, codes) => {
    const fields = { format: RED, type: UNSIGNED_BYTE, width: 2, height: 2, bigEndian };
    const file = ktx1File({ ...fields, metadata: { author: 'odd', KTXorientation } }, [[u8(1, 2), u8(3, 4)]]);
    expect(readCodes(session, file).codes).toEqual(codes);
  });
});

test('ASTC is HDR if a block of any layer is', () => {
  // Blocks of one colour, as 16-bit codes or as halves.
  const solid = (isHdr, ...color) => bytesOf(u16(isHdr ? 0xfffc : 0xfdfc, 0xffff, 0xffff, 0xffff, ...color));
  const ldr = solid(false, 0, 0xffff, 0, 0xffff);
  const secondLayer = (block, internal = 0x93b4) =>
    readCodes(session, ktx1File({ internal, layers: 2 }, [[ldr], [block]]), { page: 1 });
  expect(secondLayer(ldr)).toEqual({ format: 'RGBA_UInt8_Norm', codes: [0, 255, 0, 255] });
  expect(secondLayer(ldr, 0x93dd).codes).toEqual([0, 255, 0, 255]);
  expect(secondLayer(solid(true, 0x4400, 0, 0, 0x3c00)).codes.slice(0, 3)).toEqual([0x4400, 0, 0]);
});

test('a file that asks for generated mip levels has one', () => {
  const file = ktx1File({ ...RGB8, width: 2, levelCount: 0 }, [[u8(1, 2, 3, 4, 5, 6)]]);
  expect(session.readImageInfo(file).levels).toBe(1);
  expect(readCodes(session, file).codes).toEqual([1, 2, 3, 4, 5, 6]);
});

describe('refusals', () => {
  const importing = (file) => () => session.createImageFromData(file);
  function changed(offset, value) {
    const file = ktx1File({ ...RGB8, height: 2 }, [[u8(1, 2, 3), u8(4, 5, 6)]]);
    file.writeUInt32LE(value, offset);
    return file;
  }

  test.each([
    ['the mark of the byte order', 12, 0x04030200, /byte order/],
    ['the number of faces', 52, 2, /faces/],
    ['the number of levels', 56, 3, /levels/],
    ['the size of the metadata', 60, 0xfffffffc, /truncated/],
    ['the size of a level, as if rows had no padding', 64, 6, /8 bytes, but it declares 6/],
  ])('%s', (_, offset, value, message) => {
    expect(expectError('DECODE_FAILED', importing(changed(offset, value))).message).toMatch(message);
  });

  test.each([
    [{ internal: 0x8c00 }, /PVRTC/],
    [{ internal: 0x8c92 }, /0x8c92/],
    [{ format: RGBA, type: 0x8363 }, /0x8363/],
  ])('the format %j is named', (fields, message) => {
    const file = ktx1File(fields, [[new Uint8Array(32)]]);
    expect(expectError('UNSUPPORTED_FORMAT', importing(file)).message).toMatch(message);
  });
});
