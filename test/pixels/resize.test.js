const assert = require('node:assert/strict');
const { Resize, nearestIndex, resize } = require('../model/filters');
const { FORMATS, Layout, Type } = require('../model/formats');
const { EDGES, Edge } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { assertSame, assertShape } = require('../support/compare');
const filtering = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const pictures = require('../support/pictures');

const { SRGB, WEIGHTED, assertFiltered, inputFor, perMixing } = filtering;
const { COMMON_FORMATS, LARGE_SHAPES, constantLike, randomBits, shape, smallShapes, smallSize } = pictures;

const MIXING_FILTERS = Object.values(Resize).filter((filter) => filter !== Resize.NEAREST);

function check({ texel }, source, { width, height }, filter, options = {}) {
  const got = texel.resizeImage(source, width, height, filter, options);
  assertShape(got, { ...source, width, height });
  const model = resize(source, width, height, filter, options);
  assertFiltered(got, source, options.edgeFilter, model, { before: undefined });
  return got;
}

/** Often keeps, halves or doubles a side, since those may take other paths. */
function targetSize(random, { width, height }) {
  const side = (from, any) => random.pick([any, any, any, any, from, Math.ceil(from / 2), from * 2]);
  const any = smallSize(random);
  return { width: side(width, any.width), height: side(height, any.height) };
}

function checkAny(lab, source, size, options) {
  const { pick } = lab.random;
  return check(lab, source, size, pick(MIXING_FILTERS), { edgeFilter: pick(EDGES), ...options });
}

