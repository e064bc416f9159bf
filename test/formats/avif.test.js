const { seeded, expectError } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { randomBits, shape } = require('../support/pictures');
const { ispe, nclx, itemOf, avifFile } = require('./support/avif-writer');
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

test('lossless keeps every 8-bit value', async () => {
  const wanted = randomBits(seeded(15), shape(33, 21));
  const file = write(wanted, 'avif', { lossless: true });
  assertSame(read(file), wanted);
  assertSame(await readWithSharp(file), wanted);
});

test('16 bits are stored as 12, and stretch back to the full range', () => {
  const wanted = fromCodes(shape(64, 64, 'RGB', 'UInt16_Norm'), (x, y) =>
    Math.round(((64 * y + x) * 65535) / 4095),
  );
  assertSame(read(write(wanted, 'avif', { lossless: true, effort: 0 })), wanted);
});

test('white in 10 bits is 65535', async () => {
  const white = fromCodes(shape(16, 16, 'RGB'), () => 255);
  const file = await toSharp(white).toColourspace('rgb16').avif({ bitdepth: 10, lossless: true }).toBuffer();
  assertSame(
    read(file),
    fromCodes(shape(16, 16, 'RGB', 'UInt16_Norm'), () => 65535),
  );
});

test('lossy files are close, and the options take effect', () => {
  const wanted = smooth(64, 48);
  const file = write(wanted, 'avif');
  assertShape(read(file), wanted);
  expect(largestError(read(file), wanted)).toBeLessThan(10);
  expect(write(wanted, 'avif', { quality: 10 }).length).toBeLessThan(file.length);
  // Two flags of the codec's configuration say whether colour is halved across and down.
  const halvings = (bytes) => (bytes[bytes.indexOf('av1C') + 6] >> 2) & 3;
  expect([file, write(wanted, 'avif', { chromaSubsampling: '4:2:0' })].map(halvings)).toEqual([0, 3]);
  expectError('INVALID_ARGUMENT', () =>
    write(wanted, 'avif', { lossless: true, chromaSubsampling: '4:2:0' }),
  );
});

test.each([
  [0, [0, 1, 2]],
  [1, [1, 0, 2]],
  [2, [2, 0, 1]],
])('primary image %i is page 0, and the others follow in order', (primary, order) => {
  const files = [8, 9, 10].map((width) => write(smooth(width, 8), 'avif'));
  const items = files.map(itemOf);
  items[0].properties.push(nclx(1, 8));
  const file = avifFile(items, primary);
  order.forEach((index, page) => {
    assertSame(read(file, { page }), read(files[index]));
    expect(session.readImageInfo(file, { page })).toMatchObject({
      pages: 3,
      colorSpace: index === 0 ? 'linear' : 'srgb',
    });
  });
});

test('a side above 16,384 names the limit', () => {
  const item = itemOf(write(smooth(8, 8), 'avif'));
  item.properties[1] = ispe(16385, 8);
  expect(expectError('LIMIT_EXCEEDED', () => read(avifFile([item]))).message).toContain('16384');
});

test('too many images or properties name the limit', () => {
  const item = itemOf(write(smooth(8, 8), 'avif'));
  expect(session.readImageInfo(avifFile(Array(33).fill(item))).pages).toBe(33);
  for (const items of [Array(34).fill(item), [item, ...Array(256).fill({ ...item, properties: [] })]]) {
    expect(expectError('LIMIT_EXCEEDED', () => read(avifFile(items))).message).toMatch(/256.*100/);
  }
});
