// Pictures and round trips for the tests of the BC formats.
const { ImageLayout, ImageComponentType } = require('texelkit');
const { seeded } = require('../../support/common');
const { createImage } = require('../../support/gpu-files');

// Globals are slow to reach under Jest.
const { abs, floor, max, round, sin } = Math;

const range = (length) => Array.from({ length }, (_, i) => i);

/** `colorAt` gives a pixel's components, which `Values` holds. */
function paint(session, format, Values, width, height, colorAt) {
  const values = Values.from(range(width * height).flatMap((i) => colorAt(i % width, floor(i / width))));
  const image = createImage(session, format, width, height, () => new Uint8Array(values.buffer));
  return { image, values };
}

/** RGBA bytes with waves, edges and grain of several strengths. */
function grainy(session, width, height, alphaAt = () => 255) {
  const random = seeded(11);
  return paint(session, 'RGBA_UInt8_Norm', Uint8Array, width, height, (x, y) => {
    const patch = floor(x / 23) + 3 * floor(y / 18);
    const grain = random.int(0, [3, 9, 20, 45][patch % 4]);
    const wave = (period) => round(95 + 60 * sin((x + 2 * y) / period + patch) + grain + random.int(0, 3));
    return [wave(31), wave(47), wave(83), alphaAt(x, y)];
  });
}

/** The RGBA of a file, as floats or bytes. */
function decode(session, file, floats = false) {
  const image = session.createImageFromData(file);
  const type = floats ? ImageComponentType.Float32 : ImageComponentType.UInt8_Norm;
  const { data } = session.convertImageToDefinition(image, ImageLayout.RGBA, type);
  session.deleteImage(image);
  return floats ? new Float32Array(data.buffer) : data;
}

/** The largest difference between two RGBA arrays, over the first `channels`. */
function largestDifference(a, b, channels = 4) {
  if (a.length !== b.length) throw new Error(`Expected ${a.length} values, not ${b.length}`);
  let most = 0;
  for (let i = 0; i < a.length; i++) {
    if (i % 4 < channels && a[i] !== b[i]) most = max(most, abs(a[i] - b[i]));
  }
  return most;
}

module.exports = { range, paint, grainy, decode, largestDifference };
