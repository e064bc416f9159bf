// Each pixel function's arguments: a value that works, and values that must be refused.
const WHITE = { r: 1, g: 1, b: 1, a: 1 };
const DEFINITION = { width: 2, height: 1 };

/** Stands for a live image of 6x4 floats. */
const IMAGE = Symbol('image');

const arg = (good, ...bad) => ({ good, bad });
const NOT_NUMBERS = ['1', null, NaN, Infinity, 1n, {}];

const image = arg(IMAGE, '1', 1.5, null, undefined, Promise.resolve(1));
const images = arg([IMAGE], 1, [IMAGE, '2'], undefined);
const finite = arg(1.5, ...NOT_NUMBERS);
const integer = (...bad) => arg(1, 0.5, 2 ** 53, ...NOT_NUMBERS, ...bad);
const side = integer(0, -1, undefined);
const flag = arg(false, 0, 'true', null);
const member = (count, ...bad) => arg(1, -1, count, 0.5, '1', null, ...bad);
const [edgeFilter, layout, type] = [member(4), member(13), member(20)];
const color = arg(
  WHITE,
  null,
  1,
  [1, 1, 1, 1],
  { r: 1, g: 1, b: 1 },
  { ...WHITE, g: NaN },
  { ...WHITE, a: '1' },
);
const space = arg('srgb', 'sRGB', 0, undefined);
const bound = arg(0, NaN, '0', null, { r: 1 });

const definition = arg(
  DEFINITION,
  null,
  { width: 2 },
  ...[{ width: 0 }, { height: 1.5 }, { layout: 0 }, { type: 20 }, { name: 1 }].map((bad) => ({
    ...DEFINITION,
    ...bad,
  })),
  ...[new Uint8Array(7), new Float32Array(8), Array(8).fill(0), new ArrayBuffer(8)].map((data) => ({
    ...DEFINITION,
    data,
  })),
);
const definitions = arg([DEFINITION], DEFINITION, [DEFINITION, { width: -1, height: 1 }]);

const options = (...bad) => arg({}, 1, null, [], { unknown: 1 }, ...bad);
const mixing = (...bad) => options({ alpha: true }, { alpha: 'premultiplied' }, { srgb: 1 }, ...bad);
const warp = { edgeFilter, adjustSize: flag, options: mixing({ edgeFilter: 1 }) };
const rectangle = { x: integer(), y: integer(), w: side, h: side };

const rows = (...numbers) => [numbers.slice(0, 3), numbers.slice(3, 6), numbers.slice(6)];
const matrix = arg(
  rows(1, 0, 0, 0, 1, 0, 0, 0, 1),
  [1, 0, 0, 0, 1, 0, 0, 0, 1],
  rows(1, 0, 0, 0, 1, 0, 0, 0),
  rows(1, 0, NaN, 0, 1, 0, 0, 0, 1),
  rows(0, 0, 0, 0, 0, 0, 0, 0, 0),
  rows(1, 2, 3, 2, 4, 6, 0, 0, 1),
);

const FLAT = { shape: '2d', levels: [[IMAGE]] };
const texture = arg(
  FLAT,
  1,
  null,
  { ...FLAT, shape: '3d' },
  { ...FLAT, levels: [] },
  { ...FLAT, levels: [IMAGE] },
  { ...FLAT, role: 'albedo' },
  { ...FLAT, warnings: ['x'] },
);

const cube = arg({ shape: 'cube', levels: [Array(6).fill(IMAGE)] }, ...texture.bad, FLAT);

const ONE_IMAGE = `copyImage deleteImage getImageDefinition getImageSize getImageLayout getImageComponentType
  getImagePixelInfo getImageColorRange getImageAverageColor getImageRoI clearImageRoI flipImageX flipImageY
  premultiplyImageAlpha unpremultiplyImageAlpha`.split(/\s+/);

