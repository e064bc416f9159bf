const { ImageSession } = require('texelkit');
const { Type } = require('../model/formats');
const { seeded, expectError } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { randomBits, shape } = require('../support/pictures');
const {
  session,
  read,
  write,
  fromCodes,
  smooth,
  toSharp,
  readWithSharp,
  largestError,
} = require('./support/photo');
const { tiffFile } = require('./support/tiff-writer');

const random = seeded(12);

const pageOf = (picture, more) => ({
  width: picture.width,
  height: picture.height,
  samples: picture.layout.count,
  bits: picture.type.bits,
  sample: (x, y, c) => picture.words[picture.index(x, y) + c],
  ...more,
});

/** One row of pixels, each a list of samples. */
const rowFile = (pixels, bits, tags) =>
  tiffFile({
    width: pixels.length,
    height: 1,
    samples: pixels[0].length,
    bits,
    tags,
    sample: (x, _, c) => pixels[x][c],
  });
const codesOf = (...row) => [...read(rowFile(...row)).words];

describe('reading', () => {
  const stored = Object.values(Type).filter((type) => type.norm || type.float);
  test.each(stored.map(({ name }) => name))('%s in every arrangement', (name) => {
    const { float, signed } = Type[name];
    const tags = { 339: float ? 3 : signed ? 2 : 1 };
    for (const arrangement of [{ rows: 4 }, { planar: true }, { tile: 16 }, { tile: 16, planar: true }]) {
      for (const predictor of [undefined, 2, ...(float ? [3] : [])]) {
        const wanted = randomBits(random, shape(19, 17, random.pick(['Lum', 'LumA', 'RGB', 'RGBA']), name));
        const form = { bigEndian: random.next() < 0.5, big: random.next() < 0.5 };
        assertSame(read(tiffFile(pageOf(wanted, { ...arrangement, predictor, tags }), form)), wanted);
      }
    }
  });

  test.each([1, 2, 4, 6, 10, 12, 14, 24])('%i bits stretch to the full range', (bits) => {
    const [max, full] = [2 ** bits - 1, 2 ** (bits <= 8 ? 8 : bits <= 16 ? 16 : 32) - 1];
    const pixels = [[0], [max], [1], [max >> 1], [random.int(0, max)]];
    const stretched = pixels.map(([code]) => Math.round(code * (full / max)));
    expect(codesOf(pixels, bits)).toEqual(stretched);
    expect(codesOf(pixels, bits, { 262: 0 })).toEqual(stretched.map((code) => full - code));
  });

  test('associated alpha stays multiplied in', () => {
    expect(codesOf([[50, 25, 10, 64]], 8, { 338: 1 })).toEqual([50, 25, 10, 64]);
  });

  test('of several extra samples, the one marked as alpha is kept', () => {
    expect(codesOf([[1, 2, 3, 4, 5]], 8, { 338: [0, 2] })).toEqual([1, 2, 3, 5]);
    expect(codesOf([[1, 2, 3]], 8, { 262: 1, 338: [2, 0] })).toEqual([1, 2]);
    expect(codesOf([[1, 2, 3]], 8, { 262: 1, 338: [0, 0] })).toEqual([1, 2, 3]);
  });

  test('palettes, CMYK, Lab and YCbCr become RGB', () => {
    const map = [10, 20, 30, 40, 50, 60];
    for (const factor of [257, 256, 1]) {
      const tags = { 262: 3, 320: map.map((code) => code * factor) };
      expect(codesOf([[1], [0]], 1, tags)).toEqual([20, 40, 60, 10, 30, 50]);
    }
    expect(codesOf([[255, 0, 51, 51, 9]], 8, { 262: 5, 338: 2 })).toEqual([0, 204, 163, 9]);
    expect(codesOf([[65535, 0, 0, 65534]], 16, { 262: 5 })).toEqual([0, 1, 1]);
    // L 100 is white, L 50 is 18.4% grey, and sRGB's blue is (29.57, 68.30, -112.03) under D50.
    expect(
      codesOf(
        [
          [255, 0, 0],
          [128, 0, 0],
        ],
        8,
        { 262: 8 },
      ),
    ).toEqual([255, 255, 255, 119, 119, 119]);
    const blue = codesOf([[19378, 17485, 65536 - 28680]], 16, { 262: 8 });
    expect(blue.map((code) => Math.round(code / 257))).toEqual([0, 0, 255]);
    expect(
      codesOf(
        [
          [90, 128, 128],
          [100, 90, 200],
        ],
        8,
        { 262: 6, 530: [1, 1] },
      ),
    ).toEqual([90, 90, 90, 201, 62, 33]);
    // Two pixels that share their colour: both Y, then Cb and Cr.
    const compress = () => Buffer.of(90, 120, 128, 128);
    const shared = pageOf(smooth(2, 1), { compress, tags: { 262: 6, 530: [2, 1] } });
    expect([...read(tiffFile(shared)).words]).toEqual([90, 90, 90, 120, 120, 120]);
  });

  test('bits may fill bytes from the low end', () => {
    expect(codesOf([[0b00010011]], 8, { 266: 2 })).toEqual([0b11001000]);
  });

  test('LZW from before version 6 has its codes low bit first', () => {
    // Clear, 7, the entry that this very code makes (7, 7), and the end.
    const codes = [256n, 7n, 258n, 257n].reduceRight((rest, code) => (rest << 9n) | code);
    const compress = () => Buffer.from(BigUint64Array.of(codes).buffer);
    const wanted = fromCodes(shape(3, 1, 'Lum'), () => 7);
    assertSame(read(tiffFile(pageOf(wanted, { compress, tags: { 259: 5 } }))), wanted);
  });

  test.each(['lzw', 'packbits', 'deflate', 'jpeg', 'webp'])(
    "libtiff's %s, in strips and tiles",
    async (compression) => {
      const source = smooth(300, 150);
      source.data.set(random.bytes(20000));
      for (const tile of [false, true]) {
        const file = await toSharp(source).tiff({ compression, tile }).toBuffer();
        assertSame(read(file), await readWithSharp(file));
      }
    },
  );

  test("libtiff's fax", async () => {
    const wanted = fromCodes(shape(70, 20, 'Lum'), (x, y) => (x > 3 * y ? 255 : 0));
    const file = toSharp(wanted).toColourspace('b-w').tiff({ compression: 'ccittfax4', bitdepth: 1 });
    assertSame(read(await file.toBuffer()), wanted);
  });

  const [large, medium, small] = [8, 4, 2].map((side) => randomBits(random, shape(side, side, 'RGB')));
  const reduced = (picture) => pageOf(picture, { tags: { 254: 1 } });
  test.each([
    ['reduced images', [pageOf(large), reduced(medium), reduced(small)]],
    ['child directories', [pageOf(large, { children: [reduced(medium), reduced(small)] })]],
    ["a renderer's texture", [pageOf(large, { tags: { 33302: 0 } }), pageOf(medium), pageOf(small)]],
  ])('mip levels as %s', (_, directories) => {
    const file = tiffFile([...directories, pageOf(medium)]);
    expect(session.readImageInfo(file)).toMatchObject({ pages: 2, levels: 3 });
    [large, medium, small].forEach((wanted, level) => assertSame(read(file, { level }), wanted));
    assertSame(read(file, { page: 1 }), medium);
    expectError('INVALID_ARGUMENT', () => read(file, { page: 1, level: 1 }));
    expectError('INVALID_ARGUMENT', () => read(file, { page: 2 }));
  });

  test('a later level that libvips must decode', async () => {
    const file = await toSharp(smooth(64, 64))
      .tiff({ pyramid: true, tile: true, tileWidth: 32, tileHeight: 32 })
      .toBuffer();
    assertSame(read(file, { level: 1 }), await readWithSharp(file, { page: 1 }));
  });

  test('a list of pages that loops or breaks off leaves the first readable', () => {
    const file = tiffFile(pageOf(small));
    file.copy(file, file.length - 4, 4, 8);
    expect(session.readImageInfo(file).pages).toBe(1);
    file.writeUInt32LE(1e6, file.length - 4);
    assertSame(read(file), small);
    expectError('DECODE_FAILED', () => read(file, { page: 1 }));
  });

  test.each([
    ['old-style JPEG', { 259: 6 }],
    ['LZMA', { 259: 34925 }],
    ['LogLuv', { 262: 32845 }],
    ['24-bit float', { 258: 24, 339: 3 }],
    ['different depth', { 258: [5, 6, 5] }],
    ['complex', { 339: 6 }],
  ])('refuses %s by name', (name, tags) => {
    expect(expectError('UNSUPPORTED_FORMAT', () => codesOf([[1, 2, 3]], 8, tags)).message).toContain(name);
  });

  test.each([1, 5, 8, 32773, 50000])(
    'a huge size with little data is refused, compression %i',
    (compression) => {
      const tags = { 256: 16000, 257: 16000, 278: 16000, 259: compression };
      const tight = new ImageSession({ maxBytes: 1000 });
      expectError('DECODE_FAILED', () => tight.createImageFromData(rowFile([[1]], 8, tags)));
    },
  );
});

