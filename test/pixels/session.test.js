// Handles, definitions, regions and limits. No kernel matters here, so these run in Jest's own process.
const texelkit = require('texelkit');
const { Blur, Resize } = require('../model/filters');
const { FORMATS, LAYOUTS, TYPES } = require('../model/formats');
const { Edge } = require('../model/mixing');
const { expectError, seeded } = require('../support/common');

const { ImageSession, ImageLayout, ImageComponentType, EdgeFilter } = texelkit;
const WHITE = { r: 1, g: 1, b: 1, a: 1 };
const FRAME = { x: 0, y: 0, w: 6, h: 4 };
const REGION = { x: 1, y: 1, w: 3, h: 2 };

let session;
beforeEach(() => (session = new ImageSession()));
afterEach(() => session.dispose());

const create = (more) => session.createImageFromDefinition({ width: 6, height: 4, ...more });
const bytesOf = (image) => [...session.getImageDefinition(image).data];

function withRegion(more) {
  const image = create(more);
  session.setImageRoI(image, ...Object.values(REGION));
  return image;
}

test('the enums have the values of the Asset Transformer SDK', () => {
  const members = (values) =>
    Object.fromEntries(Object.entries(values).filter(([, id]) => typeof id === 'number'));
  const ids = (list) => ({ Undefined: 0, ...Object.fromEntries(list.map(({ name, id }) => [name, id])) });
  expect(members(ImageLayout)).toEqual(ids(LAYOUTS));
  expect(members(ImageComponentType)).toEqual(ids(TYPES));
  expect(members(EdgeFilter)).toEqual(Edge);
  expect(members(texelkit.BlurFilter)).toEqual(Blur);
  expect(members(texelkit.ResizeFilterMethod)).toEqual(Resize);
});

test('every format has its facts and its name', () => {
  for (const { layout, type } of FORMATS) {
    const format = { layout: layout.id, type: type.id };
    const info = {
      ...format,
      componentCount: layout.count,
      bitsPerComponent: type.bits,
      bytesPerComponent: type.bytes,
      bytesPerPixel: type.bytes * layout.count,
      isFloat: type.float,
      isSigned: type.signed,
      isNormalized: type.norm,
    };
    const image = create(format);
    expect([
      session.getImagePixelInfo(image),
      session.getImagePixelInfoFromDefinition(format),
      session.getImagePixelInfoFromLayoutAndType(layout.id, type.id),
      { layout: session.getImageLayout(image), type: session.getImageComponentType(image) },
      session.getImageComponentTypeName(type.id),
      session.getImageFormatName(layout.id, type.id),
    ]).toEqual([info, info, info, format, type.name, `${layout.name}_${type.name}`]);
  }
});

