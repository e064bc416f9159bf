const assert = require('node:assert/strict');
const { valueRange } = require('../model/accuracy');
const { Resize, resize } = require('../model/filters');
const { EDGES, Edge } = require('../model/mixing');
const { normalsOf, randomNormal, storedNormal, unit } = require('../model/normals');
const { Picture } = require('../model/picture');
const { assertAccurate, assertNear, assertSame, assertShape } = require('../support/compare');
const filtering = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const { COMMON_FORMATS, constantLike, formatsOf, shape, smallShapes } = require('../support/pictures');

const { SRGB, WEIGHTED, inputFor, perMixing } = filtering;

const halved = ({ width, height }) => ({ width: Math.max(1, width >> 1), height: Math.max(1, height >> 1) });

function generate({ texel }, source, options) {
  const levels = texel.generateMipmaps(source, options);
  assertSame(levels[0], source, 'level 0');
  assert.equal(levels.length, 1 + Math.floor(Math.log2(Math.max(source.width, source.height))));
  levels.slice(1).forEach((level, i) => assertShape(level, { ...source, ...halved(levels[i]) }));
  return levels;
}

/** A level in doubles, never rounded. */
function idealLevel(above, { width, height }, options) {
  const model = resize(above, width, height, options.filter ?? Resize.BOX, options);
  const { count } = above.layout;
  const values = new Float64Array(width * height * count);
  for (let i = 0; i < width * height; i++) values.set(model(i % width, Math.floor(i / width)), i * count);
  const at = (x, y) => [...values.subarray((y * width + x) * count, (y * width + x + 1) * count)];
  return { width, height, layout: above.layout, values: () => values, at };
}

function check(lab, source, options = {}) {
  const range = valueRange(source.values(), options.edgeFilter === Edge.Clamp);
  let ideal = source;
  for (const level of generate(lab, source, options).slice(1)) {
    ideal = idealLevel(ideal, level, options);
    assertAccurate(level, ideal.at, { range });
  }
}

function coverage(picture, cutoff) {
  const { count, alpha } = picture.layout;
  return (
    picture.values().filter((value, i) => i % count === alpha && value >= cutoff).length /
    (picture.width * picture.height)
  );
}

/** Thin blades of varying width with soft or hard edges, which plain filtering makes fade away. */
function foliage(size, softness) {
  return Picture.fromValues(size, (x, y) => {
    const blade = Math.sin(x / 2.3 + 3 * Math.sin(y / 17)) + 0.7 * Math.sin(x / 29 + y / 41) - 0.7;
    const alpha = Math.round(Math.min(Math.max(0.5 + blade / softness, 0), 1) * 255) / 255;
    return size.layout.channels.map((channel) => (channel === 'a' ? alpha : 0.4));
  });
}

