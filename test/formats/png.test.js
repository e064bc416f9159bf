const zlib = require('node:zlib');
const { ImageSession } = require('texelkit');
const { Type } = require('../model/formats');
const { seeded, expectError } = require('../support/common');
const { assertSame } = require('../support/compare');
const { randomBits, shape } = require('../support/pictures');
const { layoutOf, read, write, fromCodes, smooth, toSharp, readWithSharp } = require('./support/photo');
const { CHANNELS, uint32, chunk, scanlines, pngFile } = require('./support/png-writer');
const { tiffFile } = require('./support/tiff-writer');

const random = seeded(11);
const DEPTHS = { 0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 2, 4, 8], 4: [8, 16], 6: [8, 16] };
const KINDS = Object.entries(DEPTHS).flatMap(([color, depths]) =>
  depths.map((bits) => [Number(color), bits]),
);
const dataChunk = (header, sample) => chunk('IDAT', zlib.deflateSync(scanlines(header, sample)));

/** Random pixels, the chunks that they need, and what importing them must give. */
function randomFile(header, transparent) {
  const { width, height, color, bits } = header;
  const max = 2 ** bits - 1;
  const pixels = Array.from({ length: width * height }, () =>
    Array.from({ length: CHANNELS[color] }, () => random.int(0, max)),
  );
  const type = bits === 16 ? Type.UInt16_Norm : Type.UInt8_Norm;
  const full = Number(type.maxCode);
  const [palette, alphas, key] = [random.bytes(3 * 256), random.bytes((max >> 1) + 1), random.pick(pixels)];
  const expanded = pixels.map((pixel) => {
    if (color === 3) return [...palette.subarray(3 * pixel[0], 3 * pixel[0] + 3), alphas[pixel[0]] ?? 255];
    return [...pixel.map((code) => (code * full) / max), String(pixel) === String(key) ? 0 : full];
  });
  const chunks = [
    color === 3 && chunk('PLTE', palette.subarray(0, 3 * (max + 1))),
    transparent && chunk('tRNS', color === 3 ? alphas : key.flatMap((code) => [code >> 8, code])),
    dataChunk(header, (x, y, c) => pixels[y * width + x][c]),
  ];
  const layout = layoutOf((color === 3 ? 3 : CHANNELS[color]) + (transparent ? 1 : 0));
  const wanted = fromCodes({ width, height, layout, type }, (x, y, c) => expanded[y * width + x][c]);
  return { file: pngFile(header, ...chunks.filter(Boolean)), wanted };
}