describe('definitions', () => {
  test('default to zeros in RGBA UInt8_Norm, also in recycled memory', () => {
    const size = { width: 1024, height: 600 };
    session.deleteImage(create({ ...size, data: new Uint8Array(1024 * 600 * 4).fill(255) }));
    const image = create({ ...size, id: 77, name: 'blank' });
    const { data, ...rest } = session.getImageDefinition(image);
    expect(rest).toEqual({ id: image, name: 'blank', ...size, layout: 7, type: 1 });
    expect(Buffer.compare(data, Buffer.alloc(1024 * 600 * 4))).toBe(0);
  });

  test('take any view, at any offset, and are copied both ways', () => {
    const bytes = seeded(1).bytes(200);
    const views = [
      new DataView(bytes.buffer, 3, 96),
      Buffer.from(bytes.buffer, 1, 96),
      new Float64Array(bytes.buffer, 8, 12),
    ];
    const wanted = views.map(({ byteOffset }) => [...bytes.subarray(byteOffset, byteOffset + 96)]);
    const images = views.map((data) => create({ data }));
    bytes.fill(0);
    for (const { data } of session.getImageDefinitions(images)) data.fill(0);
    expect(images.map(bytesOf)).toEqual(wanted);
  });

  test('come out with a whole buffer that can be transferred', () => {
    const image = create();
    for (const { data } of [
      session.getImageDefinition(image),
      session.convertImageToDefinition(image, 0, 0),
    ]) {
      expect([data.byteOffset, data.buffer.byteLength]).toEqual([0, 96]);
      expect(structuredClone(data, { transfer: [data.buffer] })).toHaveLength(96);
      expect(data).toHaveLength(0);
    }
    expect(bytesOf(image)).toHaveLength(96);
  });

  test('convertImageToDefinition has id 0, and makes no image', () => {
    const image = create({ name: 'kept' });
    const wanted = { id: 0, name: 'kept', layout: ImageLayout.Lum, type: ImageComponentType.UInt8_Norm };
    expect(session.convertImageToDefinition(image, ImageLayout.Lum, 0)).toMatchObject(wanted);
    expect(session.getAllImages()).toEqual([image]);
  });

  test('an update replaces size, format and pixels, but not those of a copy', () => {
    const images = session.createImagesFromDefinitions([
      { width: 1, height: 2, name: 'old' },
      { width: 3, height: 4 },
    ]);
    const copy = session.copyImage(images[0]);
    const grey = { width: 2, height: 1, layout: ImageLayout.Lum, data: Uint8Array.of(8, 9) };
    session.updateImagesFromDefinitions(images, [grey, { width: 5, height: 6, name: 'new' }]);
    expect(session.getImagesSizes([...images, copy])).toEqual({ widths: [2, 5, 1], heights: [1, 6, 2] });
    expect(session.getImageDefinitions(images).map(({ name }) => name)).toEqual(['old', 'new']);
    expect([bytesOf(images[0]), bytesOf(copy)]).toEqual([[8, 9], Array(8).fill(0)]);
  });

  test('overrideImageFormat reinterprets the bytes, if a pixel keeps its size', () => {
    const image = create({ data: new Float32Array(24).fill(1.5) });
    const copy = session.copyImage(image);
    expect(session.overrideImageFormat(image, ImageLayout.RGB)).toBe(false);
    expect(session.getImageLayout(image)).toBe(ImageLayout.RGBA);
    expect(session.overrideImageFormat(image, ImageLayout.R, ImageComponentType.Float32)).toBe(true);
    expect(session.getImagePixelColor(image, 5, 3)).toEqual({ r: 1.5, g: 0, b: 0, a: 1 });
    expect(session.getImageLayout(copy)).toBe(ImageLayout.RGBA);
  });
});

describe('handles', () => {
  test('are listed oldest first, counted, and never reused', () => {
    const [first, second, third] = [create(), create(), create({ layout: ImageLayout.R })];
    session.deleteImage(second);
    session.resizeImage(first, 2, 2);
    const fourth = session.copyImage(third);
    expect(session.getAllImages()).toEqual([first, third, fourth]);
    expect(session.getMemoryUsage()).toEqual({ images: 3, bytes: 16 + 24 + 24 });
    expect(new Set([0, first, second, third, fourth]).size).toBe(5);
  });

  test.each([
    ['convertImage', [0, 0]],
    ['convertFloat32To8BitsImage', [0, 1]],
    ['fillUnusedPixels', [WHITE, -1, 0]],
  ])('%s returns a new one, or with inPlace the same', (name, args) => {
    const image = create({ type: ImageComponentType.Float32 });
    const other = session[name](image, ...args);
    expect(session[name](image, ...args, true)).toBe(image);
    expect(session.getAllImages()).toEqual([image, other]);
  });

  test.each([
    ['copyImage', []],
    ['convertImage', [0, 0]],
    ['getSubImage', [0, 0, 6, 4]],
    ['fillUnusedPixels', []],
    ['generateMipmaps', []],
    ['extractImageChannels', []],
  ])('a result of %s has no region, and its pixels are its own', (name, args) => {
    const image = withRegion({ layout: ImageLayout.Lum });
    const [changed, kept] = [0, 1].map(() => [session[name](image, ...args)].flat()[0]);
    expect(session.getImageRoI(changed)).toEqual(FRAME);
    session.fillImageWithColor(changed, WHITE);
    expect(Math.max(...bytesOf(image))).toBe(0);
    session.invertImageColor(image);
    session.deleteImage(image);
    expect(bytesOf(kept)).toEqual(Array(24).fill(0));
  });
});