kernelTests(module, {
  ...perMixing('each level is the unrounded level above, resized', (lab, { formats, options }) =>
    lab.each(smallShapes(lab.random, { formats, regions: 0.2 }), (small) =>
      check(lab, inputFor(lab.random, small, options), options),
    ),
  ),

  'every filter and edge follows the model'(lab) {
    const cases = Object.values(Resize).flatMap((filter) =>
      EDGES.map((edgeFilter) => ({ filter, edgeFilter })),
    );
    lab.each([...cases, ...cases], (options) => {
      const size = {
        ...lab.random.pick(COMMON_FORMATS),
        width: lab.random.pick([16, 37]),
        height: lab.random.pick([8, 21]),
      };
      check(lab, inputFor(lab.random, size), options);
    });
  },

  'powers of two, and large sizes that are none, follow the model'(lab) {
    const cases = [
      ...COMMON_FORMATS.map((format) => [
        { ...format, width: 64, height: 32 },
        lab.random.pick([{}, SRGB, WEIGHTED]),
      ]),
      [shape(1024, 512), {}],
      [shape(512, 512), SRGB],
      [shape(256, 512), { ...SRGB, ...WEIGHTED }],
      [shape(600, 392, 'RGB'), {}],
      [shape(517, 301, 'Lum', 'Float32'), {}],
      [shape(1, 4096, 'RG'), {}],
    ];
    lab.each(cases, ([size, options]) => check(lab, inputFor(lab.random, size, options), options));
  },

  'rounding error does not pile up'(lab) {
    // The mean of four codes is a tie one time in four, so a chain of rounded levels drifts.
    lab.each([{}, SRGB], (options) => {
      const source = inputFor(lab.random, shape(512, 512, 'RGB'));
      const levels = generate(lab, source, options);
      const ideal = resize(source, 16, 16, Resize.BOX, options);
      const colorAt = levels[5].colors();
      let errors = 0;
      levels[5].forEach((x, y) => (errors += Math.abs(colorAt(x, y).g - ideal(x, y)[1]) * 255));
      // One rounding is off by a quarter of a code on average; 256 samples of it stay under 0.28.
      assertNear(errors / 256, 0.25, 0.03, 'the mean error in codes');
    });
  },

  'a checkerboard of 0 and 255 gives 188 with srgb, and 128 without'(lab) {
    const board = Picture.fromValues(shape(16, 16, 'RGB'), (x, y) => Array(3).fill((x + y) % 2));
    lab.each(
      [
        [SRGB, 188],
        [{}, 128],
      ],
      ([options, code]) => {
        for (const level of generate(lab, board, options).slice(1))
          assert.deepEqual([...new Set(level.data)], [code]);
      },
    );
  },

  ...filtering.constancyTests((lab, source, edgeFilter, options) => {
    const filter = lab.random.pick(Object.values(Resize));
    return generate(lab, source, { filter, edgeFilter, ...options }).at(-1);
  }),

  'NEAREST invents no value, as ID maps need'(lab) {
    lab.each(formatsOf(['R'], ['UInt8_Int', 'UInt32_Int', 'UInt64_Int']), (format) => {
      const source = inputFor(lab.random, { ...format, width: 13, height: 6 });
      const ids = new Set(source.words);
      for (const level of generate(lab, source, { filter: Resize.NEAREST }))
        assert.ok(level.words.every((id) => ids.has(id)));
    });
  },

  "with Repeat, a tiling texture's mips tile"(lab) {
    lab.each([shape(32, 16), shape(48, 24, 'RGB')], (size) => {
      const tile = inputFor(lab.random, size);
      const fourTiles = (one) => {
        const four = new Picture({ ...one, width: 2 * one.width, height: 2 * one.height });
        four.forEach((x, y) => four.copyPixel(x, y, one, x % one.width, y % one.height));
        return four;
      };
      const options = { filter: Resize.MITCHELL, edgeFilter: Edge.Repeat };
      const [ofOne, ofFour] = [tile, fourTiles(tile)].map((source) => generate(lab, source, options));
      for (const level of [1, 2, 3]) assertSame(ofFour[level], fourTiles(ofOne[level]), `level ${level}`);
    });
  },

  'with alphaCutoff, foliage keeps its coverage within 2 points down to 16x16'(lab) {
    const cases = [
      [shape(256, 256), 1, { alphaCutoff: 0.5 }],
      [shape(256, 256), 1e-9, { alphaCutoff: 0.5, ...SRGB, ...WEIGHTED }],
      [shape(300, 270, 'LumA'), 1, { alphaCutoff: 0.9, filter: Resize.MITCHELL }],
      [shape(128, 128, 'A', 'Float16'), 0.5, { alphaCutoff: 0.1 }],
      [shape(128, 128, 'ABGR', 'UInt16_Norm'), 2, { alphaCutoff: 0.33 }],
    ];
    lab.each(cases, ([size, softness, options]) => {
      const { alphaCutoff, ...plain } = options;
      const source = foliage(size, softness);
      const wanted = coverage(source, alphaCutoff);
      const [kept, faded] = [options, plain].map((each) =>
        generate(lab, source, each).filter(({ height }) => height >= 16),
      );
      for (const level of kept)
        assertNear(coverage(level, alphaCutoff), wanted, 0.02, `the coverage of ${level}`);
      assert.ok(
        Math.abs(coverage(faded.at(-1), alphaCutoff) - wanted) > 0.04,
        'the sample needs no correction',
      );
      const { r } = source.colors()(0, 0);
      assertNear(kept.at(-1).colors()(5, 5).r, r, 1e-9, 'red');
    });
  },

  'alphaCutoff leaves opaque, empty and alphaless images alone'(lab) {
    const sources = [0, 1].map((alpha) => Picture.fromValues(shape(20, 12, 'LumA'), () => [0.4, alpha]));
    lab.each([...sources, Picture.fromValues(shape(9, 9, 'Lum'), () => [0.4])], (source) => {
      for (const alphaCutoff of [0, 0.5, 1]) {
        for (const level of generate(lab, source, { alphaCutoff }))
          assertSame(level, constantLike(source, level));
      }
    });
  },

  'normal-map mips have unit length, also with two channels'(lab) {
    const types = ['UInt8_Norm', 'SInt8_Norm', 'UInt16_Norm', 'SInt16_Norm', 'Float16', 'Float32', 'Float64'];
    lab.each(formatsOf(['RG', 'RGB', 'RGBA', 'BGR', 'ABGR'], types), (format) => {
      const size = { ...format, width: 24, height: 10 };
      const source = Picture.fromValues(size, () => storedNormal(format, randomNormal(lab.random), 0.6));
      const levels = generate(lab, source, { normalMap: true });
      const normalAt = normalsOf(source);
      const alpha = source.colors()(0, 0).a;
      assertAccurate(levels[1], (x, y) => {
        const four = [0, 1, 2, 3].map((i) => normalAt(2 * x + (i % 2), 2 * y + (i >> 1)));
        const sum = (vectors) =>
          [0, 1, 2].map((axis) => vectors.reduce((total, each) => total + each[axis], 0));
        // The four may or may not be made unit vectors before they are summed.
        const [plain, evened] = [four, four.map(unit)].map((each) =>
          storedNormal(format, unit(sum(each)), alpha),
        );
        return plain.map((value, c) => [value, evened[c]]);
      });
      const tolerance = format.type.bits === 8 ? 0.01 : format.type.bits === 16 ? 0.001 : 1e-5;
      for (const level of levels) {
        const normal = normalsOf(level);
        level.forEach((x, y) =>
          assertNear(Math.hypot(...normal(x, y)), 1, tolerance, `a length in ${level}`),
        );
      }
    });
  },

  'opposite normals average to a unit vector, not to NaN'(lab) {
    const source = Picture.fromValues(shape(2, 2, 'RGB', 'Float32'), (x) => [x, 0.5, 0.5]);
    assertNear(Math.hypot(...normalsOf(generate(lab, source, { normalMap: true })[1])(0, 0)), 1, 1e-5);
  },

  'with validityMask, a one-colour island keeps its colour on every level'(lab) {
    const isIsland = (x, y) => (x - 27) ** 2 + (y - 19) ** 2 < 130;
    const choices = [
      {},
      SRGB,
      WEIGHTED,
      { filter: Resize.MITCHELL },
      { filter: Resize.LANCZOS3, edgeFilter: Edge.Repeat },
    ];
    const sizes = [shape(64, 64), shape(75, 45, 'RGB', 'UInt16_Norm'), shape(64, 40, 'LumA', 'Float32')];
    lab.each(
      sizes.flatMap((size) => choices.map((options) => [size, options])),
      ([size, options]) => {
        const color = size.layout.channels.map((channel, c) => (channel === 'a' ? 1 : 0.8 - 0.2 * c));
        const source = Picture.fromValues(size, (x, y) => color.map((value) => (isIsland(x, y) ? value : 0)));
        const validityMask = Picture.fromValues(shape(size.width, size.height, 'Lum'), (x, y) => [
          Number(isIsland(x, y)),
        ]);
        for (const level of generate(lab, source, { validityMask, ...options }).slice(1)) {
          const touched = new Set();
          const under = (p, side) => Math.floor(((p + 0.5) * level[side]) / size[side]);
          source.forEach(
            (x, y) => isIsland(x, y) && touched.add(level.index(under(x, 'width'), under(y, 'height'))),
          );
          assertAccurate(level, (x, y) => (touched.has(level.index(x, y)) ? color : []));
        }
      },
    );
  },

  'with validityMask, what is in the gutters does not matter to the islands'(lab) {
    const mask = Picture.fromValues(shape(32, 32, 'A'), (x, y) => [Number((x + y) % 4 !== 0)]);
    const [first, second] = [0, NaN].map((gutter) =>
      Picture.fromValues(shape(32, 32, 'RG', 'Float32'), (x, y) =>
        mask.words[mask.index(x, y)] ? [x / 32, y / 32] : [gutter, 9 + gutter],
      ),
    );
    const [a, b] = [first, second].map((source) => generate(lab, source, { validityMask: mask }));
    a.slice(1).forEach((level, i) => assertSame(b[i + 1], level));
  },

  'the levels of a long and thin image follow the model'(lab) {
    const cases = [
      [shape(65_539, 1, 'R', 'Float32'), { filter: Resize.LANCZOS3, edgeFilter: Edge.Repeat }],
      [shape(1, 65_540, 'LumA', 'UInt16_Norm'), { ...SRGB, edgeFilter: Edge.Clamp }],
    ];
    lab.each(cases, ([size, options]) => check(lab, inputFor(lab.random, size, options), options));
  },
});