const SIGNATURES = {
  ...Object.fromEntries(ONE_IMAGE.map((name) => [name, { image }])),
  createImageFromDefinition: { definition },
  createImagesFromDefinitions: { definitions },
  updateImageFromDefinition: { image, definition },
  updateImagesFromDefinitions: { images, definitions: arg([DEFINITION], ...definitions.bad, []) },
  createCheckerboardImage: {
    width: side,
    height: side,
    cellSize: side,
    color1: color,
    color2: color,
    layout: member(13, 0),
    type: member(20, 0),
  },
  deleteImages: { images },
  getImageDefinitions: { images },
  getImagesSizes: { images },
  getImageComponentTypeName: { type },
  getImageFormatName: { layout, type },
  getImagePixelInfoFromDefinition: { definition: arg({}, null, { layout: 13 }) },
  getImagePixelInfoFromLayoutAndType: { layout: member(13, 0), type: member(20, 0) },
  getImagePixelColor: { image, x: integer(-1, 6, 2 ** 32), y: integer(-1, 4) },
  getImageColorBilinear: { image, x: finite, y: finite, edgeFilter },
  setImageRoI: { image, ...rectangle },
  getSubImage: { image, ...rectangle },
  setSubImage: { destination: image, subImage: image, x: integer(), y: integer(), edgeFilter },
  convertImage: { image, layout, type, inPlace: flag },
  convertImageToDefinition: { image, layout, type },
  convertFloat32To8BitsImage: { image, minValue: bound, maxValue: bound, inPlace: flag },
  overrideImageFormat: { image, layout, type },
  extractImageChannels: { image, channel: integer(-2, 3, 4) },
  extractImageComponents: { image, components: member(13, 0) },
  fillImageWithColor: { image, color, x: integer(), y: integer(), w: integer(-2), h: integer(-2) },
  invertImageColor: { image, options: options({ alpha: 'weighted' }) },
  resizeImage: {
    image,
    width: side,
    height: side,
    filteringMethod: member(8),
    options: mixing({ edgeFilter: 4 }),
  },
  blurImage: {
    image,
    radius: integer(-1, 2 ** 40),
    blurType: member(2),
    edgeFilter,
    options: mixing({ sigma: 0 }, { sigma: -1 }, { sigma: NaN }),
  },
  transformImage: { image, matrix, ...warp },
  rotateImage: { image, angle: finite, cx: finite, cy: finite, ...warp },
  stretchImage: { image, sx: arg(2, 0, NaN), sy: arg(2, 0, '2'), cx: finite, cy: finite, ...warp },
  translateImage: { image, tx: finite, ty: finite, ...warp },
  fillUnusedPixels: {
    image,
    unusedColor: arg(WHITE, ...color.bad, 'black'),
    size: integer(-2),
    validityMask: arg(IMAGE, null, true, 1.5),
    inPlace: flag,
    options: options({ keepAlpha: 1 }, { edgeFilter: 'Repeat' }),
  },
  generateMipmaps: {
    image,
    options: {
      ...mixing({ filter: 8 }, { alphaCutoff: 1.1 }, { alphaCutoff: NaN }, { normalMap: true, srgb: true }),
      good: { validityMask: IMAGE },
    },
  },
  packImageChannels: {
    channels: arg(
      { r: { image: IMAGE } },
      {},
      null,
      { x: 1 },
      { r: NaN },
      { r: {} },
      { g: { image: IMAGE, component: 'l' } },
    ),
    options: options({ type: 20 }, { width: 2 }, { width: 0, height: 2 }),
  },
  convertHeightMapToNormalMap: {
    image,
    height: finite,
    options: options({ convention: 'dx' }, { edgeFilter: 4 }),
  },
  normalizeNormalMap: { image, options: options({ flipGreen: 1 }) },
  convertImageColorSpace: { image, from: space, to: space },
  applyFactorOnImage: {
    image,
    imageIsLinear: flag,
    factor: arg(WHITE, ...color.bad, { ...WHITE, r: Infinity }),
  },
  compareImages: { a: image, b: image },
  createTexture: {
    images: arg([IMAGE], [], ['1'], undefined),
    options: options({ shape: 'flat' }, { colorSpace: 'p3' }),
  },
  convertPanoramaToCube: { image, size: integer(0), options: options({ rotation: NaN }, { mirror: 1 }) },
  convertCubeToPanorama: { cube, width: arg(2, 0, 0.5, '2') },
  convertSheetToCube: { image },
  convertCubeToSheet: { cube, layout: arg('6:1', 'cross', 1) },
  prefilterEnvironment: {
    cube,
    options: { ...options({ size: 0 }, { levels: 0 }, { effort: 11 }), good: { size: 4 } },
  },
  computeIrradiance: { cube, options: options({ size: 0 }) },
  computeSphericalHarmonics: { cube },
  createBrdfLookupImage: { size: integer(0) },
  toneMapImage: { image, options: options({ operator: 'filmic' }, { exposure: NaN }) },
  deleteTexture: { texture },
  cleanTexture: { texture },
  getTextureFilterOptions: { texture },
  generateTextureMipmaps: { texture, options: mixing({ filter: 8 }, { normalMap: true, srgb: true }) },
  resizeTexture: { texture, width: side, height: side, options: mixing({ verticalEdgeFilter: 4 }) },
};

/** The size that IMAGE must have for a function, if 6x4 will not do. */
function sizeFor(name) {
  if (SIGNATURES[name].cube) return { width: 4, height: 4 };
  return { convertPanoramaToCube: { width: 8, height: 4 }, convertSheetToCube: { width: 8, height: 6 } }[
    name
  ];
}

module.exports = { IMAGE, SIGNATURES, sizeFor };
