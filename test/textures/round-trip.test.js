// Random role × type × colour space × alpha mode × destination: the meaning comes back, or there is a warning.
const { ImageComponentType } = require('texelkit');
const { seeded } = require('../support/common');
const { toLinear, toSrgb, textureKit } = require('./support/textures');

const { session, texture, pixel } = textureKit();

const TYPES = [
  'UInt8_Norm',
  'UInt16_Norm',
  'SInt8_Norm',
  'SInt16_Norm',
  'UInt32_Norm',
  'Float16',
  'Float32',
  'Float64',
];
/** Each with the error, in 8-bit codes, that its rounding may leave. */
const DESTINATIONS = [
  ...['png', 'tga', 'bmp', 'tiff', 'pam', 'ppm', 'exr', 'hdr', 'pfm', 'dds', 'ktx2'].map((extension) => [
    extension,
    {},
    1.5,
  ]),
  // Half a step of 1/127 in linear light, where the sRGB curve's slope is 2.1.
  ['ktx2', { type: ImageComponentType.SInt8_Norm }, (255 * 2.1) / 254],
  ['jpg', {}, 3],
  ['webp', { lossless: true }, 1],
  ...['UInt8_Norm', 'UInt16_Norm', 'Float16'].map((type) => [
    'ktx2',
    { type: ImageComponentType[type] },
    1.5,
  ]),
  ...['bc1', 'bc3', 'bc6h', 'bc7', 'rgb9e5', 'auto'].map((compression) => ['dds', { compression }, 3]),
  ...['uastc', 'astc-5x5', 'r11g11b10'].map((compression) => ['ktx2', { compression }, 3]),
  ...['etc1s', 'etc2'].map((compression) => ['ktx2', { compression }, 9]),
  ...['web', 'desktop', 'mobile'].map((target) => ['ktx2', { target }, 9]),
];

const isColor = (role) => role === 'color' || role === 'cutout';
const mapColor = ([r, g, b, a], change) => [...[r, g, b].map((value) => change(value, a)), a];

/** What a pixel stands for: straight sRGB colour, a vector as 0.5 + 0.5 n, or else its values. */
function meaningOf({ role, levels: [[image]], colorSpace, premultiplied, premultipliedInLinearLight }) {
  const values = pixel(image);
  const { isSigned, isFloat, componentCount } = session.getImagePixelInfo(image);
  if (role === 'normal') {
    const [x, y, z] = values.map((value) => (isSigned && !isFloat ? value : 2 * value - 1));
    return mapColor(
      [x, y, componentCount === 2 ? Math.sqrt(1 - x * x - y * y) : z, values[3]],
      (n) => 0.5 + 0.5 * n,
    );
  }
  if (!isColor(role)) return values;
  const encoded = mapColor(values, (value, alpha) => {
    const divisor = premultiplied ? alpha : 1;
    if (colorSpace === 'linear') return toSrgb(value / divisor);
    return premultipliedInLinearLight ? toSrgb(toLinear(value) / divisor) : value / divisor;
  });
  // Only linear types hold negative colour, so its rounding is judged there.
  return mapColor(encoded, (value) => (value < 0 ? toLinear(value) : value));
}

function randomSource(random) {
  const role = random.pick(['color', 'color', 'cutout', 'normal', 'data', 'exact']);
  const type = random.pick(TYPES);
  const layout = random.pick(['RGB', 'BGRA', 'RGBA']);
  const alpha = layout === 'RGB' || role === 'normal' ? 1 : random.pick([1, 0.75]);
  const meaning = {
    role,
    colorSpace: random.pick(['srgb', 'linear']),
    premultiplied: random.pick([true, false]),
  };
  let values = Array.from({ length: 3 }, () => 0.3 + 0.6 * random.next());
  if (role === 'normal') {
    const [x, y] = values.map((value) => value - 0.6);
    values = [x, y, Math.sqrt(1 - x * x - y * y)].map((n) => (type.startsWith('SInt') ? n : 0.5 + 0.5 * n));
  } else if (random.next() < 0.15) {
    values[0] = random.pick([-0.5, 3]);
  }
  const paint = mapColor([...values, alpha], (value) =>
    meaning.premultiplied && isColor(role) ? value * alpha : value,
  );
  return texture(`${layout}_${type}`, paint, meaning, 4);
}

test('the meaning comes back, or there is a warning', () => {
  const random = seeded(2026);
  const TRIALS = 1500;
  let warned = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const source = randomSource(random);
    const [extension, chosen, codes] = random.pick(DESTINATIONS);
    const canFlag = ['tiff', 'dds', 'ktx2'].includes(extension);
    const options = { ...chosen, premultiplied: canFlag ? random.pick([undefined, true, false]) : undefined };
    const { data, warnings } = session.exportTextureToData(source, extension, options);
    if (warnings.length > 0) {
      warned++;
      continue;
    }
    const back = session.importTexture(data, { role: source.role });
    const [before, after] = [meaningOf(source), meaningOf(back)];
    // One bit of alpha is all that a cut-out needs.
    if (source.role === 'cutout' && after[3] === 1) before[3] = 1;
    const allowed = (source.role === 'exact' ? 0.3 : codes / before[3]) / 255;
    const wrong = before.some(
      (value, c) => !(Math.abs(value - after[c]) <= allowed * Math.max(1, ...before)),
    );
    const { layout, type } = session.getImagePixelInfo(source.levels[0][0]);
    const format = session.getImageFormatName(layout, type);
    expect(wrong && { trial, format, source, extension, options, back, before, after }).toBe(false);
  }
  expect(warned).toBeLessThan(TRIALS / 3);
});
