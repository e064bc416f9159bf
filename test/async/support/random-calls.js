// Random arguments for every function that has an asynchronous twin.
const { ImageComponentType: Type, ImageLayout, material } = require('texelkit');

const LAYOUTS = Object.values(ImageLayout).filter((value) => value > 0);
const TYPES = Object.values(Type).filter((value) => value > 0);
const COMMON_TYPES = [Type.UInt8_Norm, Type.UInt16_Norm, Type.Float16, Type.Float32];

/** Random pixels. Floats are finite, and mostly between 0 and 1. */
function randomDefinition(random, { width, height, layout, type }) {
  const { componentCount, bytesPerPixel } = material.getImagePixelInfoFromLayoutAndType(layout, type);
  const length = width * height * componentCount;
  const real = () => 1.2 * random.next() - 0.1;
  const floats = {
    [Type.Float16]: () => Uint16Array.from({ length }, () => random.int(0x2000, 0x3c80)),
    [Type.Float32]: () => Float32Array.from({ length }, real),
    [Type.Float64]: () => Float64Array.from({ length }, real),
  };
  const data = floats[type]?.() ?? random.bytes(width * height * bytesPerPixel);
  // A gap, for dilation to fill.
  const bytes = new Uint8Array(data.buffer);
  bytes.fill(0, ...[0.3, 0.6].map((share) => Math.floor(share * width * height) * bytesPerPixel));
  return { width, height, layout, type, data };
}

/**
 * An object with one function per twin, which returns arguments for it. `world.image()` picks an image,
 * `world.file` is an image file to read, `world.fileBytes` its content, and `world.newFile(extension)` a name.
 */
function argumentMakers(random, world) {
  const { int, pick, next } = random;
  const { image } = world;
  const flag = () => next() < 0.5;
  const between = (low, high) => low + (high - low) * next();
  const side = () => (next() < 0.1 ? int(200, 400) : int(1, 70));
  const color = () => ({ r: next(), g: next(), b: next(), a: next() });
  const layout = () => pick(LAYOUTS);
  const type = () => pick(flag() ? COMMON_TYPES : TYPES);
  const edge = () => int(0, 3);
  const mixing = () =>
    pick([{}, {}, { srgb: true }, { alpha: 'weighted' }, { alpha: 'weighted', srgb: true }]);
  const rectangle = () => [int(0, 5), int(0, 5), int(1, 20), int(1, 20)];
  const definition = () =>
    randomDefinition(random, { width: int(1, 40), height: int(1, 40), layout: layout(), type: type() });
  const warp = () => [edge(), next() < 0.2, mixing()];
  const encoding = () =>
    pick([
      ['png', {}],
      ['tga', {}],
      ['exr', {}],
      ['dds', { compression: pick(['bc1', 'bc3', 'bc4', 'bc5']), mipmaps: flag() }],
      ['ktx2', { supercompression: 'zstd' }],
    ]);
  const one = () => [image()];
  const several = () => [[image(), image(), image()]];

  return {
    applyFactorOnImage: () => [image(), flag(), color()],
    blurImage: () => [image(), pick([1, 2, 5, 16, 40]), int(0, 1), edge(), mixing()],
    clearImageRoI: one,
    compareImages: () => [image(), image()],
    convertFloat32To8BitsImage: () => [image(), between(-1, 0), between(0.5, 1), flag()],
    convertHeightMapToNormalMap: () => [image(), between(0.1, 2), { edgeFilter: edge() }],
    convertImage: () => [image(), layout(), type(), flag()],
    convertImageColorSpace: () => [image(), ...(flag() ? ['srgb', 'linear'] : ['linear', 'srgb'])],
    convertImageToDefinition: () => [image(), layout(), type()],
    copyImage: one,
    createCheckerboardImage: () => [side(), side(), int(1, 9), color(), color(), layout(), type()],
    createImageFromData: () => [Uint8Array.from(world.fileBytes), 'decoded'],
    createImageFromDefinition: () => [definition()],
    createImagesFromDefinitions: () => [[definition(), definition()]],
    deleteImage: one,
    deleteImages: () => [[image(), image()]],
    exportImage() {
      const [extension, options] = encoding();
      return [image(), world.newFile(extension), options];
    },
    exportImageToData: () => [image(), ...encoding()],
    extractImageChannels: () => [image(), int(-1, 1)],
    extractImageComponents: () => [image(), layout()],
    fillImageWithColor: () => [image(), color(), ...rectangle()],
    fillUnusedPixels: () => [
      image(),
      flag() ? 'transparent' : undefined,
      pick([-1, 1, 4]),
      next() < 0.2 ? image() : 0,
      flag(),
      { edgeFilter: edge(), keepAlpha: flag() },
    ],
    flipImageX: one,
    flipImageY: one,
    generateMipmaps: () => [
      image(),
      { filter: int(0, 7), ...pick([mixing(), { normalMap: true }, { alphaCutoff: 0.5 }]) },
    ],
    getImageAverageColor: one,
    getImageColorBilinear: () => [image(), between(-3, 30), between(-3, 30), edge()],
    getImageColorRange: one,
    getImageComponentType: one,
    getImageDefinition: one,
    getImageDefinitions: several,
    getImageLayout: one,
    getImagePixelColor: () => [image(), int(0, 9), int(0, 9)],
    getImagePixelInfo: one,
    getImageRoI: one,
    getImageSize: one,
    getImagesSizes: several,
    getSubImage: () => [image(), ...rectangle()],
    importImage: () => [world.file],
    invertImageColor: () => [image(), { alpha: flag() }],
    normalizeNormalMap: () => [image(), { flipGreen: flag() }],
    overrideImageFormat: () => [image(), layout()],
    packImageChannels: () => [
      { r: { image: image() }, g: next(), a: { image: image(), component: 'g', invert: true } },
      { type: type(), width: side(), height: side() },
    ],
    premultiplyImageAlpha: one,
    readImageInfo: () => [world.file],
    resizeImage: () => [image(), side(), side(), int(0, 7), { edgeFilter: edge(), ...mixing() }],
    rotateImage: () => [
      image(),
      pick([90, 180, between(0, 360), between(0, 360)]),
      undefined,
      undefined,
      ...warp(),
    ],
    setImageRoI: () => [image(), ...rectangle()],
    setSubImage: () => [image(), image(), int(-9, 20), int(-9, 20), edge()],
    stretchImage: () => [image(), between(0.5, 1.5), between(-1.5, -0.5), undefined, undefined, ...warp()],
    transformImage: () => [
      image(),
      [
        [between(0.8, 1.2), between(-0.3, 0.3), between(-5, 5)],
        [between(-0.3, 0.3), between(0.8, 1.2), between(-5, 5)],
        [pick([0, 0.0005]), 0, 1],
      ],
      ...warp(),
    ],
    translateImage: () => [image(), between(-9, 9), int(-9, 9), ...warp()],
    unpremultiplyImageAlpha: one,
    updateImageFromDefinition: () => [image(), definition()],
    updateImagesFromDefinitions: () => [
      [image(), image()],
      [definition(), definition()],
    ],
  };
}

const RETURNS_IMAGES =
  /^(copy|create|extract|generate|import|pack|getSub|fillUnused|convertImage$|convertFloat|convertHeight)/;

/** The handles in a function's result. */
const imagesIn = (name, result) => (RETURNS_IMAGES.test(name) ? [result].flat() : []);

module.exports = { LAYOUTS, TYPES, COMMON_TYPES, randomDefinition, argumentMakers, imagesIn };
