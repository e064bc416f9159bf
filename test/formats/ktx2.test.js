const { execFileSync } = require('node:child_process');
const { deflateSync } = require('node:zlib');
const { ImageSession, ImageLayout } = require('texelkit');
const { seeded, expectError } = require('../support/common');
const { words, ktx2File, readCodes, createImage } = require('../support/gpu-files');

const session = new ImageSession();
afterAll(() => session.dispose());
const read = (file, options) => readCodes(session, file, options);
const refuse = (code, file) => expectError(code, () => session.createImageFromData(file));
const counting = (length) => Uint8Array.from({ length }, (_, i) => i);
const u16 = (...values) => Uint16Array.from(values);

const [R8, RG8, RGB8, RGBA8] = [9, 16, 23, 37];
const [ZSTD, ZLIB] = [2, 3];

describe('reading', () => {
  // prettier-ignore
  test.each([
    ['R4G4_UNORM_PACK8', 1, [0x12], 'RG_UInt8_Norm', [17, 34]],
    ['R4G4B4A4_UNORM_PACK16', 2, u16(0x1234), 'RGBA_UInt8_Norm', [17, 34, 51, 68]],
    ['B4G4R4A4_UNORM_PACK16', 3, u16(0x1234), 'RGBA_UInt8_Norm', [51, 34, 17, 68]],
    ['R5G6B5_UNORM_PACK16', 4, u16(0xf800), 'RGB_UInt8_Norm', [255, 0, 0]],
    ['R5G5B5A1_UNORM_PACK16', 6, u16(0xf801), 'RGBA_UInt8_Norm', [255, 0, 0, 255]],
    ['A1R5G5B5_UNORM_PACK16', 8, u16(0x801f), 'RGBA_UInt8_Norm', [0, 0, 255, 255]],
    ['R8_SRGB', 15, [7], 'R_UInt8_Norm', [7]],
    ['R8G8_SSCALED', 19, [255, 2], 'RG_SInt8_Int', [-1, 2]],
    ['B8G8R8_UNORM', 30, [1, 2, 3], 'RGB_UInt8_Norm', [3, 2, 1]],
    ['A8B8G8R8_UINT_PACK32', 55, words(0x01020304), 'RGBA_UInt8_Int', [4, 3, 2, 1]],
    ['A2R10G10B10_SINT_PACK32', 63, words((3 << 30) | (511 << 20) | (512 << 10) | 1), 'RGBA_SInt16_Int', [511, -512, 1, -1]],
    ['A2B10G10R10_SNORM_PACK32', 65, words((1 << 30) | (512 << 10) | 511), 'RGBA_SInt16_Norm', [32767, -32767, 0, 32767]],
    ['R16G16B16_SFLOAT', 90, u16(1, 2, 3), 'RGB_Float16', [1, 2, 3]],
    ['R64G64B64_SINT', 117, BigInt64Array.of(-1n, 2n ** 62n + 1n, 3n), 'RGB_SInt64_Int', [-1n, 2n ** 62n + 1n, 3n]],
    ['E5B9G9R9_UFLOAT_PACK32', 123, words(511 | (31 << 27)), 'RGB_Float16', [0x7bfc, 0, 0]],
    ['D16_UNORM', 124, u16(9), 'R_UInt16_Norm', [9]],
    ['BC1_RGB_UNORM_BLOCK', 131, words(0, -1), 'RGB_UInt8_Norm', [0, 0, 0]],
    ['BC1_RGBA_UNORM_BLOCK', 133, words(0, -1), 'RGBA_UInt8_Norm', [0, 0, 0, 0]],
    ['R12X4G12X4_UNORM_2PACK16', 1000156018, u16(0xfff0, 0x0010), 'RG_UInt16_Norm', [65535, 16]],
    ['A4B4G4R4_UNORM_PACK16', 1000340001, u16(0x1234), 'RGBA_UInt8_Norm', [68, 51, 34, 17]],
    ['A8_UNORM', 1000470001, [5], 'A_UInt8_Norm', [5]],
  ])('%s', (_, number, data, format, codes) => {
    expect(read(ktx2File({ format: number }, data))).toEqual({ format, codes });
  });

  test.each([
    [{ format: 1000054000 }, /PVRTC/],
    [{ format: 1000288000 }, /3D ASTC/],
    [{ format: 0 }, /descriptor/],
    [{ format: R8, scheme: 9 }, /supercompression scheme 9/],
  ])('%j is refused by name', (fields, name) => {
    expect(refuse('UNSUPPORTED_FORMAT', ktx2File(fields, counting(16))).message).toMatch(name);
  });

  test.each([
    [R8, 'rrr1', 'Lum', [10]],
    [R8, '000r', 'A', [10]],
    [R8, '111r', 'LumA', [255, 10]],
    [RG8, 'rrrg', 'LumA', [10, 20]],
    [RG8, 'rgba', 'RG', [10, 20]],
    [RGB8, 'bgra', 'RGB', [30, 20, 10]],
    [RGBA8, 'ra01', 'RG', [10, 40]],
    [RGBA8, 'a01r', 'RGBA', [40, 0, 255, 10]],
  ])('format %i with the swizzle %s gives %s', (format, KTXswizzle, layout, codes) => {
    const file = ktx2File({ format, metadata: { KTXswizzle } }, [10, 20, 30, 40]);
    expect(read(file)).toEqual({ format: `${layout}_UInt8_Norm`, codes });
  });

  test.each([
    ['rd', [1, 2, 3, 4, 5, 6]],
    ['ru', [4, 5, 6, 1, 2, 3]],
    ['ld', [3, 2, 1, 6, 5, 4]],
    ['lui', [6, 5, 4, 3, 2, 1]],
  ])('the orientation %s is undone', (KTXorientation, codes) => {
    const fields = { format: 70, width: 3, height: 2, metadata: { A: 'b', KTXorientation } };
    expect(read(ktx2File(fields, u16(1, 2, 3, 4, 5, 6))).codes).toEqual(codes);
  });

  // One raw block in a frame that states its size.
  const zstdFrame = (data) => [
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0x20,
    data.length,
    ...words((data.length << 3) | 1).subarray(0, 3),
    ...data,
  ];

  test.each([
    [0, (data) => data],
    [ZSTD, zstdFrame],
    [ZLIB, deflateSync],
  ])('layers, faces and levels with supercompression %i', (scheme, pack) => {
    const fields = { format: R8, width: 2, height: 2, layers: 2, faces: 6, scheme };
    const file = ktx2File(fields, pack(counting(48)), pack(counting(12)));
    expect(session.readImageInfo(file)).toMatchObject({ format: 'KTX2', pages: 12, levels: 2 });
    expect(read(file, { page: 7 }).codes).toEqual([28, 29, 30, 31]);
    expect(read(file, { page: 11, level: 1 }).codes).toEqual([11]);
    refuse('DECODE_FAILED', ktx2File(fields, pack(counting(47))));
    for (let length = 12; length < file.length; length++) refuse('DECODE_FAILED', file.subarray(0, length));
  });

  test('a volume halves its depth, and a 1D texture is one row', () => {
    const volume = ktx2File({ format: R8, depth: 4 }, [1, 2, 3, 4], [5, 6]);
    expect(session.readImageInfo(volume, { level: 1 }).pages).toBe(2);
    expect(read(volume, { page: 1, level: 1 }).codes).toEqual([6]);
    expect(read(ktx2File({ format: R8, width: 3, height: 0 }, [1, 2, 3])).codes).toEqual([1, 2, 3]);
  });

  test('impossible headers are refused', () => {
    refuse('LIMIT_EXCEEDED', ktx2File({ format: R8, width: 60000, height: 60000 }, [0]));
    refuse(
      'DECODE_FAILED',
      ktx2File({ format: RGBA8, width: 16000, height: 16000, scheme: ZSTD }, zstdFrame([0])),
    );
    refuse('DECODE_FAILED', ktx2File({ format: R8, layers: 2 ** 31, depth: 2 ** 31 }, [0]));
    refuse('DECODE_FAILED', ktx2File({ format: R8, faces: 0 }, [0]));
    refuse('DECODE_FAILED', ktx2File({ format: R8 }, [0], [0]));
    refuse('DECODE_FAILED', ktx2File({ format: R8, metadata: { KTXswizzle: 'rg' } }, [0]));
  });

  test.each([
    [163, [0], 'RGB'],
    [163, [0, 15], 'RGBA'],
    [163, [3], 'Lum'],
    [163, [3, 4], 'RG'],
    [166, [0], 'RGB'],
    [166, [3], 'RGBA'],
    [166, [5], 'RG'],
    [166, [6], 'RG'],
  ])('Basis Universal model %i with channels %j is %s', (model, channels, layout) => {
    const file = ktx2File({ format: 0, model, channels }, counting(16));
    expect(session.readImageInfo(file).layout).toBe(ImageLayout[layout]);
  });

  test('UASTC with the channel id RRRG holds two components', () => {
    const data = Uint8Array.from({ length: 64 }, (_, i) => (i % 4 === 3 ? 200 : 50));
    const image = session.createImageFromDefinition({ width: 4, height: 4, data });
    const block = session
      .exportImageToData(image, 'ktx2', { compression: 'uastc', supercompression: 'none' })
      .subarray(-16);
    const { format, codes } = readCodes(
      session,
      ktx2File({ format: 0, width: 4, height: 4, model: 166, channels: [5] }, block),
    );
    expect([format, codes.slice(0, 2)]).toEqual(['RG_UInt8_Norm', [50, 200]]);
  });
});