describe('reading', () => {
  test.each(KINDS)('colour type %i with %i bits, with every filter, interlaced or not', (color, bits) => {
    for (const [width, height] of [
      [1, 1],
      [2, 3],
      [5, 1],
      [4, 9],
      [35, 13],
    ]) {
      for (const interlaced of [false, true]) {
        for (const transparent of color < 4 ? [false, true] : [false]) {
          const { file, wanted } = randomFile({ width, height, color, bits, interlaced }, transparent);
          assertSame(read(file), wanted);
        }
      }
    }
  });

  test('ties in the Paeth filter go as specified', () => {
    const wanted = fromCodes(shape(200, 60, 'Lum'), () => random.pick([0, 250]) + random.int(0, 5));
    const header = { ...wanted, color: 0, bits: 8 };
    assertSame(
      read(
        pngFile(
          header,
          dataChunk(header, (x, y) => wanted.words[y * 200 + x]),
        ),
      ),
      wanted,
    );
  });

  test.each([false, true])("sharp's large files, interlaced: %s", async (progressive) => {
    const wanted = smooth(1201, 701, 'RGB');
    assertSame(
      read(
        await toSharp(wanted).png({ progressive, adaptiveFiltering: true, compressionLevel: 1 }).toBuffer(),
      ),
      wanted,
    );
  });

  const header = { width: 3, height: 2, color: 2, bits: 8 };
  const normal = (x, y, c) => [128, 100 + x, 250 - y][c];
  const normals = fromCodes(shape(3, 2, 'RGB'), normal);
  const rows = scanlines(header, normal);
  const stream = zlib.deflateSync(rows);

  test('a gamma chunk or a profile changes no value', async () => {
    const profiled = await toSharp(normals).withIccProfile('p3').png().toBuffer();
    const at = profiled.indexOf('iCCP');
    const profile = profiled.subarray(at - 4, at + 8 + profiled.readUInt32BE(at - 4));
    for (const extra of [chunk('gAMA', uint32(100000)), profile, chunk('sBIT', [5, 5, 5])]) {
      assertSame(read(pngFile(header, extra, chunk('IDAT', stream))), normals);
    }
  });

  test('the stream may be split anywhere, and may go on after the last row', () => {
    assertSame(
      read(pngFile(header, ...[...stream].flatMap((byte) => [chunk('IDAT', [byte]), chunk('IDAT')]))),
      normals,
    );
    assertSame(read(pngFile(header, chunk('IDAT', zlib.deflateSync(Buffer.concat([rows, rows]))))), normals);
  });

  test('EXIF orientation counts only with autoOrient', () => {
    const exif = tiffFile({ width: 1, height: 1, samples: 1, bits: 8, sample: () => 0, tags: { 274: 6 } });
    const file = pngFile(header, chunk('eXIf', exif), chunk('IDAT', stream));
    assertSame(read(file), normals);
    assertSame(
      read(file, { autoOrient: true }),
      fromCodes(shape(2, 3, 'RGB'), (x, y, c) => normal(y, 1 - x, c)),
    );
  });

  const withLastByteWrong = (bytes) => Buffer.concat([bytes.subarray(0, -1), Buffer.of(~bytes.at(-1))]);
  test.each([
    [/IDAT chunk is damaged/, header, withLastByteWrong(chunk('IDAT', stream))],
    [/zlib data is damaged/, header, chunk('IDAT', withLastByteWrong(stream))],
    [/before the last row/, { ...header, height: 3 }, chunk('IDAT', stream)],
    [/unknown filter 5/, header, chunk('IDAT', zlib.deflateSync(Buffer.alloc(rows.length, 5)))],
    [/too short/, { ...header, width: 16000, height: 16000 }, chunk('IDAT', stream)],
    [/no colour type 2 with 4 bits/, { ...header, bits: 4 }, chunk('IDAT', stream)],
    [/palette/, { ...header, color: 3 }, chunk('IDAT', stream)],
    [/no IDAT/, header, chunk('tEXt')],
  ])('refuses: %s', (message, declared, data) => {
    expect(expectError('DECODE_FAILED', () => read(pngFile(declared, data))).message).toMatch(message);
  });

  test('an unknown critical chunk is refused by name', () => {
    const file = pngFile(header, chunk('NEWx'), chunk('IDAT', stream));
    expect(expectError('UNSUPPORTED_FORMAT', () => read(file)).message).toContain('NEWx');
  });

  test('damage in one block stops every thread', () => {
    const tall = { width: 999, height: 4000, color: 0, bits: 8 };
    for (const row of [0, 1500, 3999]) {
      const damaged = Buffer.alloc(1000 * 4000).fill(9, row * 1000, row * 1000 + 1);
      expectError('DECODE_FAILED', () => read(pngFile(tall, chunk('IDAT', zlib.deflateSync(damaged)))));
    }
  });
});

describe('writing', () => {
  test.each(['Lum', 'LumA', 'RGB', 'RGBA'])('%s keeps its channels and depth', async (layout) => {
    for (const type of ['UInt8_Norm', 'UInt16_Norm']) {
      for (const wanted of [smooth(67, 41, layout, type), randomBits(random, shape(1, 5, layout, type))]) {
        const file = write(wanted, 'png');
        assertSame(read(file), wanted);
        // sharp drops the alpha of grey from raw output.
        if (layout !== 'LumA') assertSame(await readWithSharp(file), wanted);
      }
    }
  });

  test('all 65,536 values of 16-bit grey survive', async () => {
    const wanted = fromCodes(shape(256, 256, 'Lum', 'UInt16_Norm'), (x, y) => 256 * y + x);
    const file = write(wanted, 'png');
    assertSame(read(file), wanted);
    assertSame(await readWithSharp(file), wanted);
  });

  test('strips of noise, waves and flat colour join up, in the same bytes on any number of threads', async () => {
    const wanted = smooth(700, 1300, 'RGBA');
    wanted.data.set(randomBits(random, shape(700, 400)).data);
    wanted.data.fill(7, 700 * 4 * 1000);
    const file = write(wanted, 'png');
    assertSame(await readWithSharp(file), wanted);
    expect(file.equals(write(wanted, 'png', {}, new ImageSession({ threads: 1 })))).toBe(true);
  });

  test('has no chunk but the header, the data and the end', () => {
    const file = write(smooth(9, 9), 'png');
    const types = [];
    for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at))
      types.push(file.toString('latin1', at + 4, at + 8));
    expect(types).toEqual(['IHDR', 'IDAT', 'IEND']);
  });

  test('compression is a level from 0 to 9', async () => {
    const wanted = smooth(300, 200);
    const files = [...'0123456789'].map((compression) => write(wanted, 'png', { compression }));
    for (const file of files) assertSame(await readWithSharp(file), wanted);
    expect(files[0].length).toBeGreaterThan(wanted.data.length);
    expect(files[9].length).toBeLessThan(files[1].length);
    expectError('INVALID_ARGUMENT', () => write(wanted, 'png', { compression: 10 }));
  });
});