describe('a region', () => {
  test('is clipped to the image, and can be cleared', () => {
    const image = create();
    session.setImageRoI(image, -2, 3, 5, 2 ** 40);
    expect(session.getImageRoI(image)).toEqual({ x: 0, y: 3, w: 3, h: 1 });
    session.clearImageRoI(image);
    expect(session.getImageRoI(image)).toEqual(FRAME);
  });

  test.each([
    ['fillImageWithColor', [WHITE], REGION],
    ['invertImageColor', [], REGION],
    ['flipImageY', [], REGION],
    ['blurImage', [2], REGION],
    ['blurImage', [0], REGION],
    ['rotateImage', [10], REGION],
    ['fillUnusedPixels', [WHITE, 1, 0, true], REGION],
    ['convertImage', [ImageLayout.R, 0, true], REGION],
    ['premultiplyImageAlpha', [], REGION],
    ['resizeImage', [6, 4], FRAME],
    ['rotateImage', [180, 3, 2, EdgeFilter.Clamp, true], FRAME],
    ['translateImage', [0, 0, EdgeFilter.Clamp, true], FRAME],
    ['updateImageFromDefinition', [{ width: 6, height: 4 }], FRAME],
  ])('after %s%j is %j, and the name stays', (name, args, wanted) => {
    const image = withRegion({ name: 'kept' });
    session[name](image, ...args);
    expect([session.getImageRoI(image), session.getImageDefinition(image).name]).toEqual([wanted, 'kept']);
  });
});

describe('limits', () => {
  test.each([
    ['createImageFromDefinition', () => [{ width: 2 ** 32, height: 2 ** 32 }]],
    ['createCheckerboardImage', () => [16385, 16384, 1]],
    ['resizeImage', (image) => [image, 2 ** 53 - 1, 3]],
    ['stretchImage', (image) => [image, 1e150, 1e150, 0, 0, EdgeFilter.Clamp, true]],
    ['translateImage', (image) => [image, 1e300, 0, EdgeFilter.Clamp, true]],
    ['packImageChannels', () => [{ r: 1 }, { width: 1e6, height: 1e6 }]],
  ])('%s refuses more than maxPixels, and names the option', (name, argsFor) => {
    const image = create();
    expect(expectError('LIMIT_EXCEEDED', () => session[name](...argsFor(image))).message).toMatch(
      /maxPixels/,
    );
    expect(session.getMemoryUsage()).toEqual({ images: 1, bytes: 96 });
  });

  test('maxBytes counts all images, and a call that would pass it changes nothing', () => {
    session = new ImageSession({ maxBytes: 200 });
    const [image, other] = [create(), create()];
    const tooMuch = [
      () => session.copyImage(image),
      () => session.extractImageChannels(image),
      () => session.generateMipmaps(image),
      () => session.resizeImage(image, 6, 5),
      () => session.convertImage(image, 0, ImageComponentType.Float32, true),
      () =>
        session.createImagesFromDefinitions([
          { width: 1, height: 1 },
          { width: 2, height: 1 },
        ]),
    ];
    for (const action of tooMuch) expect(expectError('LIMIT_EXCEEDED', action).message).toMatch(/maxBytes/);
    expect(session.getMemoryUsage()).toEqual({ images: 2, bytes: 192 });
    session.blurImage(image, 1);
    session.deleteImage(other);
    session.copyImage(image);
    expect(session.getMemoryUsage()).toEqual({ images: 2, bytes: 192 });
  });
});