describe('writing', () => {
  const random = seeded(3);
  const [LINEAR, SIGNED, FLOAT, ALL] = [0x10, 0x40, 0x80, 2 ** 32 - 1];
  const [MINUS_ONE, ONE] = [0xbf800000, 0x3f800000];

  // The source, the options, then what the file says: format, colour model, bytes in a block, the samples'
  // channels, their lower and upper codes, and the swizzle.
  // prettier-ignore
  const CASES = [
    ['Lum_UInt8_Norm', {}, 9, 1, 1, [0], 0, 255, 'rrr1'],
    ['LumA_UInt16_Norm', {}, 77, 1, 4, [0, 1], 0, 65535, 'rrrg'],
    ['LumA_UInt8_Norm', { srgb: true }, 43, 1, 4, [0, 1, 2, 15 | LINEAR], 0, 255, 'rrra'],
    ['RGB_UInt8_Norm', { srgb: true }, 29, 1, 3, [0, 1, 2], 0, 255],
    ['RGBA_UInt8_Norm', { compression: 'zstd' }, 37, 1, 4, [0, 1, 2, 15], 0, 255],
    ['RG_SInt8_Norm', {}, 17, 1, 2, [SIGNED, 1 | SIGNED], 2 ** 32 - 127, 127],
    ['RGB_UInt32_Int', {}, 104, 1, 12, [0, 1, 2], 0, 1],
    ['RGB_Float16', { supercompression: 'zstd', effort: 9 }, 90, 1, 6, [0, 1, 2].map((c) => c | SIGNED | FLOAT), MINUS_ONE, ONE],
    ['RG_Float64', {}, 115, 1, 16, [0, 1].map((c) => c | SIGNED | FLOAT), MINUS_ONE, ONE],
    ['RGB_UInt8_Norm', { compression: 'bc1', srgb: true }, 132, 128, 8, [0], 0, ALL],
    ['RGBA_UInt8_Norm', { compression: 'bc1a' }, 133, 128, 8, [1], 0, ALL],
    ['RGBA_UInt8_Norm', { compression: 'bc3', srgb: true }, 138, 130, 16, [15 | LINEAR, 0], 0, ALL],
    ['Lum_UInt8_Norm', { compression: 'bc4' }, 139, 131, 8, [0], 0, ALL, 'rrr1'],
    ['RG_SInt8_Norm', { compression: 'bc5' }, 142, 132, 16, [SIGNED, 1 | SIGNED], 2 ** 31, 2 ** 31 - 1],
    ['RGBA_UInt8_Norm', { compression: 'bc7', supercompression: 'zstd' }, 145, 134, 16, [0], 0, ALL],
  ];
  const SIZES = [
    [9, 5],
    [4, 2],
    [2, 1],
    [1, 1],
  ];

  /** ktx-parse is an ES module, which this process cannot load. */
  function parseAll(files) {
    const script = `
      import { readFileSync } from 'node:fs';
      import { read } from 'ktx-parse';
      const files = JSON.parse(readFileSync(0, 'utf8')).map((file) => read(Uint8Array.from(file)));
      console.log(JSON.stringify(files, (_, value) => (value instanceof Uint8Array ? [...value] : value)));`;
    const input = JSON.stringify(files.map((file) => [...file]));
    return JSON.parse(
      execFileSync(process.execPath, ['--input-type=module', '-e', script], { input, cwd: __dirname }),
    );
  }

  let chains, files, parsed;
  beforeAll(() => {
    chains = CASES.map(([format]) =>
      SIZES.map((size) => createImage(session, format, ...size, random.bytes)),
    );
    files = chains.map((mipmaps, i) =>
      session.exportImageToData(mipmaps[0], 'ktx2', { ...CASES[i][1], mipmaps }),
    );
    parsed = parseAll(files);
  });

  test.each(CASES.map((row, i) => [row[0], row[1], i]))(
    'ktx-parse reads %s with %j',
    (format, options, i) => {
      const [vkFormat, colorModel, blockBytes, channels, lower, upper, swizzle] = CASES[i].slice(2);
      const zstd = Object.values(options).includes('zstd');
      const side = colorModel === 1 ? 1 : 4;
      const bits = (8 * blockBytes) / channels.length;
      expect(parsed[i]).toMatchObject({
        ...{ vkFormat, pixelWidth: 9, pixelHeight: 5, pixelDepth: 0, layerCount: 0, faceCount: 1 },
        typeSize: side === 1 ? bits / 8 : 1,
        supercompressionScheme: zstd ? ZSTD : 0,
      });
      expect(parsed[i].keyValue.KTXswizzle).toBe(swizzle);

      const [descriptor] = parsed[i].dataFormatDescriptor;
      expect(descriptor).toMatchObject({
        ...{ versionNumber: 2, colorModel, flags: 0 },
        // Integers are no colour.
        ...(format.endsWith('_Int')
          ? { colorPrimaries: 0, transferFunction: 0 }
          : { colorPrimaries: 1, transferFunction: options.srgb ? 2 : 1 }),
        texelBlockDimension: [side - 1, side - 1, 0, 0],
        bytesPlane: [blockBytes, 0, 0, 0, 0, 0, 0, 0],
      });
      expect(
        descriptor.samples.map((s) => [
          s.bitOffset,
          s.bitLength,
          s.channelType,
          s.sampleLower >>> 0,
          s.sampleUpper >>> 0,
        ]),
      ).toEqual(channels.map((channel, k) => [k * bits, bits - 1, channel, lower, upper]));
      expect(parsed[i].levels.map((level) => level.uncompressedByteLength)).toEqual(
        SIZES.map(([width, height]) => Math.ceil(width / side) * Math.ceil(height / side) * blockBytes),
      );

      chains[i].forEach((image, level) => {
        const { data, layout, type } = session.getImageDefinition(image);
        const offset = Buffer.from(files[i]).readUInt32LE(80 + 24 * level);
        if (!zstd) expect([offset % 4, offset % blockBytes]).toEqual([0, 0]);
        const back = session.createImageFromData(files[i], 'back', { level });
        if (side === 1) {
          expect(session.getImageDefinition(back)).toMatchObject({ data, layout, type });
          if (!zstd && swizzle !== 'rrra') expect(parsed[i].levels[level].levelData).toEqual([...data]);
        } else {
          const dds = session.createImageFromData(session.exportImageToData(image, 'dds', options));
          expect(session.compareImages(back, dds).differingPixels).toBe(0);
        }
      });
    },
  );

  test('zstd makes a plain image smaller, and cannot be both asked for and refused', () => {
    const image = session.createCheckerboardImage(64, 64, 8);
    expect(session.exportImageToData(image, 'ktx2', { compression: 'zstd' }).length).toBeLessThan(1000);
    const options = { compression: 'zstd', supercompression: 'none' };
    expectError('INVALID_ARGUMENT', () => session.exportImageToData(image, 'ktx2', options));
  });
});
