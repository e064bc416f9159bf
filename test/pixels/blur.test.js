const assert = require('node:assert/strict');
const { Blur, blur } = require('../model/filters');
const { EDGES, Edge, foldTaps } = require('../model/mixing');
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

/** Noise in colour, under a few specks of alpha that differ by many powers of ten. */
function specks(random, size) {
  const faintest = size.type.float
    ? { 16: 1e-6, 32: 1e-20, 64: 1e-20 }[size.type.bits]
    : 2 ** -size.type.bits;
  return Picture.fromValues(size, (x, y) => {
    const alpha = random.next() < 0.004 || x + y === 0 ? random.pick([1, faintest]) : 0;
    return size.layout.channels.map((channel) => (channel === 'a' ? alpha : random.pick([0, 0.25, 1])));
  });
}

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

  'weighted, a wide kernel keeps the colour of faint alpha, out to its last tap'(lab) {
    const types = ['UInt8_Norm', 'UInt16_Norm', 'Float16', 'Float32', 'UInt64_Norm'];
    const kernels = [[33], [140], [60, 200], [90, 16], [160, 8]];
    const cases = types.flatMap((type) => kernels.map(([radius, sigma]) => ({ type, radius, sigma })));
    lab.each(cases, ({ type, radius, sigma }, i) => {
      const [width, height] = i % 2 ? [2 * radius + 90, 3] : [3, 2 * radius + 90];
      const source = specks(lab.random, shape(width, height, lab.random.pick(['LumA', 'RGBA']), type));
      const options = { ...WEIGHTED, ...lab.random.pick([{}, SRGB]), ...(sigma && { sigma }) };
      check(lab, source, radius, Blur.Gaussian, lab.random.pick(EDGES), options);
      check(lab, source, radius, Blur.Box, lab.random.pick(EDGES), options);
    });
  },

  'weighted, a wide kernel has no seams, and a region gets the same bytes'(lab) {
    const source = specks(lab.random, shape(1230, 150));
    const limited = source.with({ region: { x: 1000, y: 70, w: 90, h: 50 } });
    const args = [34, Blur.Gaussian, Edge.Repeat, WEIGHTED];
    assertSame(
      lab.texel.blurImage(limited, ...args),
      filtering.insideRegion(limited, check(lab, source, ...args)),
    );
  },

  'under a wide kernel, NaN and infinities reach exactly as far as its taps'(lab) {
    const cases = KINDS.flatMap((kind) =>
      [NaN, Infinity, -Infinity].flatMap((value) => EDGES.map((edge) => ({ kind, value, edge }))),
    );
    lab.each(cases, ({ kind, value, edge }) => {
      const size = shape(
        130,
        100,
        lab.random.pick(['R', 'RGB']),
        lab.random.pick(['Float16', 'Float32', 'Float64']),
      );
      const [atX, atY] = [lab.random.int(0, 129), lab.random.int(0, 99)];
      const source = Picture.fromValues(size, (x, y) =>
        size.layout.channels.map((_, c) => (x === atX && y === atY && c === 0 ? value : (x >> 4) % 2)),
      );
      const got = check(lab, source, 40, kind, edge).values();
      const near = (length, at) =>
        Array.from({ length }, (_, i) =>
          foldTaps(i - 40, Array(81).fill(1), length, edge).indices.includes(at),
        );
      const [columns, rows] = [near(130, atX), near(100, atY)];
      source.forEach((x, y) => {
        const found = got[source.index(x, y)];
        assert.ok(
          columns[x] && rows[y] ? Object.is(found, value) : Number.isFinite(found),
          `${found} at ${x}, ${y}`,
        );
      });
    });
  },

  'a kernel that is far wider than the image follows the model'(lab) {
    const types = ['UInt8_Norm', 'UInt16_Norm', 'Float32', 'Float64'];
    const cases = EDGES.flatMap((edge) => KINDS.map((kind) => ({ edge, kind })));
    lab.each(cases, ({ edge, kind }) => {
      const format = () => [lab.random.pick(['LumA', 'RGB', 'R']), lab.random.pick(types)];
      const options = lab.random.pick([{}, SRGB, WEIGHTED]);
      check(lab, blocks(shape(53, 41, ...format()), 30), lab.random.pick([1100, 3000]), kind, edge, options);
      const [width, height] = lab.random.pick([
        [160, 1],
        [2, 160],
      ]);
      check(lab, blocks(shape(width, height, ...format()), 70), 1030, kind, edge, options);
    });
  },

  'a kernel that is wider than a large image has no seams'(lab) {
    const tile = specks(lab.random, shape(30, 30, 'RGBA', 'UInt16_Norm'));
    const source = new Picture(shape(900, 900, 'RGBA', 'UInt16_Norm'));
    source.forEach((x, y) => x + y < 700 && source.copyPixel(x, y, tile, x % 30, y % 30));
    check(lab, source, 760, Blur.Box, Edge.Mirror, WEIGHTED);
  },

  'a constant image stays constant under a kernel that is far wider'({ each, random, texel }) {
    each(['UInt8_Norm', 'SInt16_Norm', 'UInt32_Int', 'UInt64_Norm'], (type) => {
      const size = shape(
        ...random.pick([
          [20_000, 1],
          [70, 50],
        ]),
        'LumA',
        type,
      );
      const source = filtering.constantInput(random, size, size);
      for (const kind of KINDS)
        assertSame(texel.blurImage(source, 30_000, kind, random.pick(filtering.OPEN_EDGES)), source);
    });
  },

  'a side and a radius that are both above 65,536 are refused'({ texel }) {
    const [longest, longer] = [65_536, 65_537].map((width) => new Picture(shape(width, 1, 'R')));
    assertSame(texel.blurImage(longest, 2 ** 20, Blur.Box), longest);
    assertSame(texel.blurImage(longer, 65_536, Blur.Box), longer);
    assertSame(texel.blurImage(longer, 2 ** 20, Blur.Gaussian, Edge.Extend, { sigma: 9 }), longer);
    assert.throws(() => texel.blurImage(longer, 65_537), { code: 'LIMIT_EXCEEDED', message: /up to 65536/ });
  },
});
