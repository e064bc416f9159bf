const { execFileSync } = require('node:child_process');
const { ImageSession, ImageLayout, ImageComponentType, getRuntimeInfo } = require('texelkit');
const { seeded } = require('../support/common');
const { ddsFile, readCodes, createImage } = require('../support/gpu-files');

const session = new ImageSession();
afterAll(() => session.dispose());

const METHODS = ['bc1', 'bc1a', 'bc3', 'bc4', 'bc5', 'bc7'];
const range = (length) => Array.from({ length }, (_, i) => i);
const encode = (image, compression, effort) =>
  session.exportImageToData(image, 'dds', { compression, effort });
const roundTrip = (...args) => readCodes(session, encode(...args)).codes;

/** `colorAt` gives a pixel's codes. */
function paint(format, width, height, colorAt) {
  const codes = range(width * height).flatMap((i) => colorAt(i % width, Math.floor(i / width)));
  return { codes, image: createImage(session, format, width, height, () => Uint8Array.from(codes)) };
}

/** Gradients, edges, grain, grey and flat parts. */
function scenery(width, height, alphaAt = (x, y) => Math.min(255, Math.max(0, 9 * (x + y) - 200))) {
  const random = seeded(5);
  return paint('RGBA_UInt8_Norm', width, height, (x, y) => {
    const wave = (period) => Math.round(110 + 70 * Math.sin((x + 2 * y) / period) + random.int(0, 6));
    const kind = (Math.floor(x / 11) + Math.floor(y / 9)) % 4;
    const color =
      kind === 0 ? [90, 30, 200] : kind === 1 ? Array(3).fill(wave(9)) : [wave(7), wave(13), wave(23)];
    return [...color, alphaAt(x, y)];
  });
}

describe('worked blocks', () => {
  const firstRow = (fields, block) => readCodes(session, ddsFile({ width: 4, ...fields }, block)).codes;
  const [RED, BLUE, STEPS] = [
    [0x00, 0xf8],
    [0x1f, 0x00],
    [0b11100100, 0, 0, 0],
  ];
  // The indices 0, 1, 2, 7, then 6, 5, 4, 3.
  const EIGHT = [0x88, 0xee, 0x72, 0, 0, 0];

  test('BC1 has four colours, or three and transparent black', () => {
    expect(firstRow({ code: 'DXT1' }, [...RED, ...BLUE, ...STEPS])).toEqual(
      [
        [255, 0, 0, 255],
        [0, 0, 255, 255],
        [170, 0, 85, 255],
        [85, 0, 170, 255],
      ].flat(),
    );
    expect(firstRow({ code: 'DXT1' }, [...BLUE, ...RED, ...STEPS]).slice(8)).toEqual([
      127, 0, 127, 255, 0, 0, 0, 0,
    ]);
  });

  test('BC2 and BC3 always have four colours', () => {
    const color = [...BLUE, ...RED, ...STEPS];
    expect(firstRow({ code: 'DXT3' }, [0, 0x30, 0, 0, 0, 0, 0, 0, ...color]).slice(12)).toEqual([
      170, 0, 85, 51,
    ]);
    expect(firstRow({ code: 'DXT5' }, [70, 0, ...EIGHT, ...color]).slice(12)).toEqual([170, 0, 85, 10]);
    expect(firstRow({ code: 'RXGB' }, [70, 0, ...EIGHT, ...color]).slice(9)).toEqual([10, 0, 85]);
  });

  test.each([
    ['BC4U', [70, 0], [70, 0, 60, 10, 20, 30, 40, 50]],
    ['BC4U', [10, 60], [10, 60, 20, 255, 0, 50, 40, 30]],
    ['BC4S', [35, -35], [35, -35, 25, -25, -15, -5, 5, 15]],
    ['BC4S', [-128, 123], [-127, 123, -77, 127, -127, 73, 23, -27]],
  ])('%s with the ends %j', (code, ends, values) => {
    expect(firstRow({ code, height: 2 }, [...ends, ...EIGHT])).toEqual(values);
  });

  test('reserved modes are black', () => {
    expect(firstRow({ dxgi: 98 }, [0, ...Array(15).fill(255)])).toEqual(Array(16).fill(0));
    expect(firstRow({ dxgi: 95 }, Array(16).fill(255))).toEqual(Array(12).fill(0));
  });
});

