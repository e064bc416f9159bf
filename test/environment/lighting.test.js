const { ImageSession } = require('texelkit');
const { expectError, seeded } = require('../support/common');
const model = require('../support/environments');
const { requireEsm } = require('../support/require-esm');

const { colorAt, convolve, errorOf, lightsOf, meanOf, paintCube, paintPanorama, texelDirection } = model;
const { toFaces, toImage, toTexture } = model;

const { max } = Math;

const session = new ImageSession();
afterEach(() => session.deleteImages(session.getAllImages()));

/** A blue sky with a warm window, over dark ground. */
function room([x, y, z]) {
  if (x > 0.7 && Math.abs(y) < 0.2 && z > 0) return [30, 20, 5];
  return y < 0 ? [0.05, 0.04, 0.01] : [0.3, 0.5 + z / 4, 1 + y];
}

function forEachTexel(faces, visit) {
  const size = faces[0].width;
  faces.forEach((picture, face) => {
    for (let y = 0; y < size; y++)
      for (let x = 0; x < size; x++) visit(colorAt(picture, x, y), texelDirection(face, x, y, size));
  });
}

/** The largest error at a corner and an edge of each face, and at texels picked by chance. */
function sampledError(faces, lights, roughness, count) {
  const size = faces[0].width;
  const random = seeded(size);
  const mean = meanOf(lights);
  const [end, any] = [() => random.pick([0, size - 1]), () => random.int(0, size - 1)];
  const errors = Array.from({ length: count }, (_, i) => {
    const [face, x, y] = [i % 6, i < 12 ? end() : any(), i < 6 ? end() : any()];
    return errorOf(
      colorAt(faces[face], x, y),
      convolve(lights, texelDirection(face, x, y, size), roughness),
      mean,
    );
  });
  return max(...errors);
}

/** The largest error of all texels, under a sun of power 1 and nothing else. */
function sunError(faces, sun, roughness) {
  const lobe = (cosine) => max(0, cosine) / (((1 + cosine) / 2) * (roughness ** 4 - 1) + 1) ** 2;
  const steps = 100_000;
  let total = 0;
  for (let i = 0; i < steps; i++) total += (2 * Math.PI * lobe((i + 0.5) / steps)) / steps;
  let largest = 0;
  forEachTexel(faces, ([found], direction) => {
    const expected = lobe(model.dot(direction, sun)) / total;
    largest = max(largest, errorOf([found], [expected], [1 / (4 * Math.PI)]));
  });
  return largest;
}

describe('against a sum over the panorama', () => {
  test.each([
    ['at a corner', [1, 1, 1]],
    ['at the pole', [0.001, 1, 0.001]],
    ['inside a face', [0.3, -0.5, -0.8]],
  ])('every texel is right under a one-pixel sun %s', (_, toward) => {
    const night = { width: 1024, height: 512, rgb: new Float32Array(3 * 1024 * 512) };
    const sun = model.pixelDirection(...model.pixelToward(toward, 1024), 1024, 512);
    const cube = session.convertPanoramaToCube(toImage(session, model.withSun(night, sun, [1, 1, 1])));
    const specular = session.prefilterEnvironment(cube);
    expect(specular.levels.map(([face]) => session.getImageSize(face).width)).toEqual([256, 128, 64, 32, 16]);
    for (const level of [1, 2, 3, 4])
      expect(sunError(toFaces(session, specular, level), sun, level / 4)).toBeLessThan(0.03);
    const irradiance = toFaces(session, session.computeIrradiance(cube));
    expect(irradiance[0].width).toBe(32);
    expect(sunError(irradiance, sun, 1)).toBeLessThan(0.01);
  });

  test('a room with suns of two colours is right', () => {
    const red = model.withSun(paintPanorama(512, room), [-1, 1, 0.2], [9, 0, 0]);
    const panorama = model.withSun(red, [-1, 1, 0.25], [0, 0, 9]);
    const lights = lightsOf(panorama);
    const cube = session.convertPanoramaToCube(toImage(session, panorama));
    const specular = session.prefilterEnvironment(cube, { size: 64, levels: 5 });
    for (const level of [1, 2, 3, 4])
      expect(sampledError(toFaces(session, specular, level), lights, level / 4, 60)).toBeLessThan(0.03);
    expect(sampledError(toFaces(session, session.computeIrradiance(cube)), lights, 1, 60)).toBeLessThan(0.01);
  });
});

