// For each function, a maker of extreme arguments. A name may go on after a space.
const { TYPES, LAYOUTS, Type, Layout } = require('../model/formats');

const COLOR = { r: 0.2, g: 0.4, b: 0.6, a: 0.5 };
const RGBA = { layout: Layout.RGBA.id, type: Type.UInt8_Norm.id };
const FLOATS = { layout: Layout.RGB.id, type: Type.Float32.id };

const each = (names, make) => Object.fromEntries(names.map((name) => [name, make]));
const sides = ({ width, height }) => [width, height];
const anyFormat = (a) => [a.pick(LAYOUTS).id, a.pick(TYPES).id];
const placing = (a) => [a.edge(), a.flag(), a.mixing()];
const sameSize = (a, size = a.size()) => [a.image(size), a.image(size)];

const filters = {
  resizeImage: (a) => [a.image(), ...sides(a.size()), a.int(0, 7), { edgeFilter: a.edge(), ...a.mixing() }],
  'resizeImage across its length': (a) => {
    const { width, height } = a.size();
    return [a.image({ width, height }), height, width, a.int(0, 7), { edgeFilter: a.edge() }];
  },
  blurImage: (a) => {
    const radius = a.pick([1, 16, 63, 256, 5000, 65_536, 2 ** 20]);
    const sigma = a.pick([undefined, undefined, 1e-9, radius / 30, 1e9]);
    return [a.image(), radius, a.int(0, 1), a.edge(), { sigma, ...a.mixing() }];
  },
  generateMipmaps: (a) => {
    const [image, mask] = sameSize(a);
    return [image, { ...a.mipmaps(), validityMask: a.pick([undefined, mask]) }];
  },
  fillUnusedPixels: (a) => {
    const [image, mask] = sameSize(a);
    const options = { edgeFilter: a.pick([1, 2]), keepAlpha: a.flag() };
    return [image, undefined, a.pick([-1, -1, 3, 2 ** 30]), a.pick([0, mask]), a.flag(), options];
  },
  transformImage: (a) => {
    const row = (...plain) => plain.map((value) => (a.next() < 0.3 ? a.wild() : value));
    return [a.image(), [row(1, 0.1, 0), row(0.1, 1, 0), row(0, 0, 1)], ...placing(a)];
  },
  rotateImage: (a) => [a.image(), a.wild(), a.pick([undefined, a.wild()]), undefined, ...placing(a)],
  stretchImage: (a) => [a.image(), a.wild(), a.wild(), undefined, undefined, ...placing(a)],
  translateImage: (a) => [a.image(), a.wild(), a.wild(), ...placing(a)],
};

const pixels = {
  ...each(
    [
      'copyImage',
      'getImageDefinition',
      'extractImageChannels',
      'invertImageColor',
      'flipImageX',
      'flipImageY',
      'premultiplyImageAlpha',
      'unpremultiplyImageAlpha',
      'normalizeNormalMap',
      'getImageColorRange',
      'getImageAverageColor',
      'toneMapImage',
    ],
    (a) => [a.image()],
  ),
  ...each(['convertImage', 'convertImageToDefinition'], (a) => [a.image(), ...anyFormat(a)]),
  createImageFromDefinition: (a) => [{ ...a.size(), ...a.format() }],
  createCheckerboardImage: (a) => [
    ...sides(a.size()),
    a.pick([1, 7, 2 ** 28]),
    COLOR,
    undefined,
    ...anyFormat(a),
  ],
  getImageColorBilinear: (a) => [a.image(), a.wild(), a.wild(), a.edge()],
  getSubImage: (a, size = a.size()) => [a.image(size), 0, 0, Math.ceil(size.width / 2), size.height],
  setSubImage: (a) => [a.image(), a.image(), a.pick([0, -5, 2 ** 28]), a.pick([0, -5, 2 ** 28]), a.edge()],
  convertFloat32To8BitsImage: (a) => [a.image(a.size(), FLOATS), a.wild(), a.wild()],
  extractImageComponents: (a) => [a.image(), a.pick(LAYOUTS).id],
  packImageChannels: (a) => [{ r: { image: a.image() }, g: { image: a.image() }, b: 0.5 }, a.size()],
  fillImageWithColor: (a) => [a.image(), COLOR, a.int(0, 1), 0, a.pick([-1, 1, 2 ** 28])],
  convertImageColorSpace: (a) => [
    a.image(),
    ...a.pick([
      ['srgb', 'linear'],
      ['linear', 'srgb'],
    ]),
  ],
  applyFactorOnImage: (a) => [a.image(), a.flag(), { ...COLOR, r: a.wild() }],
  convertHeightMapToNormalMap: (a) => [a.image(), a.wild(), { edgeFilter: a.edge() }],
  compareImages: (a) => sameSize(a),
};

const FILE_TYPES = ['png', 'jpg', 'webp', 'avif', 'tif', 'tga', 'bmp', 'exr', 'hdr', 'dds', 'ktx2'];
const fileOf = (a, extension) => a.session.exportImageToData(a.image(), extension, { effort: 0 });

