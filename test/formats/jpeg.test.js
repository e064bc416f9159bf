const sharp = require('sharp');
const { ImageSession } = require('texelkit');
const { expectError } = require('../support/common');
const { assertSame, assertShape } = require('../support/compare');
const { shape } = require('../support/pictures');
const { read, write, fromCodes, smooth, toSharp, readWithSharp, largestError } = require('./support/photo');

const source = smooth(45, 27);

test('colour and grey keep their channels', async () => {
  for (const wanted of [source, smooth(45, 27, 'Lum')]) {
    const file = write(wanted, 'jpg');
    assertShape(read(file), wanted);
    assertSame(read(file), await readWithSharp(file));
    expect(largestError(read(file), wanted)).toBeLessThan(6);
  }
});

test('a profile changes no value', async () => {
  const file = await toSharp(source).withIccProfile('p3').jpeg({ progressive: true }).toBuffer();
  assertSame(read(file), await readWithSharp(file));
  expect(largestError(read(file), await readWithSharp(file, { ignoreIcc: false }))).toBeGreaterThan(10);
});

test('CMYK becomes RGB', async () => {
  const file = await toSharp(source).toColourspace('cmyk').jpeg().toBuffer();
  const inks = await sharp(file).pipelineColourspace('cmyk').toColourspace('cmyk').raw().toBuffer();
  const paper = (x, y, c) => 255 - inks[4 * (y * source.width + x) + c];
  assertSame(
    read(file),
    fromCodes(source, (x, y, c) => Math.round((paper(x, y, c) * paper(x, y, 3)) / 255)),
  );
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])('orientation %i counts only with autoOrient', async (orientation) => {
  const file = await toSharp(smooth(70, 67)).withMetadata({ orientation }).jpeg().toBuffer();
  assertSame(read(file), await readWithSharp(file));
  assertSame(read(file, { autoOrient: true }), await readWithSharp(file, { autoOrient: true }));
});

test('quality and chromaSubsampling take effect', async () => {
  const subsampling = async (options) =>
    (await sharp(write(source, 'jpg', options)).metadata()).chromaSubsampling;
  expect(await subsampling({})).toBe('4:4:4');
  expect(await subsampling({ quality: 80 })).toBe('4:2:0');
  expect(await subsampling({ quality: 80, chromaSubsampling: '4:4:4' })).toBe('4:4:4');
  expect(await subsampling({ chromaSubsampling: '4:2:0' })).toBe('4:2:0');
  expect(write(source, 'jpg', { quality: 20 }).length).toBeLessThan(write(source, 'jpg').length);
});

test('what JPEG cannot hold is refused', () => {
  expectError('INVALID_ARGUMENT', () => write(source, 'jpg', { lossless: true }));
  expectError('ENCODE_FAILED', () =>
    write(
      fromCodes(shape(65501, 1, 'Lum'), () => 0),
      'jpg',
    ),
  );
});

/** Overwrites bytes of the frame header, counted from its marker. */
function withFrame(offset, ...bytes) {
  const file = write(source, 'jpg');
  file.set(bytes, file.indexOf(Buffer.of(0xff, 0xc0)) + offset);
  return file;
}

test.each([
  ['lossless JPEG', 1, 0xc3],
  ['hierarchical JPEG', 1, 0xc5],
  ['12-bit JPEG', 4, 12],
])('%s is refused by name', (name, offset, byte) => {
  expect(expectError('UNSUPPORTED_FORMAT', () => read(withFrame(offset, byte))).message).toContain(name);
});

test('a huge size with little data is refused before any allocation', () => {
  const tight = new ImageSession({ maxBytes: 1000 });
  expectError('DECODE_FAILED', () => tight.createImageFromData(withFrame(5, 0x3f, 0, 0x3f, 0)));
  expectError('LIMIT_EXCEEDED', () => read(withFrame(5, 0xf0, 0, 0xf0, 0)));
});