describe('against a sum over the cube', () => {
  function stars(size) {
    const random = seeded(size);
    return paintCube(size, () => [0, 0, 0].map(() => (random.next() < 0.002 ? 1000 : 0.1) * random.next()));
  }

  test.each([
    [64, { size: 64, levels: 7 }],
    [37, { size: 50, levels: 4 }],
    [16, { size: 8, levels: 2 }],
  ])('coloured stars in a cube of %d are right with %j', (size, options) => {
    const faces = stars(size);
    const lights = lightsOf(faces);
    const specular = session.prefilterEnvironment(toTexture(session, faces), options);
    for (let level = 1; level < options.levels; level++) {
      const error = sampledError(toFaces(session, specular, level), lights, level / (options.levels - 1), 60);
      expect(error).toBeLessThan(0.01);
    }
  });

  test('effort makes the sum more exact', () => {
    const faces = paintCube(64, room);
    const [cube, lights] = [toTexture(session, faces), lightsOf(faces)];
    const [low, high] = [0, 10].map((effort) => {
      const specular = session.prefilterEnvironment(cube, { size: 32, levels: 3, effort });
      return sampledError(toFaces(session, specular, 1), lights, 0.5, 100);
    });
    expect(low).toBeLessThan(0.03);
    expect(high).toBeLessThan(low / 3);
  });

  test('shadows are as exact as the rest, so no tiles show in them', () => {
    const faces = paintCube(64, room);
    faces[2].rgb.fill(2e6, 0, 3);
    const lights = lightsOf(faces);
    const found = toFaces(session, session.computeIrradiance(toTexture(session, faces), { size: 16 }));
    const [shadow, direction] = [colorAt(found[3], 12, 3), texelDirection(3, 12, 3, 16)];
    expect(shadow[0]).toBeLessThan(meanOf(lights)[0] / 10);
    expect(errorOf(shadow, convolve(lights, direction, 1), [0, 0, 0])).toBeLessThan(0.01);
  });

  test('a face of one texel lights as the whole square does', () => {
    const lit = (size) => paintCube(size, (_, face) => (face === 2 ? [1, 1, 1] : [0, 0, 0]));
    const found = toFaces(session, session.computeIrradiance(toTexture(session, lit(1)), { size: 5 }));
    expect(sampledError(found, lightsOf(lit(48)), 1, 30)).toBeLessThan(0.01);
  });
});

describe('prefilterEnvironment', () => {
  const firstLevel = (faces, size) =>
    toFaces(session, session.prefilterEnvironment(toTexture(session, faces), { size, levels: 1 }));

  test('level 0 is the cube itself', () => {
    const faces = paintCube(20, room);
    expect(firstLevel(faces, 20)).toEqual(faces);
  });

  test.each([1, 7, 20, 90])('level 0 keeps the energy at a size of %d', (size) => {
    const faces = paintCube(40, room);
    const mean = meanOf(lightsOf(faces));
    expect(errorOf(meanOf(lightsOf(firstLevel(faces, size))), mean, mean)).toBeLessThan(0.01);
  });

  test('a small cube is enlarged without blocks or seams', () => {
    const slope = (direction) => direction.map((each) => 2 + each);
    const specular = session.prefilterEnvironment(toTexture(session, paintCube(8, slope)), {
      size: 64,
      levels: 7,
    });
    for (const level of [0, 1]) {
      let largest = 0;
      forEachTexel(toFaces(session, specular, level), (color, direction) => {
        largest = max(largest, errorOf(color, slope(direction), [2, 2, 2]));
      });
      expect(largest).toBeLessThan(0.015);
    }
  });

  test('refuses more levels than the size has', () => {
    const cube = toTexture(session, paintCube(4, room));
    const { message } = expectError('INVALID_ARGUMENT', () =>
      session.prefilterEnvironment(cube, { size: 8, levels: 5 }),
    );
    expect(message).toContain('at most 4 for a size of 8, but got 5');
  });
});