const files = Object.fromEntries(
  FILE_TYPES.flatMap((extension) => [
    [`exportImageToData ${extension}`, (a) => [a.image(), extension, { effort: a.int(0, 4) }]],
    [`createImageFromData ${extension}`, (a) => [fileOf(a, extension)]],
  ]),
);

const textureOptions = (a) => ({
  mipmaps: a.pick([undefined, true, a.mipmaps()]),
  maxSize: a.pick([undefined, 1, 4096]),
  supercompression: a.pick([undefined, 'zstd']),
});
const textureFile = (a) => a.session.exportTextureToData(a.texture(), a.pick(['dds', 'ktx2'])).data;

const textures = {
  ...each(['cleanTexture', 'getTextureFilterOptions'], (a) => [a.texture()]),
  generateTextureMipmaps: (a) => [a.texture(), a.pick([undefined, a.mipmaps()])],
  resizeTexture: (a, texture = a.texture()) => {
    const side = a.cubeSide(texture.levels[0].length);
    const size = texture.shape.startsWith('cube')
      ? [side, side]
      : sides(a.size(a.pixels / texture.levels[0].length));
    return [texture, ...size, { filter: a.int(0, 7), edgeFilter: a.edge(), verticalEdgeFilter: a.edge() }];
  },
  exportTextureToData: (a) => [a.texture(), a.pick(['dds', 'ktx2', 'png']), textureOptions(a)],
  importTexture: (a) => [textureFile(a), { role: a.role() }],
  readImageInfo: (a) => [textureFile(a)],
  convertTextureToData: (a) => [textureFile(a), 'ktx2', { role: a.role(), ...textureOptions(a) }],
};

const COMPRESSIONS = [
  ...['bc1', 'bc1a', 'bc3', 'bc4', 'bc5', 'bc6h', 'bc7', 'rgb9e5', 'r11g11b10'],
  ...[
    'astc-4x4',
    'astc-8x5',
    'astc-12x12',
    'etc1',
    'etc2',
    'etc2a1',
    'eac-r11',
    'eac-rg11',
    'uastc',
    'etc1s',
  ],
];
const encoding = (a, compression) => ({
  compression,
  effort: a.pick([0, undefined, 10]),
  rdo: a.pick([undefined, 100]),
  quality: a.pick([undefined, 1, 100]),
  mipmaps: a.flag(),
});

const encoders = Object.fromEntries([
  ...COMPRESSIONS.flatMap((compression) => [
    [`exportImageToData ${compression}`, (a) => [a.image(), 'ktx2', encoding(a, compression)]],
    [
      `createImageFromData ${compression}`,
      (a) => [a.session.exportImageToData(a.image(a.size(), RGBA), 'ktx2', { compression, effort: 0 })],
    ],
  ]),
  ...['web', 'desktop', 'mobile'].map((target) => [
    `exportTextureToData ${target}`,
    (a) => [a.texture(), 'ktx2', { target, minPsnr: a.pick([undefined, 0, 1e9]) }],
  ]),
]);

const panorama = (a, height = a.cubeSide(2)) => a.image(a.pick([{ width: 2 * height, height }, a.size()]));
const sheet = (
  a,
  side = a.cubeSide(12),
  [across, down] = a.pick([
    [4, 3],
    [3, 4],
    [6, 1],
    [1, 6],
  ]),
) => a.image({ width: across * side, height: down * side });

const environments = {
  convertPanoramaToCube: (a) => [panorama(a), a.side(), { rotation: a.wild(), mirror: a.flag() }],
  convertCubeToPanorama: (a) => [a.cube(), 2 * a.side()],
  convertSheetToCube: (a) => [sheet(a)],
  convertCubeToSheet: (a) => [a.cube(), a.pick(['4:3', '3:4', '6:1', '1:6'])],
  computeSphericalHarmonics: (a) => [a.cube()],
};

const lighting = {
  prefilterEnvironment: (a) => [
    a.cube(),
    { size: a.side(), levels: a.pick([undefined, 1, 2, 5, 2 ** 28]), effort: a.pick([0, 5, 10]) },
  ],
  computeIrradiance: (a) => [a.cube(), { size: a.side() }],
  createBrdfLookupImage: (a) => [a.side()],
};

/** A group's pixels cost about `dearness` times as much as a filter's, so its images are that much smaller. */
const GROUPS = {
  filters: { calls: filters, rounds: 24, dearness: 1 },
  pixels: { calls: pixels, rounds: 6, dearness: 1 },
  files: { calls: files, rounds: 3, dearness: 8 },
  textures: { calls: textures, rounds: 10, dearness: 2 },
  encoders: { calls: encoders, rounds: 4, dearness: 32 },
  environments: { calls: environments, rounds: 12, dearness: 1 },
  lighting: { calls: lighting, rounds: 12, dearness: 8 },
};

module.exports = { GROUPS };
