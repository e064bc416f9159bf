const { EdgeFilter, ResizeFilterMethod, ImageComponentType } = require('texelkit');
const { seeded } = require('../support/common');
const { toSrgb, unit, codesOf, textureKit, expectNear } = require('./support/textures');

const { session, image, texture, pixel, stored } = textureKit();
const stripes = (a, b) => (x) => (x % 2 ? a : b);
const lastOf = (source, options) => pixel(session.generateTextureMipmaps(source, options).levels.at(-1)[0]);
const CODE = 0.51 / 255;

test.each([
  [{ role: 'color' }, toSrgb(0.5)],
  [{ colorSpace: 'srgb' }, toSrgb(0.5)],
  [{ role: 'color', colorSpace: 'linear' }, 0.5],
  [{ role: 'data', colorSpace: 'srgb' }, 0.5],
  [{}, 0.5],
])('black and white of %j mix to %f', (meaning, grey) => {
  const source = texture('RGB_UInt8_Norm', stripes([0], [1]), meaning);
  expectNear(lastOf(source), [grey], CODE);
  expectNear(
    pixel(session.resizeTexture(source, 1, 1, { filter: ResizeFilterMethod.BOX }).levels[0][0]),
    [grey],
    CODE,
  );
  expect(session.getTextureFilterOptions(source)).toEqual({
    alpha: 'independent',
    srgb: grey > 0.5,
    normalMap: false,
  });
});

test('levels are new images, and keep the meaning', () => {
  const source = texture('RGBA_UInt8_Norm', [1], { role: 'data', premultiplied: false }, 8, 2);
  const { levels, ...meaning } = session.generateTextureMipmaps(source);
  expect(meaning).toEqual({ shape: '2d', role: 'data', premultiplied: false });
  expect(session.getImagesSizes(levels.flat())).toEqual({ widths: [8, 4, 2, 1], heights: [2, 1, 1, 1] });
  expect(levels.flat()).not.toContain(source.levels[0][0]);
});

test('a cut-out is weighted by alpha and keeps its coverage, while colour keeps what lies under alpha 0', () => {
  const paint = stripes([1, 0, 0, 0], [0, 1, 0, 1]);
  expectNear(lastOf(texture('RGBA_Float32', paint, { role: 'cutout' })), [0, 1, 0], 1e-6);
  expectNear(lastOf(texture('RGBA_Float32', paint, { role: 'color' })), [0.5, 0.5, 0, 0.5], 1e-6);

  const random = seeded(3);
  const leaves = texture('RGBA_UInt8_Norm', () => [0, 1, 0, +(random.next() < 0.25)], { role: 'cutout' }, 64);
  const { data } = session.getImageDefinition(session.generateTextureMipmaps(leaves).levels[2][0]);
  expectNear([data.filter((code, i) => i % 4 === 3 && code >= 128).length / 256], [0.25], 0.04);
});

test('premultiplied sRGB codes are mixed as the light that they stand for', () => {
  const source = texture('RGBA_UInt16_Norm', stripes([0, 0, 0, 1], [0.5, 0.5, 0.5, 0.5]), {
    role: 'color',
    premultiplied: true,
  });
  const grey = 0.75 * toSrgb(0.25 / 0.75);
  expectNear(lastOf(source), [grey, grey, grey, 0.75], 1e-4);
});

test('normals keep unit length, and IDs are not mixed', () => {
  const normals = texture('RGB_UInt8_Norm', stripes([0.2, 0.5, 0.9], [0.8, 0.5, 0.9]), { role: 'normal' });
  expectNear(lastOf(normals), [0.5, 0.5, 1], 2 * CODE);
  expectNear(pixel(session.resizeTexture(normals, 1, 1).levels[0][0]), [0.5, 0.5, 1], 4 * CODE);
  expect([10, 200]).toContain(lastOf(texture('R_UInt8_Int', stripes([10], [200]), { role: 'exact' }))[0]);
});

test('a sun leaves no negative colour, in a resize or in mip levels', () => {
  const sky = texture('RGB_Float32', (x, y) => [x === 16 && y === 16 ? 10000 : 0.1], { role: 'color' }, 32);
  const lowest = (handle) => session.getImageColorRange(handle)[0].r;
  const filter = ResizeFilterMethod.LANCZOS3;
  expect(lowest(session.resizeTexture({ ...sky, role: 'data' }, 12, 12).levels[0][0])).toBeLessThan(0);
  expect(lowest(session.resizeTexture(sky, 12, 12).levels[0][0])).toBe(0);
  expect(lowest(session.generateTextureMipmaps(sky, { filter }).levels[1][0])).toBe(0);
  expect(
    lowest(session.createImageFromData(session.exportTextureToData(sky, 'exr', { maxSize: 12 }).data)),
  ).toBe(0);
});

