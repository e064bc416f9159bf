const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const { dot, paint, toImage } = require('../support/environments');

const session = new ImageSession();

const clamp = (value) => Math.min(1, Math.max(0, value));
const encode = (value) => (value <= 0.0031308 ? 12.92 * value : 1.055 * value ** (1 / 2.4) - 0.055);
/** With the columns in turn, as GLSL has them. */
const times = (m, color) => [0, 1, 2].map((row) => dot([m[row], m[3 + row], m[6 + row]], color));

const ACES_IN = [0.59719, 0.076, 0.0284, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777];
const ACES_OUT = [1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602];
const TO_2020 = [0.6274, 0.0691, 0.0164, 0.3293, 0.9195, 0.088, 0.0433, 0.0113, 0.8956];
const FROM_2020 = [1.6605, -0.1246, -0.0182, -0.5876, 1.1329, -0.1006, -0.0728, -0.0083, 1.1187];
const INSET = [
  0.8566272, 0.137319, 0.1118982, 0.0951212, 0.761242, 0.0767994, 0.0482516, 0.101439, 0.8113024,
];
const OUTSET = [
  1.1271006, -0.1413298, -0.1413298, -0.1106066, 1.1578237, -0.1106066, -0.0164939, -0.0164939, 1.2519364,
];

const OPERATORS = {
  clip: (color) => color,
  reinhard: (color) => color.map((v) => v / (1 + v)),
  neutral(color) {
    const [reflectance, knee, desaturation] = [0.04, 0.76, 0.15];
    const x = Math.min(...color);
    const offset = x <= 2 * reflectance ? x - x ** 2 / (4 * reflectance) : reflectance;
    const peak = Math.max(...color) - offset;
    if (peak <= knee) return color.map((v) => v - offset);
    const newPeak = 1 - (1 - knee) ** 2 / (peak + 1 - 2 * knee);
    const g = 1 / (desaturation * (peak - newPeak) + 1);
    return color.map((v) => (((v - offset) * newPeak) / peak) * g + newPeak * (1 - g));
  },
  aces(color) {
    const fit = (v) => (v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.432951) + 0.238081);
    return times(
      ACES_OUT,
      times(ACES_IN, color).map((v) => fit(v / 0.6)),
    );
  },
  agx(color) {
    const curved = times(INSET, times(TO_2020, color))
      .map((v) => clamp((Math.log2(Math.max(v, 1e-10)) + 12.47393) / (4.026069 + 12.47393)))
      .map((x) =>
        [-0.00232, 0.1191, 0.4298, -6.868, 31.96, -40.14, 15.5].reduce((sum, k, n) => sum + k * x ** n),
      );
    return times(
      FROM_2020,
      times(OUTSET, curved).map((v) => Math.max(0, v) ** 2.2),
    );
  },
};

const dataOf = (image) => session.getImageDefinition(image).data;
const floats = (layout, width, values) =>
  session.createImageFromDefinition({
    width,
    height: 1,
    layout,
    type: ImageComponentType.Float32,
    data: Float32Array.from(values),
  });

describe.each(Object.keys(OPERATORS))('%s', (operator) => {
  test.each([0, 2, -1.3])('follows its formula at %d stops', (exposure) => {
    const random = seeded(5);
    const picture = paint(301, 7, () => {
      const level = 2 ** (22 * random.next() - 14);
      return [0, 0, 0].map(() => (random.next() < 0.1 ? 0 : level * random.next()));
    });
    const found = dataOf(session.toneMapImage(toImage(session, picture), { operator, exposure }));
    let largest = 0;
    for (let i = 0; i < picture.rgb.length; i += 3) {
      const light = [...picture.rgb.subarray(i, i + 3)].map((v) => v * 2 ** exposure);
      OPERATORS[operator](light).forEach((value, c) => {
        largest = Math.max(largest, Math.abs(found[i + c] - 255 * encode(clamp(value))));
      });
    }
    expect(largest).toBeLessThan(0.52);
  });

  test('shows NaN and negative light as black, and infinity as the brightest', () => {
    const image = floats(ImageLayout.Lum, 6, [NaN, -1, -Infinity, Infinity, 3e38, 1e6]);
    const found = dataOf(session.toneMapImage(image, { operator, exposure: 128 }));
    expect([...found]).toEqual([...Array(9).fill(0), ...Array(9).fill(255)]);
  });
});

test('the default is neutral, in 8 bits, and alpha stays', () => {
  const mapped = session.toneMapImage(floats(ImageLayout.RGBA, 1, [0.256, 0.256, 0.256, 0.2]));
  expect(session.getImageDefinition(mapped)).toMatchObject({
    layout: ImageLayout.RGBA,
    type: ImageComponentType.UInt8_Norm,
    data: Uint8Array.of(128, 128, 128, 51),
  });
});

test('8-bit colour is sRGB, so clipping leaves it as it is', () => {
  const data = Uint8Array.from({ length: 1024 }, (_, i) => i >> 2);
  const image = session.createImageFromDefinition({ width: 256, height: 1, data });
  expect(dataOf(session.toneMapImage(image, { operator: 'clip' }))).toEqual(data);
});

test.each([{ operator: 'filmic' }, { exposure: NaN }, { exposure: 129 }, { gamma: 2 }])(
  'refuses %j',
  (options) => {
    expectError('INVALID_ARGUMENT', () => session.toneMapImage(floats(ImageLayout.Lum, 1, [1]), options));
  },
);
