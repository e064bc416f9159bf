// The operations that are timed on a 4096² image, each with its peer.
const {
  BlurFilter,
  EdgeFilter,
  ImageComponentType: Type,
  ImageLayout: Layout,
  ResizeFilterMethod,
} = require('texelkit');

const SIZE = 4096;
const BYTES = SIZE * SIZE * 4;
const RESIZED = 1500;

const resize = (options) => (session, image) =>
  session.resizeImage(image, RESIZED, RESIZED, ResizeFilterMethod.MITCHELL, options);
const sharpResize = (input) => input.resize(RESIZED, RESIZED, { kernel: 'mitchell' });
const gaussian = (radius) => (session, image) => session.blurImage(image, radius);
const sharpGaussian = (radius) => (input) => input.blur(0.3 * (radius - 1) + 0.8);
const convert = (layout, type) => (session, image) => session.convertImage(image, layout, type);
const rotate = (session, image) => session.rotateImage(image, 30, undefined, undefined, EdgeFilter.Repeat);
const quarterTurn = (session, image) => session.rotateImage(image, 90);

// `input` defaults to 'rgba'. A peer is one of: `sharp`, a pipeline; `opencv` or `oiio`, a case of peers.py;
// `copy`, the bytes of a memory copy with the same traffic.
const CASES = [
  { name: 'Resize to 1500², Mitchell', run: resize(), sharp: sharpResize },
  { name: 'Resize, RGB', input: 'rgb', run: resize(), sharp: sharpResize },
  { name: 'Resize, Float32', input: 'float', run: resize(), opencv: 'resize-float' },
  {
    name: 'Resize, sRGB and weighted',
    run: resize({ srgb: true, alpha: 'weighted' }),
    sharp: sharpResize,
  },
  { name: 'Gaussian, radius 3', run: gaussian(3), opencv: 'gaussian-3' },
  { name: 'Gaussian, radius 12', run: gaussian(12), opencv: 'gaussian-12' },
  { name: 'Gaussian, radius 12', run: gaussian(12), sharp: sharpGaussian(12) },
  { name: 'Gaussian, radius 48', run: gaussian(48), opencv: 'gaussian-48' },
  { name: 'Gaussian, radius 48', run: gaussian(48), sharp: sharpGaussian(48) },
  {
    name: 'Gaussian, radius 12, Float32',
    input: 'float',
    run: gaussian(12),
    opencv: 'gaussian-float',
  },
  {
    name: 'Box, radius 12',
    run: (session, image) => session.blurImage(image, 12, BlurFilter.Box),
    opencv: 'box',
  },
  { name: 'Rotate 30°, Repeat', run: rotate, opencv: 'rotate' },
  { name: 'Rotate 30°, Repeat', run: rotate, sharp: (input) => input.rotate(30) },
  {
    name: 'Float32 to 8-bit',
    input: 'float',
    run: convert(Layout.RGBA, Type.UInt8_Norm),
    opencv: 'to-8-bit',
  },
  {
    name: 'Float32 to Float16',
    input: 'float',
    run: convert(Layout.RGBA, Type.Float16),
    opencv: 'to-half',
  },
  { name: 'RGBA to BGR', run: convert(Layout.BGR, Type.UInt8_Norm), opencv: 'to-bgr' },
  {
    name: 'Fill unused pixels',
    input: 'gutters',
    run: (session, image) => session.fillUnusedPixels(image),
    oiio: 'push-pull',
  },
  {
    name: 'Fill unused pixels, slanted islands',
    input: 'slanted gutters',
    run: (session, image) => session.fillUnusedPixels(image),
    oiio: 'push-pull',
  },
  ...[
    { name: 'Flip', run: (session, image) => session.flipImageY(image) },
    { name: 'Quarter turn', run: quarterTurn },
    { name: 'Quarter turn, one channel', input: 'grey', run: quarterTurn, copy: BYTES / 4 },
    { name: 'Quarter turn, RGB', input: 'rgb', run: quarterTurn, copy: (BYTES * 3) / 4 },
    { name: 'Quarter turn, Float32', input: 'float', run: quarterTurn, copy: 4 * BYTES },
    { name: 'Invert', run: (session, image) => session.invertImageColor(image) },
    {
      name: 'Fill',
      run: (session, image) => session.fillImageWithColor(image, { r: 1, g: 0.5, b: 0, a: 1 }),
    },
    { name: 'Channel split', run: (session, image) => session.extractImageChannels(image) },
    { name: 'Colour range', run: (session, image) => session.getImageColorRange(image) },
    { name: '8-bit to Float32', run: convert(Layout.RGBA, Type.Float32), copy: (BYTES + 4 * BYTES) / 2 },
    { name: 'Mip chain', run: (session, image) => session.generateMipmaps(image) },
    {
      name: 'Mip chain, sRGB',
      run: (session, image) => session.generateMipmaps(image, { srgb: true }),
    },
  ].map((each) => ({ copy: BYTES, ...each })),
];

/** 16 × 16 opaque islands that cover half of the image, in transparent black gutters. */
function withGutters({ width, height, data }, degrees = 0) {
  const cell = width / 16;
  const margin = Math.round((cell * (1 - Math.SQRT1_2)) / 2);
  const inside = (position) =>
    (position + width) % cell >= margin && (position + width) % cell < cell - margin;
  const [sin, cos] = [Math.sin, Math.cos].map((f) => f((degrees * Math.PI) / 180));
  const pixels = new Uint32Array(data.buffer).map((pixel, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    return inside(x * cos + y * sin) && inside(y * cos - x * sin) ? pixel | 0xff000000 : 0;
  });
  return { width, height, data: pixels };
}

/** The image that a case's `input` names, from an RGBA 8-bit definition. */
function createInput(session, definition, input = 'rgba') {
  const slant = { gutters: 0, 'slanted gutters': 30 }[input];
  const image = session.createImageFromDefinition(
    slant === undefined ? definition : withGutters(definition, slant),
  );
  return session.convertImage(
    image,
    { rgb: Layout.RGB, grey: Layout.Lum }[input] ?? Layout.RGBA,
    input === 'float' ? Type.Float32 : Type.UInt8_Norm,
    true,
  );
}

module.exports = { SIZE, CASES, createInput, withGutters };
