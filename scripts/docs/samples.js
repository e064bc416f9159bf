// Small made-up textures, for the pictures in docs/ and as the input files of its examples.
const { ImageComponentType, ImageLayout } = require('texelkit');

const unit = (value) => Math.min(Math.max(value, 0), 1);

/** `pixel(x, y)` gives the components of `layout`. */
function draw(session, size, layout, pixel) {
  const values = Array.from({ length: size * size }, (_, i) => pixel(i % size, Math.floor(i / size)));
  const definition = { width: size, height: size, layout, type: ImageComponentType.Float32 };
  const image = session.createImageFromDefinition({ ...definition, data: Float32Array.from(values.flat()) });
  return session.convertImage(image, layout, ImageComponentType.UInt8_Norm, true);
}

/** An F on a gradient: every turn and mirror of it looks different. */
function letter(x, y) {
  const inBar = (left, top, w, h) => x >= left && x < left + w && y >= top && y < top + h;
  const isLetter = inBar(13, 9, 7, 30) || inBar(13, 9, 23, 6) || inBar(13, 22, 17, 6);
  return isLetter ? [1, 1, 1] : [0.1 + x / 55, 0.45, 0.95 - y / 60];
}

/** The colour of the UV island at a pixel, if any. */
function island(x, y) {
  if (Math.hypot(x - 37, y - 36) < 25) return [0.95, 0.45 + y / 200, 0.2];
  if (x > 76 && x < 116 && y > 14 && y < 76) return [0.25, 0.45 + (y - 14) / 150, 0.95];
  if (y > 78 && y < 116 && Math.abs(x - 52) < y - 78) return [0.3 + x / 250, 0.85, 0.4];
}

/** Blades of grass that taper to nothing. */
function grass(x, y) {
  let cover = 0;
  for (let blade = 0; blade < 23; blade++) {
    const along = (255 - y) / (170 + ((blade * 37) % 80));
    const middle = 18 + blade * 10 + 26 * Math.sin(blade * 2.4) * along ** 2;
    if (along < 1) cover = Math.max(cover, unit(2.4 * (1 - along) + 0.6 - Math.abs(x - middle)));
  }
  return cover > 0 ? [0.5 - y / 700, 0.75 - y / 700, 0.15, cover] : [0, 0, 0, 0];
}

/** Rounded tiles that repeat every 64 pixels. */
function tiles(x, y) {
  const inset = (p) => 32 - Math.abs((p % 64) - 31.5);
  return Math.sin((unit((Math.min(inset(x + (y & 64 ? 32 : 0)), inset(y)) - 2) / 12) * Math.PI) / 2);
}

const SAMPLES = {
  letter: [48, ImageLayout.RGB, letter],
  atlas: [128, ImageLayout.RGB, (x, y) => island(x, y) ?? [0, 0, 0]],
  'uv-mask': [128, ImageLayout.Lum, (x, y) => [island(x, y) ? 1 : 0]],
  foliage: [256, ImageLayout.RGBA, grass],
  // Fine black and white lines around a disc of the grey that they blend to in light.
  albedo: [
    128,
    ImageLayout.RGB,
    (x, y) => (Math.hypot(x - 63.5, y - 63.5) < 36 ? Array(3).fill(188 / 255) : Array(3).fill(y % 2)),
  ],
  height: [128, ImageLayout.Lum, (x, y) => [tiles(x, y)]],
  occlusion: [128, ImageLayout.Lum, (x, y) => [0.3 + 0.7 * tiles(x, y)]],
  gloss: [128, ImageLayout.Lum, (x, y) => [tiles(x, y) > 0 ? 0.2 + x / 170 : 0]],
};

/** A new image for each sample, by name. */
const createSamples = (session) =>
  Object.fromEntries(Object.entries(SAMPLES).map(([name, recipe]) => [name, draw(session, ...recipe)]));

module.exports = { createSamples };