kernelTests(module, {
  ...perMixing('every format follows the model', (lab, { formats, options }) =>
    lab.each(smallShapes(lab.random, { formats, regions: 0.2 }), (small) =>
      checkAny(lab, inputFor(lab.random, small, options), targetSize(lab.random, small), options),
    ),
  ),

  'the common formats follow the model with every filter and edge'(lab) {
    const cases = MIXING_FILTERS.flatMap((filter) =>
      EDGES.flatMap((edgeFilter) =>
        smallShapes(lab.random, { formats: COMMON_FORMATS }).map((small) => ({ small, filter, edgeFilter })),
      ),
    );
    lab.each(cases, ({ small, filter, edgeFilter }) =>
      check(lab, inputFor(lab.random, small), targetSize(lab.random, small), filter, { edgeFilter }),
    );
  },

  'the defaults are DEFAULT and Extend'(lab) {
    check(lab, inputFor(lab.random, shape(23, 5)), { width: 9, height: 13 });
  },

  'overshoot is not clipped between the two passes'(lab) {
    lab.each(COMMON_FORMATS, (format) => {
      const harsh = pictures.randomFrom(lab.random, { ...format, width: 21, height: 17 }, () =>
        lab.random.int(0, 1),
      );
      check(lab, harsh, { width: 47, height: 29 }, Resize.LANCZOS3);
      check(lab, harsh, { width: 17, height: 14 }, Resize.CATMULLROM);
    });
  },

  'extreme factors keep the accuracy'(lab) {
    const sizes = [
      [20011, 1, 1, 1],
      [2, 9001, 3, 2],
      [3001, 3, 7, 40],
      [1, 1, 700, 3],
      [3, 2, 2, 1500],
      [301, 293, 1, 2],
    ];
    const formats = pictures.formatsOf(['LumA'], ['UInt8_Norm', 'UInt16_Norm', 'Float32', 'UInt64_Norm']);
    lab.each(
      formats.flatMap((format) => sizes.map((size) => [format, ...size])),
      ([format, fromWidth, fromHeight, width, height]) => {
        // Noise would average to grey under any weights; a step shows where they lie.
        const source = inputFor(lab.random, { ...format, width: fromWidth, height: fromHeight });
        source.data.fill(0, 0, Math.floor(fromWidth * fromHeight * 0.43) * source.pixelBytes);
        checkAny(lab, source, { width, height });
      },
    );
  },

  'large images have no seams'(lab) {
    lab.each(LARGE_SHAPES, (large, i) => {
      const options = [{}, SRGB, {}, {}, WEIGHTED][i] ?? {};
      const source = inputFor(lab.random, large, options);
      const scaled = (x, y) => ({ width: Math.round(large.width * x), height: Math.round(large.height * y) });
      checkAny(lab, source, scaled(0.37, 0.61), options);
      checkAny(lab, source, scaled(1.13, i % 2 ? 1.4 : 0.09));
    });
  },

  'whole factors of a large image follow the model'(lab) {
    const source = inputFor(lab.random, shape(1024, 512), WEIGHTED);
    lab.each([{}, SRGB, WEIGHTED], (options) => {
      check(lab, source, { width: 512, height: 256 }, Resize.BOX, options);
      check(lab, source, { width: 256, height: 128 }, Resize.DEFAULT, options);
    });
  },

  'NEAREST, and DEFAULT at the same size, keep every bit'({ each, random, texel }) {
    each([...smallShapes(random), shape(701, 301)], (small) => {
      const source = randomBits(random, small);
      assertSame(texel.resizeImage(source, small.width, small.height), source);
      const wanted = new Picture({ ...small, ...targetSize(random, small) });
      const { width, height } = wanted;
      wanted.forEach((x, y) =>
        wanted.copyPixel(
          x,
          y,
          source,
          nearestIndex(x, small.width, width),
          nearestIndex(y, small.height, height),
        ),
      );
      assertSame(texel.resizeImage(source, width, height, Resize.NEAREST), wanted);
    });
  },

  ...filtering.constancyTests(({ random, texel }, source, edgeFilter, options) => {
    const { width, height } = targetSize(random, source);
    return texel.resizeImage(source, width, height, random.pick(MIXING_FILTERS), { edgeFilter, ...options });
  }),

  'one NaN or infinity spoils only the pixels whose kernel covers it'(lab) {
    lab.each([...filtering.FLOAT_FORMATS, ...filtering.FLOAT_FORMATS], (format) => {
      const source = filtering.spoiledInput(lab.random, { ...format, width: 45, height: 15 });
      const size = { width: lab.random.pick([15, 22, 45, 71]), height: lab.random.pick([11, 15, 30]) };
      filtering.assertSpoiled(checkAny(lab, source, size));
    });
  },

  'the colour under alpha 0 survives'({ each, texel }) {
    const source = constantLike(
      Picture.fromBits(Layout.RGBA, Type.UInt8_Norm, [200, 100, 50, 0]),
      shape(16, 16),
    );
    each(Object.values(filtering.MIXINGS), ({ options }) =>
      assertSame(texel.resizeImage(source, 7, 23, undefined, options), constantLike(source, shape(7, 23))),
    );
  },

  'weighted, opaque red beside transparent green averages to half-transparent red'({ texel }) {
    const source = Picture.fromBits(Layout.RGBA, Type.UInt8_Norm, [255, 0, 0, 255, 0, 255, 0, 0]);
    for (const filter of [Resize.DEFAULT, Resize.BOX]) {
      assert.deepEqual([...texel.resizeImage(source, 1, 1, filter, WEIGHTED).data], [255, 0, 0, 128]);
      assert.deepEqual([...texel.resizeImage(source, 1, 1, filter).data], [128, 128, 0, 128]);
    }
  },

  'Clamp brings in opaque black, whatever code stands for 1'(lab) {
    lab.each(
      FORMATS.filter(({ layout }) => layout === Layout.ABGR),
      (format) => {
        const source = Picture.fromValues({ ...format, width: 3, height: 2 }, (x) => [0, 1, x % 2, 0]);
        check(lab, source, { width: 7, height: 5 }, Resize.TRIANGLE, { edgeFilter: Edge.Clamp });
      },
    );
  },

  'long and thin images follow the model'(lab) {
    const sizes = [
      [1, 66_000, 66_000, 1],
      [2, 66_000, 1, 330],
      [5, 2, 66_003, 1],
      [66_002, 2, 33_001, 3],
      [2300, 3, 2, 2100],
      [1, 40_000, 1, 66_000],
      [66_001, 1, 3, 2],
    ];
    lab.each(MIXING_FILTERS, (filter, i) => {
      const [width, height, ...to] = sizes[i];
      const format = lab.random.pick([
        ['R', 'Float64'],
        ['LumA', 'UInt16_Norm'],
        ['RGB', 'UInt8_Norm'],
      ]);
      const options = { ...lab.random.pick([{}, SRGB, WEIGHTED]), edgeFilter: EDGES[i % 4] };
      const source = inputFor(lab.random, shape(width, height, ...format), options);
      check(lab, source, { width: to[0], height: to[1] }, filter, options);
    });
  },

  'weighted, a long image keeps the colour under alpha 0 where centres meet'({ each, texel }) {
    const codes = Array.from({ length: 30_000 }, (_, x) => (x % 2 ? [10, 0] : [200, 255])).flat();
    const source = Picture.fromBits(Layout.LumA, Type.UInt8_Norm, codes);
    each([Resize.CATMULLROM, Resize.LANCZOS3], (filter) => {
      const got = texel.resizeImage(source, 90_000, 1, filter, WEIGHTED);
      assertSame(texel.resizeImage(got, 30_000, 1, Resize.NEAREST), source);
    });
  },

  'a long constant image stays constant'({ each, random, texel }) {
    each(MIXING_FILTERS, (filter) => {
      const size = shape(70_001, 1, 'R', random.pick(['UInt32_Norm', 'SInt64_Int']));
      const source = filtering.constantInput(random, size, size);
      const got = texel.resizeImage(source, random.pick([1, 900, 80_000]), 2, filter);
      assertSame(got, constantLike(source, got));
    });
  },

  'NEAREST keeps its place along a long side'({ each, texel }) {
    each(
      [
        [70_000, 9_999],
        [9_000, 70_001],
        [70_000, 35_000],
      ],
      ([from, to]) => {
        const indices = (length, index) =>
          Picture.fromBits(Layout.R, Type.UInt32_Int, Array.from({ length }, index));
        const [row, wanted] = [indices(from, (_, i) => i), indices(to, (_, i) => nearestIndex(i, from, to))];
        assertSame(texel.resizeImage(row, to, 1, Resize.NEAREST), wanted);
        const column = (picture) => picture.with({ width: 1, height: picture.width });
        assertSame(texel.resizeImage(column(row), 1, to, Resize.NEAREST), column(wanted));
      },
    );
  },
});
