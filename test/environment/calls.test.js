// What all environment functions share: formats, damaged values, limits, threads and aborts.
const { ImageComponentType, ImageLayout, ImageSession } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const { paintCube, paintPanorama, toFaces, toImage, toTexture } = require('../support/environments');

const { Float16, Float32, Float64, UInt8_Int, UInt8_Norm, UInt16_Norm } = ImageComponentType;

const session = new ImageSession();

function noise(seed) {
  const random = seeded(seed);
  return () => [0, 0, 0].map(() => 50 * random.next() ** 8);
}

/** Each takes a session or its twin, a panorama and a cube. */
const CALLS = {
  convertPanoramaToCube: (s, panorama) => s.convertPanoramaToCube(panorama, 40),
  convertCubeToPanorama: (s, _, cube) => s.convertCubeToPanorama(cube, 160),
  prefilterEnvironment: (s, _, cube) => s.prefilterEnvironment(cube, { size: 40, levels: 4 }),
  computeIrradiance: (s, _, cube) => s.computeIrradiance(cube, { size: 40 }),
  convertCubeToSheet: (s, _, cube) => s.convertCubeToSheet(cube),
  createBrdfLookupImage: (s) => s.createBrdfLookupImage(100),
  toneMapImage: (s, panorama) => s.toneMapImage(panorama),
  computeSphericalHarmonics: (s, _, cube) => s.computeSphericalHarmonics(cube),
};
const FILTERS = Object.keys(CALLS).slice(0, 4);

const imagesOf = (result) => result.levels?.flat() ?? [result];
const [noisyPanorama, noisyCube] = [paintPanorama(256, noise(1)), paintCube(64, noise(2))];
const noisyInputs = (s) => [toImage(s, noisyPanorama), toTexture(s, noisyCube)];

function filledInputs(layout, type, color) {
  const create = (width, height) => {
    const image = session.createImageFromDefinition({ width, height, layout, type });
    session.fillImageWithColor(image, color);
    return image;
  };
  return [create(32, 16), { shape: 'cube', levels: [Array.from({ length: 6 }, () => create(16, 16))] }];
}

function expectEverywhere(result, { r, g, b, a }) {
  const close = (value) => expect.closeTo(value, 3 - Math.log10(Math.max(1, value)));
  const color = { r: close(r), g: close(g), b: close(b), a: close(a) };
  for (const image of imagesOf(result)) expect(session.getImageColorRange(image)).toEqual([color, color]);
}

describe.each(FILTERS)('%s', (name) => {
  const grey = (value, a = 1) => ({ r: value, g: value, b: value, a });
  const color = { r: 0.25, g: 0.5, b: 3, a: 0.5 };

  test.each([
    ['BGRA', UInt8_Norm, grey(128 / 255, 0.2), 'RGBA_Float32', grey(0.2159, 0.2)],
    ['Lum', UInt16_Norm, grey(0.5), 'RGB_Float32', grey(0.214)],
    ['RGB', UInt8_Int, grey(9), 'RGB_Float32', grey(9)],
    ['RGBA', Float16, color, 'RGBA_Float16', color],
    ['RGB', Float16, grey(65504), 'RGB_Float16', grey(65504)],
    ['RG', Float64, color, 'RGB_Float32', { ...color, b: 0, a: 1 }],
    ['RGB', Float64, grey(1e300), 'RGB_Float32', grey(3.4028e38)],
    ['RGB', Float32, grey(-2), 'RGB_Float32', grey(0)],
  ])('reads %s of type %d as linear light', (layout, type, given, format, expected) => {
    const result = CALLS[name](session, ...filledInputs(ImageLayout[layout], type, given));
    const made = session.getImagePixelInfo(imagesOf(result)[0]);
    expect(session.getImageFormatName(made.layout, made.type)).toBe(format);
    expectEverywhere(result, expected);
    expect(result.warnings).toBeUndefined();
  });

  test('takes NaN for 0, and infinity for the largest finite value', () => {
    const run = (...values) => {
      const [panorama, faces] = [paintPanorama(64, noise(3)), paintCube(16, noise(4))];
      for (const { rgb } of [panorama, faces[1]]) rgb.set(values, 300);
      for (const { rgb } of [panorama, faces[4]]) rgb[7] = 99;
      return CALLS[name](session, toImage(session, panorama), toTexture(session, faces));
    };
    const [damaged, sound] = [run(NaN, Infinity, -Infinity), run(0, 99, 0)];
    imagesOf(damaged).forEach((image, i) => {
      expect(session.compareImages(image, imagesOf(sound)[i]).differingPixels).toBe(0);
    });
    if (damaged.levels) expect(damaged.warnings).toMatchObject([{ code: 'NOT_FINITE' }]);
  });
});

