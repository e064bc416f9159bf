const { ImageError, ImageLayout } = require('texelkit');

const COMPRESSIONS = ['uastc', 'etc1s'];

/** Smooth enough for ETC1S, and different in every channel and direction. */
function gradient(session, width, height, layout = ImageLayout.RGBA) {
  const data = new Uint8Array(4 * width * height);
  for (let i = 0; i < width * height; i++) {
    const [u, v] = [(i % width) / Math.max(width, 64), Math.floor(i / width) / Math.max(height, 64)];
    data.set([40 + 180 * u, 20 + 200 * v, 200 - 80 * (u + v), 250 - 120 * u - 60 * v], 4 * i);
  }
  return session.convertImage(session.createImageFromDefinition({ width, height, data }), layout, 0, true);
}

/** Expects the promise to fail with an ImageError of this code, and returns it. */
async function expectRejection(code, promise) {
  const thrown = await promise.then(
    () => undefined,
    (error) => error,
  );
  expect(thrown).toBeInstanceOf(ImageError);
  expect({ code: thrown.code, message: thrown.message }).toMatchObject({ code });
  return thrown;
}

module.exports = { COMPRESSIONS, gradient, expectRejection };
