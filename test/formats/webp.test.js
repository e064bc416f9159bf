const { seeded, expectError } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { randomBits, shape } = require('../support/pictures');
const { read, write, fromCodes, smooth, readWithSharp, largestError } = require('./support/photo');

test.each(['RGB', 'RGBA'])('lossless %s keeps every value at any effort', async (layout) => {
  const wanted = randomBits(seeded(13), shape(61, 37, layout));
  for (const effort of [0, undefined, 10]) {
    const file = write(wanted, 'webp', { lossless: true, effort });
    assertSame(read(file), wanted);
    assertSame(await readWithSharp(file), wanted);
  }
});

test('lossy files keep their alpha exactly, and the colour under alpha 0 roughly', () => {
  const wanted = smooth(64, 48, 'RGBA');
  wanted.forEach((x, y) => x < 32 && wanted.setBits(wanted.index(x, y) + 3, 0));
  const got = read(write(wanted, 'webp'));
  assertShape(got, wanted);
  expect(largestError(got, wanted)).toBeLessThan(12);
  expect(got.words.filter((code, i) => i % 4 === 3 && code !== wanted.words[i])).toHaveLength(0);
  expect(write(wanted, 'webp', { quality: 10 }).length).toBeLessThan(write(wanted, 'webp').length);
});

test('what WebP cannot hold is refused', () => {
  expect(
    expectError('ENCODE_FAILED', () =>
      write(
        fromCodes(shape(16384, 1), () => 0),
        'webp',
      ),
    ).message,
  ).toContain('16383');
  expectError('INVALID_ARGUMENT', () => write(smooth(4, 4), 'webp', { chromaSubsampling: '4:4:4' }));
});
