const { seeded, expectError } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { randomBits, shape } = require('../support/pictures');
const { read, write, fromCodes, smooth, readWithSharp, largestError } = require('./support/photo');

test('256 colours are kept exactly', async () => {
  for (const [width, height] of [
    [1, 1],
    [255, 1],
    [300, 200],
  ]) {
    const codes = randomBits(seeded(14), shape(width, height, 'Lum', 'UInt8_Int'));
    const wanted = fromCodes(shape(width, height, 'RGB'), (x, y) => codes.words[y * width + x]);
    const file = write(codes, 'gif');
    assertSame(read(file), wanted);
    assertSame(await readWithSharp(file), wanted);
  }
});

test('more colours are quantised, and stay opaque', () => {
  const wanted = smooth(90, 70);
  wanted.forEach((x, y) => wanted.setBits(wanted.index(x, y), x));
  const got = read(write(wanted, 'gif'));
  assertShape(got, wanted);
  expect(largestError(got, wanted)).toBeLessThan(40);
});

test.each([4, 256])('alpha below a half is transparent, with %i shades', (shades) => {
  const source = fromCodes(shape(256, 16), (x, y, c) => [x % shades, 16 * y, 9, x][c]);
  const alphas = read(write(source, 'gif')).words.filter((_, i) => i % 4 === 3);
  expect(alphas.findIndex((alpha, i) => alpha !== (i % 256 < 128 ? 0 : 255))).toBe(-1);
});

test.each([
  ['offset', 1],
  ['size', 5],
])('a huge frame %s with little data is refused', (_, field) => {
  const file = write(smooth(2, 2), 'gif');
  file.fill(0x30, file.indexOf(',\0\0\0\0') + field, file.indexOf(',\0\0\0\0') + field + 4);
  expect(expectError('DECODE_FAILED', () => read(file)).message).toContain('too short');
});

test('GIF cannot be lossless', () => {
  expectError('INVALID_ARGUMENT', () => write(smooth(2, 2), 'gif', { lossless: true }));
});