test.each([
  [1, 0.5],
  [33, 3e38],
  [64, 1e-30],
  [200, 7],
])('a cube of %d that is %d everywhere stays so', (size, value) => {
  const face = { width: size, height: size, rgb: new Float32Array(3 * size * size).fill(value) };
  const cube = toTexture(session, Array(6).fill(face));
  const specular = session.prefilterEnvironment(cube, { size: 48, levels: 5 });
  for (const image of [...specular.levels.flat(), ...session.computeIrradiance(cube).levels[0]]) {
    for (const { r, g, b } of session.getImageColorRange(image))
      expect(errorOf([r, g, b], [value, value, value], [0, 0, 0])).toBeLessThan(1e-5);
  }
  const [first, ...rest] = session.computeSphericalHarmonics(cube);
  expect(first[0] / value).toBeCloseTo(Math.sqrt(4 * Math.PI), 5);
  expect(max(...rest.flat().map(Math.abs)) / value).toBeLessThan(1e-5);
});

test("the harmonics are the projection on three.js's basis", () => {
  const { SphericalHarmonics3, Vector3 } = requireEsm('three');
  const random = seeded(3);
  const faces = paintCube(24, (direction) => room(direction).map((each) => each * random.next()));
  const lights = lightsOf(faces);
  const expected = Array.from({ length: 9 }, () => [0, 0, 0]);
  const basis = [];
  for (let i = 0; i < lights.length; i += 7) {
    SphericalHarmonics3.getBasisAt(new Vector3().fromArray(lights, i), basis);
    expected.forEach((sum, n) =>
      sum.forEach((_, c) => (sum[c] += basis[n] * lights[i + 3] * lights[i + 4 + c])),
    );
  }
  expect(session.computeSphericalHarmonics(toTexture(session, faces))).toEqual(
    expected.map((color) => color.map((value) => expect.closeTo(value, 4))),
  );
});

describe('createBrdfLookupImage', () => {
  /** Over a grid of half vectors, which is even in the distribution of normals. */
  function splitSum(viewZ, roughness) {
    const [rings, spokes] = [1500, 64];
    const a2 = roughness ** 4;
    const viewX = Math.sqrt(1 - viewZ ** 2);
    const stretched = (z) => Math.sqrt(z * z * (1 - a2) + a2);
    let [scale, bias] = [0, 0];
    for (let i = 0; i < rings; i++) {
      const tail = (i + 0.5) / rings;
      const halfZ = Math.sqrt(tail ** 3 / (1 + (a2 - 1) * (1 - tail ** 3)));
      for (let j = 0; j < spokes; j++) {
        const viewDotHalf =
          viewX * Math.sqrt(1 - halfZ ** 2) * Math.cos(((j + 0.5) * Math.PI) / spokes) + viewZ * halfZ;
        const lightZ = 2 * viewDotHalf * halfZ - viewZ;
        if (lightZ <= 0) continue;
        const visibility = 0.5 / (lightZ * stretched(viewZ) + viewZ * stretched(lightZ));
        const weight = (((4 * visibility * lightZ * viewDotHalf) / halfZ) * 3 * tail ** 2) / (rings * spokes);
        const fresnel = (1 - viewDotHalf) ** 5;
        scale += weight * (1 - fresnel);
        bias += weight * fresnel;
      }
    }
    return [scale, bias];
  }

  test.each([1, 19, 128])('has scale and bias at the pixel centres of a size of %d', (size) => {
    const image = session.createBrdfLookupImage(size);
    expect(
      session.getImageFormatName(session.getImageLayout(image), session.getImageComponentType(image)),
    ).toBe('RG_Float32');
    const places = new Set([0, 0.1, 0.3, 0.6, 1].map((share) => Math.round(share * (size - 1))));
    for (const x of places) {
      for (const y of places) {
        const { r, g } = session.getImagePixelColor(image, x, y);
        expect(errorOf([r, g], splitSum((x + 0.5) / size, (y + 0.5) / size), [1, 1])).toBeLessThan(0.001);
      }
    }
  });
});
