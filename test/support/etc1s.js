const { ImageComponentType, ImageLayout } = require('texelkit');
const { seeded } = require('./common');

/** RGBA with a gradient, grain, hard edges and a flat band, so that every kind of symbol occurs. */
function scene(width, height, { seed = 1, alpha = (x, y) => 128 + 150 * Math.sin(x / 9 + y / 13) } = {}) {
  const random = seeded(seed);
  const data = new Uint8ClampedArray(4 * width * height);
  for (let i = 0; i < width * height; i++) {
    const [x, y] = [i % width, Math.floor(i / width)];
    const light = random.int(-12, 12) + (Math.sin(x / 3 + seed) * Math.cos(y / 5) > 0.3 ? 50 : 0);
    const color = [
      40 + (150 * x) / (width + 40),
      30 + (150 * y) / (height + 40),
      150 - 30 * Math.sin(x / 20),
    ];
    const isFlat = y > 0.6 * height && y < 0.85 * height;
    data.set([...(isFlat ? [90, 140, 60] : color.map((value) => value + light)), alpha(x, y)], 4 * i);
  }
  return { width, height, data: new Uint8Array(data.buffer) };
}

/** An image's pixels as 8-bit RGBA. */
const rgbaOf = (session, image) =>
  Buffer.from(session.convertImageToDefinition(image, ImageLayout.RGBA, ImageComponentType.UInt8_Norm).data);

module.exports = { scene, rgbaOf };