test('NaN does not spread through the levels of colour', () => {
  const source = texture('RGB_Float16', (x, y) => [x + y === 0 ? NaN : 1], { role: 'color' }, 2);
  const mipped = session.generateTextureMipmaps(source);
  expect([codesOf(mipped), pixel(mipped.levels[1][0])[0]]).toEqual([['NOT_FINITE'], 0.75]);
  expect(
    pixel(session.cleanTexture(texture('RGB_Float32', [NaN, -1, 2], { role: 'color' })).levels[0][0]),
  ).toEqual([0, 0, 2, 1]);
});

test('each axis wraps in its own way', () => {
  const source = texture('R_UInt8_Norm', (x, y) => [+(x === 7 || y === 7)], { role: 'data' });
  const options = {
    filter: ResizeFilterMethod.TRIANGLE,
    edgeFilter: EdgeFilter.Repeat,
    verticalEdgeFilter: EdgeFilter.Extend,
  };
  const [[resized]] = session.resizeTexture(source, 4, 4, options).levels;
  expectNear([pixel(resized, 0, 1)[0], pixel(resized, 1, 0)[0]], [1 / 8, 0], CODE);
});

test('a volume halves in depth too, to the mean of each eight texels', () => {
  const random = seeded(5);
  const values = Array.from({ length: 8 * 4 * 2 }, () => random.int(0, 255));
  const slices = Array.from({ length: 8 }, (_, z) =>
    image('R_UInt8_Norm', (x, y) => unit(values[8 * z + 4 * y + x]), 4, 2),
  );
  const { levels } = session.generateTextureMipmaps(session.createTexture(slices, { shape: 'volume' }));
  expect(levels.map(({ length }) => length)).toEqual([8, 4, 2, 1]);
  const mean = (indices) => indices.reduce((sum, i) => sum + values[i], 0) / indices.length / 255;
  expectNear(pixel(levels[1][1], 1, 0), [mean([18, 19, 22, 23, 26, 27, 30, 31])], CODE);
  expectNear(pixel(levels[3][0]), [mean([...values.keys()])], CODE);
});

test("a cube's levels reach over the edges of its faces", () => {
  const faces = [1, 0, 0, 0, 0, 0].map((value) => image('R_Float32', [value], 16));
  const [, [, minusX, , , plusZ]] = session.generateTextureMipmaps(
    session.createTexture(faces, { shape: 'cube' }),
  ).levels;
  // +X lies to the right of +Z.
  expect(pixel(plusZ, 7, 4)[0]).toBeGreaterThan(0.05);
  expect([pixel(plusZ, 0, 4)[0], session.getImageColorRange(minusX)[1].r]).toEqual([0, 0]);
});

describe('an export', () => {
  const own = () => ({
    shape: '2d',
    role: 'data',
    levels: [16, 8, 4].map((side, level) => [image('RGBA_UInt8_Norm', unit(10 + level), side)]),
  });
  const levelsOf = (options) => {
    const { levels } = session.importTexture(session.exportTextureToData(own(), 'ktx2', options).data);
    return levels.map(([each]) => Math.round(255 * pixel(each)[0]));
  };

  test.each([
    [{}, [10, 11, 12]],
    [{ mipmaps: 'auto' }, [10, 11, 12]],
    [{ mipmaps: false }, [10]],
    [{ mipmaps: true }, [10, 10, 10, 10, 10]],
    [{ maxSize: 8 }, [11, 12]],
    [{ maxSize: 12 }, [10, 11, 12]],
  ])('with %j writes the levels %j', (options, expected) => expect(levelsOf(options)).toEqual(expected));

  test('to a finer type filters in that', () => {
    const source = texture('R_UInt8_Norm', stripes(unit(0), unit(1)), { role: 'data' }, 2);
    const { data } = session.exportTextureToData(source, 'ktx2', {
      type: ImageComponentType.Float32,
      mipmaps: true,
    });
    expectNear(stored(data, 0, 0, { level: 1 }), unit(0.5), 1e-7);
  });
});
