const assert = require('node:assert/strict');
const { Layout, Type } = require('../model/formats');
const { EDGES, Edge } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { about, affine, canvas, move, rotation, shift, translatedCanvas, warp } = require('../model/warp');
const { assertSame, assertShape } = require('../support/compare');
const filtering = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const pictures = require('../support/pictures');

const { SRGB, WEIGHTED, assertFiltered, inputFor, perMixing } = filtering;
const { COMMON_FORMATS, LARGE_SHAPES, randomBits, shape, smallShapes } = pictures;

// A transform is a function's name, its arguments before `edgeFilter`, and the canvas that it should give.
const pivoted = (name, args, matrix, cx, cy) => ({
  name,
  args: [...args, cx, cy],
  canvas: (source, adjust) =>
    canvas(source, about(matrix, cx ?? source.width / 2, cy ?? source.height / 2), adjust),
});
const rotate = (angle, cx, cy) => pivoted('rotateImage', [angle], rotation(angle), cx, cy);
const stretch = (sx, sy, cx, cy) => pivoted('stretchImage', [sx, sy], affine(sx, 0, 0, sy), cx, cy);
const translate = (tx, ty) => ({
  name: 'translateImage',
  args: [tx, ty],
  canvas: (source, adjust) => translatedCanvas(source, tx, ty, adjust),
});
const transform = (matrix) => ({
  name: 'transformImage',
  args: [matrix],
  canvas: (source, adjust) => canvas(source, matrix, adjust),
});

function anyTransform(random, { width, height }) {
  const within = (limit) => (random.next() * 2 - 1) * limit;
  const pivot = () => random.pick([[], [within(width), within(height)]]);
  const factor = () => random.pick([1, 1, -1]) * 2 ** within(1);
  const skewed = () =>
    affine(1 + within(0.3), within(0.3), within(0.3), 1 + within(0.3), within(2), within(2));
  // Mild enough for the horizon to stay away from both frames.
  const tilt = () => within(0.15 / (width + height + 4));
  return random.pick([
    () => rotate(within(400), ...pivot()),
    () => stretch(factor(), factor(), ...pivot()),
    () => translate(within(1.5 * width), random.pick([0, 1, within(height)])),
    () => transform(skewed()),
    () => transform([...skewed().slice(0, 2), [tilt(), tilt(), 1]]),
  ])();
}

/** One that puts pixel centres on pixel centres. */
function anyMove(random, { width, height }, adjust) {
  const whole = () => random.int(-2 * width, 2 * width);
  const centred = adjust || (width + height) % 2 === 0;
  return random.pick([
    () => rotate(random.pick([0, 180, -180, 360, 540])),
    () => rotate(random.pick([90, 270, -90, 450]), ...(centred ? [] : [1, 2])),
    () => stretch(random.pick([1, -1]), -1),
    () => stretch(-1, 1, whole() / 2, 0.3),
    () => translate(whole(), whole()),
    () => transform(affine(0, 1, 1, 0, whole(), 1)),
    () => transform(shift(1, -1).map((row) => row.map((value) => value * 3))),
  ])();
}

function check({ texel }, source, { name, args, canvas }, edge, adjust, options) {
  const got = texel[name](source, ...args, edge, adjust, options);
  const { width, height, matrix } = canvas(source, adjust);
  assertShape(got, { ...source, width, height });
  const model = warp(source, matrix, edge ?? Edge.Clamp, options);
  assertFiltered(got, adjust ? source.with({ region: undefined }) : source, edge ?? Edge.Clamp, model);
  return got;
}

function checkAny(lab, source, options) {
  const { random } = lab;
  return check(lab, source, anyTransform(random, source), random.pick(EDGES), random.next() < 0.3, options);
}

function checkMove({ random, texel }, source, { name, args, canvas }, adjust, options) {
  const edge = random.pick(EDGES);
  const wanted = move(adjust ? source.with({ region: undefined }) : source, canvas(source, adjust), edge);
  assertSame(texel[name](source, ...args, edge, adjust, options), wanted);
}

