// Small textures from real values, and what comes of them.
const { ImageSession, ImageLayout, ImageComponentType } = require('texelkit');

const toLinear = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
const toSrgb = (v) => (v <= 0.0031308 ? v * 12.92 : 1.055 * v ** (1 / 2.4) - 0.055);

/** 8-bit codes as real values. */
const unit = (...codes) => codes.map((code) => code / 255);
const codesOf = ({ warnings = [] }) => warnings.map(({ code }) => code);

/** A session for the file's tests, and helpers on it. Call it outside any test. */
function textureKit() {
  const session = new ImageSession();
  afterAll(() => session.dispose());

  /** `format` is such as 'RGB_UInt8_Norm'; `paint` is [r, g, b, a = 1], or gives that for x and y. */
  function image(format, paint, width = 8, height = width) {
    const [, layout, type] = /^([^_]+)_(.+)$/.exec(format);
    const data = new Float64Array(4 * width * height);
    for (let i = 0; i < width * height; i++) {
      const [r, g = r, b = r, a = 1] = Array.isArray(paint) ? paint : paint(i % width, Math.floor(i / width));
      data.set([r, g, b, a], 4 * i);
    }
    const made = session.createImageFromDefinition({ width, height, type: ImageComponentType.Float64, data });
    return session.convertImage(made, ImageLayout[layout], ImageComponentType[type], true);
  }

  const pixel = (handle, x = 0, y = 0) => Object.values(session.getImagePixelColor(handle, x, y));

  return {
    session,
    image,
    pixel,
    texture: (format, paint, meaning, ...size) =>
      session.createTexture([image(format, paint, ...size)], meaning),
    /** The stored values of one pixel of a file. */
    stored: (data, x, y, options) => pixel(session.createImageFromData(data, 'stored', options), x, y),
    /** The same as 8-bit codes. */
    codes: (data, x, y, options) =>
      pixel(session.createImageFromData(data, 'stored', options), x, y).map((value) =>
        Math.round(255 * value),
      ),
    formatOf(data) {
      const { layout, type } = session.readImageInfo(data);
      return session.getImageFormatName(layout, type);
    },
  };
}

/** Each value within `tolerance` of the expected one. */
function expectNear(values, expected, tolerance) {
  const snapped = expected.map((value, i) => (Math.abs(values[i] - value) <= tolerance ? value : values[i]));
  expect(snapped).toEqual(expected);
}

module.exports = { toLinear, toSrgb, unit, codesOf, textureKit, expectNear };
