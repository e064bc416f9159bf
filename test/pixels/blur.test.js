const { Blur, blur } = require('../model/filters');
const { EDGES, Edge } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { assertSame, assertShape } = require('../support/compare');
const filtering = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const pictures = require('../support/pictures');

const { SRGB, WEIGHTED, assertFiltered, inputFor, perMixing } = filtering;
const { COMMON_FORMATS, LARGE_SHAPES, randomBits, randomRegion, shape, smallShapes } = pictures;

const KINDS = Object.values(Blur);
const RADII = [1, 1, 2, 3, 5, 8, 15, 16, 17, 18, 40, 300];

function check({ texel }, source, radius, kind, edge, options) {
  const got = texel.blurImage(source, radius, kind, edge, options);
  assertShape(got, source);
  const share = kind !== Blur.Box && radius > 16 ? 1 / 255 : 0;
  assertFiltered(got, source, edge, blur(source, radius, kind, edge, options), { share });
  return got;
}

function checkAny(lab, source, radius, options) {
  return check(lab, source, radius, lab.random.pick(KINDS), lab.random.pick(EDGES), options);
}

/** Wide blurs turn noise into grey under any weights. Blocks of black and white show the kernel's shape. */
const blocks = (size, cell) =>
  Picture.fromValues(size, (x, y) =>
    size.layout.channels.map((_, c) => (Math.floor(x / cell + c / 3) + Math.floor(y / cell)) % 2),
  );

kernelTests(module, {
  ...perMixing('every format follows the model', (lab, { formats, options }) =>
    lab.each(smallShapes(lab.random, { formats, regions: 0.3 }), (small) =>
      checkAny(lab, inputFor(lab.random, small, options), lab.random.pick(RADII), options),
    ),
  ),

  'the common formats follow the model at every radius up to 20'(lab) {
    lab.each(smallShapes(lab.random, { formats: COMMON_FORMATS, rounds: 20, regions: 0.2 }), (small, i) =>
      checkAny(lab, inputFor(lab.random, small), 1 + Math.floor(i / COMMON_FORMATS.length)),
    );
  },

  'the defaults are Gaussian and Extend'(lab) {
    check(lab, inputFor(lab.random, shape(23, 15)), 3);
  },

  'any sigma gives the Gaussian cut off at the radius'(lab) {
    const sources = ['UInt8_Norm', 'Float32'].map((type) => blocks(shape(150, 3, 'RG', type), 47));
    const cases = [2, 16, 17, 33, 120, 500].flatMap((radius) =>
      [1e-200, 0.05, 0.6, 2, radius / 5, radius / 2, radius, 4 * radius, 1e200].map((sigma) => [
        radius,
        sigma,
      ]),
    );
    lab.each(cases, ([radius, sigma]) => {
      for (const source of sources)
        check(lab, source, radius, Blur.Gaussian, lab.random.pick(EDGES), { sigma });
    });
  },

  'wide kernels keep their shape, also in linear light and weighted'(lab) {
    const sources = ['UInt8_Norm', 'UInt16_Norm', 'Float32'].map((type) =>
      blocks(shape(211, 97, 'LumA', type), 70),
    );
    const cases = sources.flatMap((source) => [17, 45, 130].map((radius) => ({ source, radius })));
    lab.each(cases, ({ source, radius }) => {
      check(lab, source, radius, Blur.Box, lab.random.pick(EDGES), lab.random.pick([{}, SRGB, WEIGHTED]));
      for (const options of [{}, SRGB, WEIGHTED]) {
        check(lab, source, radius, Blur.Gaussian, lab.random.pick(EDGES), options);
      }
    });
  },

  'edges hold where the kernel is thousands of times as wide as the image'(lab) {
    const source = inputFor(lab.random, shape(3, 2, 'RGBA', 'UInt16_Norm'));
    lab.each(EDGES, (edge) => KINDS.forEach((kind) => check(lab, source, 10_000, kind, edge)));
  },

  'large images have no seams'(lab) {
    lab.each(LARGE_SHAPES, (large, i) => {
      const options = [{}, SRGB, {}, {}, WEIGHTED][i] ?? {};
      const source = inputFor(lab.random, large, options);
      checkAny(lab, source, [2, 16, 5][i % 3], options);
      check(lab, source, [24, 17, 40, 33, 19, 200, 60][i], KINDS[(i + 1) % 2], lab.random.pick(EDGES));
    });
  },

  'a region gets the same bytes as without one'({ each, random, texel }) {
    const shapes = [...smallShapes(random, { formats: COMMON_FORMATS, rounds: 4 }), shape(420, 310)];
    each(shapes, (size) => {
      const source = inputFor(random, size);
      const limited = source.with({ region: randomRegion(random, size) });
      const args = [random.pick(RADII), random.pick(KINDS), random.pick(EDGES)];
      assertSame(
        texel.blurImage(limited, ...args),
        filtering.insideRegion(limited, texel.blurImage(source, ...args)),
      );
    });
  },

  'radius 0 keeps every bit'({ each, random, texel }) {
    each(smallShapes(random), (small) => {
      const source = randomBits(random, small);
      assertSame(
        texel.blurImage(source, 0, random.pick(KINDS), Edge.Clamp, random.pick([{}, SRGB, WEIGHTED])),
        source,
      );
    });
  },

  ...filtering.constancyTests(({ random, texel }, source, edge, options) =>
    texel.blurImage(source, random.pick(RADII), random.pick(KINDS), edge, options),
  ),

  'one NaN or infinity spoils only the pixels whose kernel covers it'(lab) {
    lab.each(filtering.FLOAT_FORMATS, (format, i) => {
      const radius = [1, 4, 16, 17, 30][i % 5];
      const [width, height] = i % 2 ? [150, 9] : [9, 150];
      const source = filtering.spoiledInput(lab.random, { ...format, width, height });
      for (const kind of KINDS)
        filtering.assertSpoiled(check(lab, source, radius, kind, lab.random.pick(EDGES)));
    });
  },

  'weighted, colour is exact again once the kernel has left an opaque area'(lab) {
    // A running sum would leave a residue of alpha here, and divide by it.
    lab.each(['UInt8_Norm', 'UInt16_Norm', 'Float32', 'Float64'], (type) => {
      const source = Picture.fromValues(shape(140, 40, 'LumA', type), (x, y) =>
        x < 30 && y < 9 ? [0.9, lab.random.next()] : [0.2, x === 120 && y === 35 ? 1 / 255 : 0],
      );
      for (const radius of [3, 16, 25]) {
        for (const kind of KINDS) check(lab, source, radius, kind, Edge.Extend, WEIGHTED);
      }
    });
  },
});
