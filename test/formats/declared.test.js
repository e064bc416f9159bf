// What headers say besides colour profiles, and what the export of a texture makes them say.
const sharp = require('sharp');
const { ImageLayout, ImageComponentType } = require('texelkit');
const { tga } = require('../support/files/bitmaps');
const { exr } = require('../support/files/exr');
const { psd } = require('../support/files/psd');
const { assertSame } = require('../support/compare');
const { session, read, write, smooth, toSharp } = require('./support/photo');
const { tiff } = require('./support/tagged');

const info = (file, options) => session.readImageInfo(file, options);

test.each(['png', 'jpeg', 'webp', 'tiff'])(
  'the orientation of a %s is told, applied or not',
  async (format) => {
    const file = await toSharp(smooth(6, 4)).withMetadata({ orientation: 6 }).toFormat(format).toBuffer();
    expect(info(file)).toMatchObject({ width: 6, height: 4, orientation: 6 });
    expect(info(file, { autoOrient: true })).toMatchObject({ width: 4, height: 6, orientation: 6 });
  },
);

test('premultiplied alpha is told', () => {
  const targa = (attributes) => tga({ type: 2, bits: 32, size: [1, 1], attributes }, 1, 2, 3, 4);
  const files = [tiff([1, 2, 3, 4], { 338: 1 }), tiff([1, 2, 3, 4], { 338: 2 }), targa(4), targa(3)];
  expect(files.map((file) => info(file).premultiplied)).toEqual([true, false, true, false]);
});

test('the compression has the name of the export option', () => {
  const methods = {
    tif: ['none', 'deflate', 'lzw', 'packbits', 'zstd', 'jpeg'],
    exr: ['none', 'zip', 'zips'],
    tga: ['none', 'rle'],
  };
  for (const [extension, names] of Object.entries(methods)) {
    expect(
      names.map((compression) => info(write(smooth(9, 9), extension, { compression })).compression),
    ).toEqual(names);
  }
  expect(info(psd({ mode: 'grey', compression: 1 }, [[1]])).compression).toBe('rle');
});

test.each([
  ['inside', [1, 0], [0, 0, 3, 0], [0, 1, 2, 0]],
  ['beyond', [-1, 0], [0, 0, 1, 0], [2, 0]],
  ['far from', [2e9, 0], [-2e9, 0, -2e9, 0], [0]],
  ['without', [5, 5], [0, 0, -1, -1], [1, 2]],
])("an EXR's data %s its display window", (_, origin, displayWindow, wanted) => {
  const file = exr({
    size: [2, 1],
    origin,
    displayWindow,
    channels: { Y: { type: 'float', at: (x) => x + 1 } },
  });
  const [[image]] = session.importTexture(file).levels;
  expect([...new Float32Array(session.getImageDefinition(image).data.buffer)]).toEqual(wanted);
});

function exported(picture, extension, meaning, options) {
  const image = session.createImageFromDefinition(picture.definition);
  return Buffer.from(
    session.exportTextureToData(session.createTexture([image], meaning), extension, options).data,
  );
}

describe.each([
  ['png'],
  ['jpg'],
  ['webp'],
  ['avif'],
  ['avif', { lossless: true }],
  ['tif'],
  ['tif', { compression: 'jpeg' }],
  ['bmp'],
  ['tga'],
])('a texture as %s %j', (extension, ...[options]) => {
  test.each(['Lum', 'RGB', 'RGBA'])('of %s says that it is sRGB, and has the same pixels', (layout) => {
    const picture = smooth(17, 9, layout);
    const file = exported(picture, extension, { role: 'color', colorSpace: 'srgb' }, options);
    expect(info(file).colorSpace).toBe('srgb');
    expect(session.importTexture(file).warnings ?? []).toEqual([]);
    assertSame(read(file), read(write(picture, extension, options)));
  });
});

test('lcms takes our profile for sRGB', async () => {
  const picture = smooth(40, 40);
  const file = exported(picture, 'tif', { role: 'color', colorSpace: 'srgb' });
  expect((await sharp(file).metadata()).icc.length).toBeLessThan(600);
  const managed = await sharp(file).raw().toBuffer();
  expect(Math.max(...managed.map((code, i) => Math.abs(code - picture.data[i])))).toBeLessThanOrEqual(1);
});

test('a float TIFF says that it is linear', () => {
  const image = session.convertImage(
    session.createImageFromDefinition(smooth(4, 4).definition),
    ImageLayout.RGB,
    ImageComponentType.Float32,
  );
  const { data } = session.exportTextureToData(
    session.createTexture([image], { role: 'color', colorSpace: 'linear' }),
    'tif',
  );
  expect(info(data).colorSpace).toBe('linear');
});

test.each(['tif', 'tga'])('a premultiplied texture as %s says so', (extension) => {
  const file = exported(
    smooth(4, 4, 'RGBA'),
    extension,
    { role: 'color', premultiplied: true },
    { premultiplied: true },
  );
  expect(info(file).premultiplied).toBe(true);
});

test.each(['png', 'jpg', 'webp', 'tif', 'bmp', 'tga'])(
  'an image as %s declares no colour space',
  (extension) => {
    expect(info(write(smooth(4, 4, 'RGBA'), extension)).colorSpace).toBeUndefined();
  },
);
