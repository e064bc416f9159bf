const { ImageSession } = require('texelkit');
const { seeded } = require('../support/common');
const { readCodes } = require('../support/gpu-files');
const { ktx2Blocks } = require('../support/mesa');
const { range, paint, decode } = require('./support/bc');

const session = new ImageSession();
afterAll(() => session.dispose());

const LARGEST_HALF = 65504;
const floats = (...args) => paint(session, 'RGB_Float32', Float32Array, ...args);
const encode = (image, effort) =>
  session.exportImageToData(image, 'ktx2', { compression: 'bc6h', effort, supercompression: 'none' });
const roundTrip = (image, effort) => decode(session, encode(image, effort), true).filter((_, i) => i % 4 < 3);
const stopsOff = (values, decoded) => values.map((value, i) => Math.abs(Math.log2(decoded[i] / value)));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** From nearly flat to wild: noise in which each channel in turn varies most, and grey noise. */
function contrasts(signAt = () => 1) {
  const random = seeded(4);
  return floats(256, 64, (x, y) => {
    const kind = (y >> 2) % 5;
    const grey = random.int(-500, 500);
    return range(3).map((c) => {
      const stops = 2 ** (x / 18 - 10) * (kind === c ? 2 : 1);
      const noise = kind === 4 ? grey : random.int(-500, 500);
      return signAt(y) * 2 ** Math.max(-12, Math.min(15, c + (y >> 4) + (stops * noise) / 1000));
    });
  });
}

test.each([
  ['unsigned', 0],
  ['signed', 0x8000],
])('blocks of one %s colour are exact', (_, sign) => {
  const halvesOf = (block) => [block * 31, 0x7bff - block * 31, ((block * 7919) % 0x7c00) | (block && sign)];
  const { image, values } = paint(session, 'RGB_Float16', Uint16Array, 4096, 4, (x) => halvesOf(x >> 2));
  const { codes } = readCodes(session, encode(image, 0));
  expect(codes.filter((code, i) => code !== values[i])).toEqual([]);
});

test('NaN becomes 0, and what lies beyond the halves their largest', () => {
  for (const [given, expected] of [
    [
      [NaN, Infinity, 1e9],
      [0, LARGEST_HALF, LARGEST_HALF],
    ],
    [
      [-Infinity, -1e9, NaN],
      [-LARGEST_HALF, -LARGEST_HALF, 0],
    ],
  ]) {
    expect([...roundTrip(floats(1, 1, () => given).image)]).toEqual(expected);
  }
});

test.each([0, 5, 10])('extreme values give no infinity at effort %i', (effort) => {
  const random = seeded(8);
  const extremes = [0, 1e-7, 1, 60000, LARGEST_HALF, Infinity, NaN];
  for (const signs of [[1], [1, -1], [-1]]) {
    const pick = (values) => values[random.int(0, values.length - 1)];
    const { image } = floats(64, 32, (x) =>
      range(3).map(() => pick(signs) * pick(x < 32 ? extremes : extremes.slice(3, 6))),
    );
    expect(roundTrip(image, effort).every(Number.isFinite)).toBe(true);
  }
});

test.each([
  ['BC6H_UFLOAT', () => 1],
  ['BC6H_SFLOAT', (y) => (y < 32 ? -1 : 1)],
])('%s uses all 14 modes and no other, and gains with effort', (name, signAt) => {
  const { image, values } = contrasts(signAt);
  const { format, blocks } = ktx2Blocks(encode(image));
  const modes = new Set(range(blocks.length / 16).map((i) => blocks[16 * i] & (blocks[16 * i] & 2 ? 31 : 3)));
  expect(format).toBe(name);
  expect([...modes].sort((a, b) => a - b)).toEqual([0, 1, 2, 3, 6, 7, 10, 11, 14, 15, 18, 22, 26, 30]);
  const [lowest, usual, highest] = [0, undefined, 10].map((effort) =>
    mean(stopsOff(values, roundTrip(image, effort))),
  );
  expect(usual).toBeLessThan(0.9 * lowest);
  expect(highest).toBeLessThan(usual);
});

// The bits of a half follow its logarithm only piecewise, with a bend at each power of two.
test('a ramp over 24 stops is within a thirtieth of one', () => {
  const { image, values } = floats(512, 8, (x, y) =>
    [1, 0.7, 0.4].map((tint) => tint * 2 ** ((24 * (x + y)) / 520 - 10)),
  );
  expect(Math.max(...stopsOff(values, roundTrip(image)))).toBeLessThan(1 / 30);
});

test('two regions keep two ramps of different colours apart', () => {
  const { image, values } = floats(4, 4, (x, y) => (x < 2 ? [1 + y / 4, 1, 1] : [2, 2, 1 + y / 4]));
  expect(Math.max(...stopsOff(values, roundTrip(image)))).toBeLessThan(0.1);
  expect(Math.max(...stopsOff(values, roundTrip(image, 0)))).toBeGreaterThan(0.2);
});

test('a sun neither spills into the sky nor grows', () => {
  const { image, values } = floats(32, 32, (x, y) =>
    Math.hypot(x - 15, y - 14) < 7 ? [9000, 8000, 7000] : [0.1, 0.2, 0.4],
  );
  expect(Math.max(...stopsOff(values, roundTrip(image)))).toBeLessThan(0.1);
});

test("a block's neighbours in the vector do not matter", () => {
  const { image } = contrasts();
  const { blocks } = ktx2Blocks(encode(image));
  const alone = range(64).map((x) => ktx2Blocks(encode(session.getSubImage(image, 4 * x, 0, 4, 4))).blocks);
  expect(Buffer.concat(alone)).toEqual(blocks.subarray(0, 64 * 16));
});