describe('writing', () => {
  const source = smooth(500, 300, 'RGBA');
  source.data.set(random.bytes(100000));
  source.data.fill(0, 400000);

  test.each([undefined, 'none', 'lzw', 'packbits'])('libtiff reads compression %s', async (compression) => {
    for (const wanted of [source, smooth(33, 9, 'RGB', 'UInt16_Norm')]) {
      assertSame(await readWithSharp(write(wanted, 'tif', { compression })), wanted);
    }
  });

  test.each(['none', 'deflate', 'lzw', 'packbits', 'zstd'])('%s keeps every bit', (compression) => {
    const floats = ['Float16', 'Float32', 'Float64'].map((type) =>
      randomBits(random, shape(23, 7, 'RGBA', type)),
    );
    for (const wanted of [source, ...floats]) assertSame(read(write(wanted, 'tif', { compression })), wanted);
    expect(
      write(source, 'tif', { compression }).equals(
        write(source, 'tif', { compression }, new ImageSession({ threads: 1 })),
      ),
    ).toBe(true);
  });

  test('JPEG compression is lossy, and says so', () => {
    const wanted = smooth(64, 48);
    const got = read(write(wanted, 'tif', { compression: 'jpeg' }));
    assertShape(got, wanted);
    expect(largestError(got, wanted)).toBeLessThan(8);
    expectError('INVALID_ARGUMENT', () => write(wanted, 'tif', { compression: 'jpeg', lossless: true }));
  });
});