describe('constant blocks', () => {
  const colorOf = (v) => [v, (v * 7 + 3) % 256, (v * 91) % 256, 255 - v];
  const { image, codes } = paint('RGBA_UInt8_Norm', 1024, 4, (x) => colorOf(x >> 2));

  test.each([
    ['bc7', [0, 1, 2, 3]],
    ['bc4', [0]],
    ['bc5', [0, 1]],
  ])('are exact in %s', (method, channels) => {
    expect(roundTrip(image, method, 0)).toEqual(codes.filter((_, i) => channels.includes(i % 4)));
  });

  test.each([
    ['bc1', [3, 2]],
    ['bc3', [3]],
  ])('are as near as any pair of ends gets in %s', (method, divisors) => {
    const ends = (bits) => range(1 << bits).map((code) => (code << (8 - bits)) | (code >> (2 * bits - 8)));
    const mixes = (bits, n) => [
      ...new Set(ends(bits).flatMap((a) => ends(bits).map((b) => Math.floor(((n - 1) * a + b) / n)))),
    ];
    const modes = divisors.map((n) => [mixes(5, n), mixes(6, n), mixes(5, n)]);
    const sum = (values) => values.reduce((a, b) => a + b);
    const least = (color) =>
      Math.min(
        ...modes.map((mode) => sum(mode.map((open, c) => Math.min(...open.map((v) => (v - color[c]) ** 2))))),
      );
    const decoded = roundTrip(image, method, 0);
    const errors = range(256).map((v) =>
      sum(range(3).map((c) => (decoded[16 * v + c] - colorOf(v)[c]) ** 2)),
    );
    expect(errors).toEqual(range(256).map((v) => least(colorOf(v))));
    expect(range(256).map((v) => decoded[16 * v + 3])).toEqual(
      range(256).map((v) => (method === 'bc3' ? 255 - v : 255)),
    );
  });
});

describe('alpha', () => {
  const alphasOf = (codes) => codes.filter((_, i) => i % 4 === 3);

  test.each([0, 3, 5, 10])('opaque and fully transparent blocks stay so at effort %i', (effort) => {
    const random = seeded(6);
    const grain = (x, y) => range(3).map(() => random.int(0, [1, 8, 60, 255][(y >> 2) % 4]));
    for (const [alpha, methods] of [
      [255, ['bc1', 'bc1a', 'bc3', 'bc7']],
      [0, ['bc1', 'bc3', 'bc7']],
    ]) {
      for (const { image } of [
        scenery(45, 30, () => alpha),
        paint('RGBA_UInt8_Norm', 64, 32, (x, y) => [...grain(x, y), alpha]),
      ]) {
        for (const method of methods)
          expect([method, ...new Set(alphasOf(roundTrip(image, method, effort)))]).toEqual([method, alpha]);
      }
    }
  });

  test('bc1 keeps a cut-out', () => {
    const { image, codes } = scenery(37, 21, (x, y) => ((x * y) % 7 < 3 || x < 8 ? 0 : 255));
    expect(alphasOf(roundTrip(image, 'bc1'))).toEqual(alphasOf(codes));
  });

  test('bc1 drops soft alpha and keeps the colour under it; bc1a cuts at a half', () => {
    const { image, codes } = scenery(37, 21);
    expect(encode(image, 'bc1')).toEqual(
      encode(session.convertImage(image, ImageLayout.RGB, ImageComponentType.Undefined), 'bc1'),
    );
    expect(alphasOf(roundTrip(image, 'bc1a'))).toEqual(
      alphasOf(codes).map((alpha) => (alpha < 128 ? 0 : 255)),
    );
  });
});

describe('quality', () => {
  function psnr(source, decoded, channels) {
    const stride = (4 * decoded.length) / source.length;
    const errors = source.flatMap((code, i) =>
      i % 4 < channels ? [(code - decoded[(i >> 2) * stride + (i % 4)]) ** 2] : [],
    );
    return 10 * Math.log10((255 ** 2 * errors.length) / errors.reduce((a, b) => a + b));
  }

  // What bc7enc reaches on this picture with its defaults.
  test.each([
    ['bc1', 3, 30.95],
    ['bc3', 4, 32.18],
    ['bc4', 1, 42.07],
    ['bc5', 2, 42.11],
    ['bc7', 4, 41.83],
  ])('%s is near bc7enc, and gains with effort', (method, channels, peer) => {
    const { image, codes } = scenery(64, 48);
    const [lowest, usual, highest] = [0, undefined, 10].map((effort) =>
      psnr(codes, roundTrip(image, method, effort), channels),
    );
    expect(usual).toBeGreaterThan(Math.max(lowest, peer - 1));
    expect(highest).toBeGreaterThan(Math.max(usual, peer - 0.3));
  });

  test('the extremes of a channel cost its other values nothing', () => {
    const { image, codes } = paint('Lum_UInt8_Norm', 4, 4, (x, y) => [
      [0, 255, 100, 102, 104, 106, 108, 110][(4 * y + x) % 8],
    ]);
    expect(roundTrip(image, 'bc4')).toEqual(codes);
  });

  test('signed sources get the signed forms', () => {
    const values = [-128, 127, -10, -6, -2, 2, 6, 10];
    const { image } = paint('RG_SInt8_Norm', 8, 1, (x) => [values[x], x < 4 ? -128 : -50 - x]);
    expect(readCodes(session, encode(image, 'bc5'))).toEqual({
      format: 'RG_SInt8_Norm',
      codes: range(8).flatMap((x) => [Math.max(-127, values[x]), x < 4 ? -127 : -50 - x]),
    });
  });
});