test('alpha is filtered as colour is', () => {
  const { width, height, rgb } = paintPanorama(128, ([x, y]) => (y > 0.5 ? [(1 + x) / 2, 0, 0] : [1, 0, 0]));
  const data = Float32Array.from({ length: 4 * width * height }, (_, i) => rgb[3 * (i >> 2)]);
  const cube = session.convertPanoramaToCube(
    session.createImageFromDefinition({ width, height, type: Float32, data }),
  );
  for (const face of cube.levels[0]) {
    const [red, , , alpha] = session.extractImageChannels(face);
    expect(session.compareImages(red, alpha).maxError).toBeLessThan(1e-6);
  }
});

test("a cube's colour space overrides its type's, and its warnings stay", () => {
  const half = { r: 0.5, g: 0.5, b: 0.5, a: 1 };
  const warnings = [{ code: 'COLOR_PROFILE_IGNORED', message: 'a profile' }];
  const [, integers] = filledInputs(ImageLayout.RGB, UInt16_Norm, half);
  const linear = session.computeIrradiance({ ...integers, colorSpace: 'linear', warnings });
  expectEverywhere(linear, half);
  expect(linear).toMatchObject({ role: 'color', colorSpace: 'linear', warnings });
  const [, floats] = filledInputs(ImageLayout.RGB, Float32, half);
  const decoded = toFaces(session, session.computeIrradiance({ ...floats, colorSpace: 'srgb' }));
  expect(decoded[0].rgb[0]).toBeCloseTo(0.214, 3);
});

test.each([
  ['unequal', (faces, odd) => faces.with(3, odd), /face 3 .*4x4.*but got 4x2/],
  ['not square', (faces, odd) => faces.map(() => odd), /square, such as 4x4, but got 4x2/],
  ['too few', (faces) => faces.slice(1), /6 faces .*but got 5/],
])('faces that are %s are refused', (_, spoil, expected) => {
  const [faces] = toTexture(session, paintCube(4, noise(1))).levels;
  const cube = { shape: 'cube', levels: [spoil(faces, toImage(session, paintPanorama(4, noise(1))))] };
  expect(expectError('INVALID_ARGUMENT', () => session.computeIrradiance(cube)).message).toMatch(expected);
});

test('other shapes are refused', () => {
  const flat = { shape: '2d', levels: [[session.createBrdfLookupImage(1)]] };
  expect(expectError('INVALID_ARGUMENT', () => session.prefilterEnvironment(flat)).message).toContain(
    'cube.shape',
  );
});

test('sizes beyond maxPixels are refused', () => {
  const [panorama, cube] = filledInputs(ImageLayout.RGB, Float32, { r: 1, g: 1, b: 1, a: 1 });
  const size = 2 ** 40;
  expectError('LIMIT_EXCEEDED', () => session.convertPanoramaToCube(panorama, size));
  expectError('LIMIT_EXCEEDED', () => session.convertCubeToPanorama(cube, size));
  expectError('LIMIT_EXCEEDED', () => session.prefilterEnvironment(cube, { size }));
  expectError('LIMIT_EXCEEDED', () => session.computeIrradiance(cube, { size }));
  expectError('LIMIT_EXCEEDED', () => session.createBrdfLookupImage(size));
});

test.each(Object.keys(CALLS).slice(0, -1))('%s counts all of its result against maxBytes', (name) => {
  const roomy = new ImageSession();
  CALLS[name](roomy, ...noisyInputs(roomy));
  const { bytes } = roomy.getMemoryUsage();
  const [enough, tight] = [bytes, bytes - 1].map((maxBytes) => new ImageSession({ maxBytes }));
  CALLS[name](enough, ...noisyInputs(enough));
  expectError('LIMIT_EXCEEDED', () => CALLS[name](tight, ...noisyInputs(tight)));
  expect(tight.getAllImages()).toHaveLength(7);
});

test.each(Object.keys(CALLS))(
  '%s gives the same bytes on one thread and, asynchronously, on five',
  async (name) => {
    const [one, five] = [1, 5].map((threads) => new ImageSession({ threads }));
    const contentOf = (s, result) =>
      Array.isArray(result)
        ? result
        : imagesOf(result).map((image) => Buffer.from(s.getImageDefinition(image).data).toString('base64'));
    const expected = contentOf(one, CALLS[name](one, ...noisyInputs(one)));
    expect(contentOf(five, await CALLS[name](five.async, ...noisyInputs(five)))).toEqual(expected);
  },
);

test('prefiltering reports its progress, and an abort leaves no image', async () => {
  const own = new ImageSession();
  const [, cube] = noisyInputs(own);
  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0.2 && controller.abort();
  const twin = own.async.with({ signal: controller.signal, onProgress });
  await expect(twin.prefilterEnvironment(cube, { size: 1024, levels: 5 })).rejects.toMatchObject({
    code: 'ABORTED',
  });
  expect(own.getAllImages()).toHaveLength(7);
});
