const { ImageComponentType, ImageLayout, ImageSession, ResizeFilterMethod } = require('texelkit');
const { seeded } = require('../support/common');
const model = require('../support/environments');

const { colorAt, errorOf, lightsOf, meanOf, paintCube, toFaces, toTexture } = model;
const { BOX, LANCZOS3, MITCHELL, NEAREST, TRIANGLE } = ResizeFilterMethod;

const session = new ImageSession();
afterEach(() => session.deleteImages(session.getAllImages()));

function mipsOf(faces, options) {
  const texture = session.generateTextureMipmaps({ ...toTexture(session, faces), role: 'data' }, options);
  return texture.levels.map((_, level) => toFaces(session, texture, level));
}

function bytesCube(size, layout, pixelAt) {
  const faces = model.FACES.map((_, face) => {
    const pixels = Array.from({ length: size * size }, (_, i) =>
      pixelAt(i % size, Math.floor(i / size), face),
    );
    return session.createImageFromDefinition({
      width: size,
      height: size,
      layout,
      data: Uint8Array.from(pixels.flat()),
    });
  });
  return { shape: 'cube', levels: [faces] };
}

const codesOf = (images) => images.flatMap((image) => [...session.getImageDefinition(image).data]);

describe.each([BOX, TRIANGLE, MITCHELL, LANCZOS3])('with the filter %d', (filter) => {
  test.each([16, 23])('every level of a cube of %d keeps the energy', (size) => {
    const faces = paintCube(size, () => [0, 0, 0]);
    faces[0].rgb[0] = 1;
    faces[2].rgb[3 * (size * size - 5) + 1] = 1;
    faces[5].rgb[3 * (8 * size + 7) + 2] = 1;
    const mean = meanOf(lightsOf(faces));
    const levels = mipsOf(faces, { filter });
    expect(levels.map(([face]) => face.width)).toEqual([0, 1, 2, 3, 4].map((level) => size >> level));
    for (const level of levels)
      expect(errorOf(meanOf(lightsOf(level)), mean, mean)).toBeLessThan(size % 2 === 0 ? 1e-4 : 0.03);
  });

  test.each(['UInt8_Norm', 'UInt16_Norm', 'Float16', 'UInt32_Norm', 'UInt64_Norm'])(
    'a constant %s stays',
    (name) => {
      const face = session.createImageFromDefinition({
        width: 13,
        height: 13,
        type: ImageComponentType[name],
      });
      session.fillImageWithColor(face, { r: 0.1, g: 1, b: 0.7, a: 0.3 });
      const cube = { shape: 'cube', role: 'color', levels: [Array(6).fill(face)] };
      const pixel = session.getImagePixelColor(face, 0, 0);
      for (const image of session.generateTextureMipmaps(cube, { filter }).levels.flat())
        expect(session.getImageColorRange(image)).toEqual([pixel, pixel]);
    },
  );
});

test('a face spills over all of its edges alike, and no farther', () => {
  const [, level] = mipsOf(paintCube(32, (_, face) => (face === 2 ? [1, 1, 1] : [0, 0, 0])));
  // The outer two of four texels each trade a quarter, and are a little smaller than the inner two.
  const [outer, inner] = [0, 1].map((y) => model.texelSolidAngle(16, y, 32));
  const share = outer / (outer + inner) / 4;
  for (const side of [0, 1, 4, 5]) {
    expect(colorAt(level[side], 8, 0)[0]).toBeCloseTo(share, 3);
    expect(colorAt(level[side], 8, 1)[0]).toBe(0);
  }
  expect(colorAt(level[2], 8, 0)[0]).toBeCloseTo(1 - share, 3);
  expect(Math.max(...level[3].rgb)).toBe(0);
});

test('each edge meets the right neighbour, the right way round', () => {
  const slope = (direction) => direction.map((each) => 2 + each);
  const [, level] = mipsOf(paintCube(64, slope));
  paintCube(32, slope).forEach(({ rgb }, face) => {
    expect(errorOf(level[face].rgb, [...rgb], Array(rgb.length).fill(1))).toBeLessThan(0.005);
  });
});

test('rounding does not pile up', () => {
  const random = seeded(1);
  const cube = { ...bytesCube(32, ImageLayout.R, () => [random.next() < 0.2 ? 101 : 100]), role: 'data' };
  const inFloats = cube.levels[0].map((face) => session.convertImage(face, 0, ImageComponentType.Float32));
  const exact = session.generateTextureMipmaps({ ...cube, levels: [inFloats] }).levels.flat();
  session
    .generateTextureMipmaps(cube)
    .levels.flat()
    .forEach((image, i) => expect(255 * session.compareImages(image, exact[i]).maxError).toBeLessThan(0.501));
});

test('sRGB is mixed in linear light, and colour by its alpha', () => {
  const colors = [
    [255, 0, 0, 255],
    [0, 0, 0, 255],
    [0, 255, 0, 0],
    [0, 255, 0, 0],
  ];
  const cube = bytesCube(2, ImageLayout.RGBA, (x, y) => colors[2 * y + x]);
  const { levels } = session.generateTextureMipmaps(cube, { filter: BOX, srgb: true, alpha: 'weighted' });
  expect(codesOf([levels[1][3]])).toEqual([188, 0, 0, expect.closeTo(127.5, -0.1)]);
});

test('normals stay of unit length', () => {
  const cube = bytesCube(8, ImageLayout.RGB, (x) => (x % 2 === 0 ? [230, 128, 204] : [128, 230, 204]));
  const codes = codesOf(session.generateTextureMipmaps({ ...cube, role: 'normal' }).levels[2]);
  for (let i = 0; i < codes.length; i += 3)
    expect(Math.hypot(...codes.slice(i, i + 3).map((code) => code / 127.5 - 1))).toBeCloseTo(1, 1.7);
});

test('alphaCutoff keeps the share that passes', () => {
  const random = seeded(2);
  const cube = bytesCube(64, ImageLayout.LumA, () => [9, 255 * random.next() ** 3]);
  const { levels } = session.generateTextureMipmaps(cube, { alphaCutoff: 0.5 });
  const [first, , third] = levels.map((faces) => {
    const alphas = codesOf(faces).filter((_, i) => i % 2 === 1);
    return alphas.filter((alpha) => alpha >= 128).length / alphas.length;
  });
  expect(Math.abs(third - first)).toBeLessThan(0.02);
});

test('the nearest texel is never a blend', () => {
  const cube = bytesCube(8, ImageLayout.R, (x, y, face) => [40 * face]);
  const { levels } = session.generateTextureMipmaps(cube, { filter: NEAREST });
  expect(codesOf(levels[3])).toEqual([0, 40, 80, 120, 160, 200]);
});