describe('sources', () => {
  test.each([
    [1, 1],
    [2, 7],
    [5, 4],
    [131, 3],
    [6, 129],
  ])('%ix%i is encoded as if its edges went on', (width, height) => {
    const { image, codes } = scenery(width, height);
    const padded = paint('RGBA_UInt8_Norm', (width + 3) & ~3, (height + 3) & ~3, (x, y) => {
      const at = 4 * (Math.min(y, height - 1) * width + Math.min(x, width - 1));
      return codes.slice(at, at + 4);
    });
    for (const method of METHODS) {
      expect(session.readImageInfo(encode(image, method))).toMatchObject({ width, height });
      expect(encode(image, method).slice(128)).toEqual(encode(padded.image, method).slice(128));
    }
  });

  test('other formats are converted first, and one channel is grey', () => {
    const { image } = scenery(9, 9);
    const deep = session.convertImage(image, ImageLayout.ABGR, ImageComponentType.Float32);
    for (const method of METHODS) expect(encode(deep, method)).toEqual(encode(image, method));
    for (const format of ['A_UInt8_Norm', 'Lum_UInt8_Int']) {
      const single = paint(format, 1, 1, () => [77]).image;
      expect(readCodes(session, encode(single, 'bc4'))).toEqual({ format: 'Lum_UInt8_Norm', codes: [77] });
      expect(roundTrip(single, 'bc7')).toEqual([77, 77, 77, 255]);
    }
  });
});

describe('reproducible bytes', () => {
  test.each([0, 5, 10])("a block's neighbours in the vector do not matter at effort %i", (effort) => {
    const { image } = scenery(48, 32);
    for (const method of METHODS) {
      const together = readCodes(session, encode(image, method, effort)).codes;
      const mosaic = session.createImageFromData(encode(image, method, effort));
      for (const i of range(96)) {
        const [x, y] = [4 * (i % 12), 4 * Math.floor(i / 12)];
        // Whether bc1 cuts out is a property of the whole image.
        const block = session.getSubImage(image, x, y, 4, 4);
        if (method === 'bc1')
          session.convertImage(block, ImageLayout.RGB, ImageComponentType.Undefined, true);
        session.setSubImage(mosaic, session.createImageFromData(encode(block, method, effort)), x, y);
      }
      expect(Buffer.compare(session.getImageDefinition(mosaic).data, Uint8Array.from(together))).toBe(0);
    }
  });

  test('threads and SIMD targets with fused multiply-add do not matter', () => {
    const script = `
      const session = new (require('texelkit').ImageSession)({ threads: Number(process.argv[1]) });
      const image = session.createImageFromDefinition({ width: 260, height: 40, data: fs.readFileSync(0) });
      const files = ${JSON.stringify(METHODS)}.map((compression) => session.exportImageToData(image, 'dds', { compression }));
      process.stdout.write(Buffer.concat(files));`;
    const { image, codes } = scenery(260, 40);
    const expected = Buffer.concat(METHODS.map((method) => encode(image, method)));
    const { simd, simdTargets } = getRuntimeInfo();
    for (const TEXELKIT_SIMD of simdTargets.filter((target) => (target === 'SSE2') === (simd === 'SSE2'))) {
      for (const threads of ['1', '3']) {
        const options = { input: Buffer.from(codes), env: { ...process.env, TEXELKIT_SIMD }, cwd: __dirname };
        expect(
          Buffer.compare(execFileSync(process.execPath, ['-e', script, threads], options), expected),
        ).toBe(0);
      }
    }
  });
});