kernelTests(module, {
  ...perMixing('every format follows the model', (lab, { formats, options }) =>
    lab.each(smallShapes(lab.random, { formats, regions: 0.3 }), (small) =>
      checkAny(lab, inputFor(lab.random, small, options), options),
    ),
  ),

  'the common formats follow the model'(lab) {
    lab.each(smallShapes(lab.random, { formats: COMMON_FORMATS, rounds: 12, regions: 0.2 }), (small) =>
      checkAny(lab, inputFor(lab.random, small)),
    );
  },

  'the defaults are Clamp and the same canvas'(lab) {
    const source = inputFor(lab.random, shape(13, 8));
    const all = [rotate(30), stretch(0.7, 0.6), translate(2.5, -1.25), transform(affine(1, 0.4, 0, 1))];
    lab.each(all, (each) => check(lab, source, each));
  },

  'a quarter turn is clockwise as displayed'({ texel }) {
    const source = Picture.fromBits(Layout.Lum, Type.UInt8_Int, [1, 2, 3, 4, 5, 6]).with({
      width: 3,
      height: 2,
    });
    assert.deepEqual(
      [...texel.rotateImage(source, 90, undefined, undefined, 0, true).data],
      [4, 1, 5, 2, 6, 3],
    );
  },

  'each edge filter continues a row as documented'({ texel }) {
    const source = Picture.fromBits(Layout.Lum, Type.UInt8_Int, [1, 2, 3, 4]);
    const row = (edge) =>
      [2, -2].map((tx) => texel.translateImage(source, tx, 0, edge).data.join('')).join(' ');
    assert.deepEqual(EDGES.map(row), ['0012 3400', '1112 3444', '3412 3412', '2112 3443']);
  },

  'edges hold at any distance and scale'(lab) {
    const far = [
      translate(100_000.25, -77_777.5),
      translate(-(2 ** 33) - 0.5, 2 ** 40 + 0.25),
      stretch(2 ** -12, 2 ** -9),
      stretch(3000, 1 / 3),
      rotate(33, 50_000, -20_000),
      rotate(360_000_030),
    ];
    const sources = ['UInt8_Norm', 'Float32'].map((type) => inputFor(lab.random, shape(19, 7, 'RGBA', type)));
    const cases = far.flatMap((each) =>
      EDGES.flatMap((edge) => sources.map((source) => [source, each, edge])),
    );
    lab.each(cases, (args) => check(lab, ...args));
  },

  'a matrix and its multiples are the same transform'(lab) {
    const source = inputFor(lab.random, shape(21, 12));
    const matrix = [
      [1.1, 0.2, -1],
      [0.1, 0.9, 2],
      [0.01, -0.005, 1],
    ];
    lab.each([-1, 1e-9, 1e9], (factor) => {
      const multiple = transform(matrix.map((row) => row.map((value) => value * factor)));
      for (const adjust of [false, true]) check(lab, source, multiple, Edge.Mirror, adjust);
    });
  },

  'large images have no seams, and samples do not drift along a row'(lab) {
    lab.each(LARGE_SHAPES, (large, i) => {
      const options = [{}, {}, SRGB, {}, WEIGHTED][i] ?? {};
      const source = inputFor(lab.random, large, options);
      check(lab, source, rotate(lab.random.next() * 360), EDGES[(i + 2) % 4], false, options);
      check(lab, source, anyTransform(lab.random, large), lab.random.pick(EDGES));
    });
  },

  'a region gets the same bytes as without one'({ each, random, texel }) {
    each([...smallShapes(random, { formats: COMMON_FORMATS, rounds: 4 }), shape(620, 310)], (size) => {
      const source = inputFor(random, size);
      const limited = source.with({ region: pictures.randomRegion(random, size) });
      const { name, args } = anyTransform(random, size);
      const edge = random.pick(EDGES);
      const whole = texel[name](source, ...args, edge);
      assertSame(texel[name](limited, ...args, edge), filtering.insideRegion(limited, whole));
    });
  },

  'quarter turns, mirrors and whole shifts keep every bit'(lab) {
    const { random } = lab;
    lab.each(smallShapes(random, { rounds: 2, regions: 0.2 }), (small) => {
      const adjust = random.next() < 0.4;
      const options = random.pick([{}, SRGB, WEIGHTED]);
      checkMove(lab, randomBits(random, small), anyMove(random, small, adjust), adjust, options);
    });
  },

  'large quarter turns keep every bit'(lab) {
    lab.each([shape(517, 301), shape(263, 431, 'RGB')], (large, i) =>
      checkMove(lab, randomBits(lab.random, large), rotate(i ? 270 : 90), true),
    );
  },

  'every transposition keeps every bit, across tiles, for every size of pixel'(lab) {
    const formats = ['UInt8_Norm', 'UInt16_Int', 'Float32', 'Float64'].flatMap((type) =>
      ['R', 'RG', 'RGB', 'RGBA'].map((layout) => [layout, type]),
    );
    lab.each(formats, (format, i) => {
      const { int } = lab.random;
      const size = shape(int(270, 290), int(270, 290), ...format);
      const source = randomBits(lab.random, size).with({
        region: i % 3 ? undefined : { x: 3, y: 5, w: 265, h: 99 },
      });
      const [down, across] = [i, (i + (i >> 2)) >> 1].map((bit) => (bit % 2 ? -1 : 1));
      const matrix = [
        [0, across, (across < 0 ? size.height : 0) + int(-9, 9)],
        [down, 0, (down < 0 ? size.width : 0) + int(-9, 9)],
        [0, 0, 1],
      ];
      checkMove(lab, source, transform(matrix), false);
    });
  },

  'a half turn equals two flips, also for 2^53 + 1'({ each, random, texel }) {
    const wide = randomBits(random, shape(7, 4, 'RG', 'UInt64_Int'));
    wide.setBits(0, 2n ** 53n + 1n);
    each([wide, randomBits(random, shape(33, 18))], (source) =>
      assertSame(texel.rotateImage(source, 180), texel.flipImageX(texel.flipImageY(source))),
    );
    assert.equal(texel.rotateImage(wide, 180).words.at(-2), 2n ** 53n + 1n);
  },

  ...filtering.constancyTests(({ random, texel }, source, edge, options) => {
    const { name, args } = anyTransform(random, source);
    return texel[name](source, ...args, edge, false, options);
  }),

  'one NaN or infinity spoils only the pixels that sample it'(lab) {
    lab.each(filtering.FLOAT_FORMATS, (format) => {
      const source = filtering.spoiledInput(lab.random, { ...format, width: 21, height: 9 });
      checkAny(lab, source);
      filtering.assertSpoiled(check(lab, source, translate(3.5, 0.25), Edge.Repeat));
    });
  },

  'a whole shift along one axis does not spread a NaN along it'({ each, texel }) {
    each(['Float16', 'Float32', 'Float64'], (type) => {
      const source = Picture.fromValues(shape(20, 5, 'R', type), (x, y) => [x === 9 && y === 2 ? NaN : 1]);
      assert.equal(texel.translateImage(source, 0.5, 1, Edge.Extend).values().filter(Number.isNaN).length, 2);
    });
  },
});
