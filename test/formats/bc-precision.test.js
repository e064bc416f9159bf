const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');
const { seeded } = require('../support/common');
const { ktx2Blocks } = require('../support/mesa');
const { range, paint, grainy, decode } = require('./support/bc');

const session = new ImageSession();
afterAll(() => session.dispose());

const encode = (image, options) =>
  session.exportImageToData(image, 'ktx2', { ...options, supercompression: 'none' });

describe('alpha that is only 0 and 255', () => {
  const random = seeded(9);
  // Single holes, noise, straight edges, and whole blocks of each value.
  const isHole = (x, y) =>
    [random.int(0, 15) === 0, random.int(0, 1) === 0, (x + 2 * y) % 19 < 8, x % 24 < 10][(y >> 3) % 4];
  const pictures = [
    grainy(session, 96, 32, (x, y) => (isHole(x, y) ? 0 : 255)),
    ...[
      (x, y) => (isHole(x, y) ? [0, 0, 0, 0] : [40 + x, 120 + random.int(0, 9), 3 * y, 255]),
      (x, y) => [...range(3).map(() => 255 * random.int(0, 1)), isHole(x, y) ? 0 : 255],
    ].map((colorAt) => paint(session, 'RGBA_UInt8_Norm', Uint8Array, 96, 32, colorAt)),
  ];

  test.each(['bc1', 'bc1a', 'bc3', 'bc7'])('stays exact in %s', (compression) => {
    for (const { image, values } of pictures) {
      for (const options of [0, 2, 5, 8].flatMap((effort) => [{ effort }, { effort, rdo: 100 }])) {
        const decoded = decode(session, encode(image, { compression, ...options }));
        const changed = values.filter((value, i) => i % 4 === 3 && value !== decoded[i]).length;
        expect({ ...options, changed }).toEqual({ ...options, changed: 0 });
      }
    }
  });
});

describe('deep sources', () => {
  const [WIDTH, HEIGHT] = [64, 32];

  /** A channel of BC4 or BC5 by the specification's real arithmetic. */
  function decodeLikeGpu(file, channel) {
    const { format, blocks } = ktx2Blocks(file);
    const signed = format.endsWith('SNORM');
    return range(WIDTH * HEIGHT).map((i) => {
      const [x, y] = [i % WIDTH, Math.floor(i / WIDTH)];
      const at = ((y >> 2) * (WIDTH / 4) + (x >> 2)) * (format.startsWith('BC4') ? 8 : 16) + 8 * channel;
      const [a, b] = [at, at + 1].map((k) => (signed ? blocks.readInt8(k) / 127 : blocks[k] / 255));
      const code = Math.floor(blocks.readUIntLE(at + 2, 6) / 8 ** (4 * (y % 4) + (x % 4))) % 8;
      const steps = a > b ? 7 : 5;
      if (code > steps) return code === 7 ? 1 : signed ? -1 : 0;
      return code < 2 ? [a, b][code] : a + ((b - a) * (code - 1)) / steps;
    });
  }

  const hill = (x, y, c) => 0.3 + 0.02 * Math.sin(x / 11 + c) * Math.cos(y / 13);
  const rootMeanSquare = (decoded, valueAt) =>
    Math.sqrt(decoded.reduce((sum, value, i) => sum + (value - valueAt(i)) ** 2, 0) / decoded.length);

  test.each([
    ['UInt16_Norm', Uint16Array, 65535, 'UInt8_Norm', 255],
    ['Float32', Float32Array, 1, 'UInt8_Norm', 255],
    ['SInt16_Norm', Int16Array, -32767, 'SInt8_Norm', 127],
  ])('%s is met finer than its 8-bit copy', (type, Values, unit, byteType, byteUnit) => {
    const { image, values } = paint(session, `RG_${type}`, Values, WIDTH, HEIGHT, (x, y) =>
      [0, 1].map((c) => unit * hill(x, y, c)),
    );
    const copy = session.convertImage(image, ImageLayout.RG, ImageComponentType[byteType]);
    for (const [channel, compression] of ['bc4', 'bc5'].entries()) {
      const codesOff = (source, options) =>
        byteUnit *
        rootMeanSquare(
          decodeLikeGpu(encode(source, { compression, ...options }), channel),
          (i) => values[2 * i + channel] / Math.abs(unit),
        );
      for (const options of [{}, { effort: 0 }, { effort: 10 }])
        expect(codesOff(image, options)).toBeLessThan(codesOff(copy) / 2);
      expect(codesOff(image, { rdo: 1 })).toBeLessThan(0.7 * codesOff(copy, { rdo: 1 }));
    }
  });

  test('a flat value between two codes is met by a step between them', () => {
    const { image } = paint(session, 'R_Float32', Float32Array, WIDTH, HEIGHT, (x) => [
      (100 + (x >> 2) / 16) / 255,
    ]);
    const decoded = decodeLikeGpu(encode(image, { compression: 'bc4' }), 0);
    const misses = range(WIDTH).map((x) => Math.abs(255 * decoded[x] - 100 - (x >> 2) / 16));
    expect(Math.max(...misses)).toBeLessThan(1 / 14);
  });

  test('floats beyond the range are clamped, and NaN is 0', () => {
    const given = [NaN, Infinity, 7, 0.5 + 1 / 2000];
    const { image } = paint(session, 'R_Float32', Float32Array, WIDTH, HEIGHT, (x) => [given[x % 4]]);
    for (const rdo of [0, 50]) {
      const decoded = decodeLikeGpu(encode(image, { compression: 'bc4', rdo }), 0);
      expect(decoded.slice(0, 4)).toEqual([0, 1, 1, expect.closeTo(given[3], 3)]);
    }
  });
});
