const assert = require('node:assert/strict');
const { valueRange } = require('../model/accuracy');
const { colorPixel } = require('../model/conversion');
const { dilate, usedPixels } = require('../model/dilation');
const { FORMATS, Layout, Type } = require('../model/formats');
const { EDGES, Edge } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { assertAccurate, assertSame } = require('../support/compare');
const { kernelTests } = require('../support/kernels');
const { COMMON_FORMATS, randomValues, shape, smallShapes } = require('../support/pictures');

const NOTHING = { r: 0, g: 0, b: 0, a: 0 };
/** Its Lum is exact in doubles, so it has one code in every format. */
const PINK = { r: 1, g: 0, b: 0.5, a: 1 };

/** A few discs, or scattered single pixels. */
function islands(random, { width, height }) {
  const discs = Array.from({ length: random.int(1, 4) }, () => [
    random.int(0, width - 1),
    random.int(0, height - 1),
    (random.next() * Math.min(width, height)) / 3,
  ]);
  const dust = random.pick([0, 0, 0.3]);
  return (x, y) =>
    discs.some(([cx, cy, r]) => (x - cx) ** 2 + (y - cy) ** 2 <= r * r) || random.next() < dust;
}

function withGutters(random, size, unusedColor, isUsed = islands(random, size)) {
  const source = randomValues(random, size);
  const { alpha } = size.layout;
  const gutter = colorPixel(unusedColor === 'transparent' ? NOTHING : unusedColor, size);
  source.forEach((x, y) => {
    if (isUsed(x, y)) return;
    if (unusedColor !== 'transparent') source.copyPixel(x, y, gutter, 0, 0);
    else if (alpha >= 0) source.setBits(source.index(x, y) + alpha, 0n);
  });
  return source;
}

/** Used pixels have one colour component with the least value there is. Alpha is noise, unless it is all. */
function maskFor(random, { width, height }) {
  const mask = new Picture({ width, height, ...random.pick(FORMATS) });
  const { count, alpha } = mask.layout;
  const deciding = [...Array(count).keys()].filter((c) => c !== alpha || count === 1);
  const isUsed = islands(random, mask);
  mask.forEach((x, y) => {
    if (alpha >= 0 && count > 1) mask.setBits(mask.index(x, y) + alpha, BigInt(random.int(0, 1)));
    if (isUsed(x, y)) mask.setBits(mask.index(x, y) + random.pick(deciding), 1n);
  });
  return mask;
}

function check({ random, texel }, source, { unusedColor, rings, mask, edgeFilter, keepAlpha }) {
  const options = { edgeFilter, keepAlpha };
  const got = texel.fillUnusedPixels(source, unusedColor, rings, mask, random.next() < 0.5, options);
  const wraps = edgeFilter === Edge.Repeat;
  const wanted = dilate(source, { unusedColor: unusedColor ?? NOTHING, rings, mask, wraps, keepAlpha });
  if (!source.type.float) return assertSame(got, wanted);

  // A float mean depends on the order of its sum, so filled pixels get a filter's accuracy.
  const values = wanted.values();
  const model = (x, y) => [...values.subarray(wanted.index(x, y), wanted.index(x + 1, y))];
  assertAccurate(got, model, { range: valueRange(values), before: source });
  const used = usedPixels(source, unusedColor ?? NOTHING, mask);
  const kept = got.clone();
  kept.forEach((x, y) => used[y * source.width + x] && kept.copyPixel(x, y, source, x, y));
  assertSame(got, kept, 'a used pixel');
}

const anyOptions = (random) => ({
  rings: random.pick([-1, -1, 0, 1, 2, 5, 2 ** 40]),
  edgeFilter: random.pick([...EDGES, Edge.Repeat]),
  keepAlpha: random.next() < 0.3,
});

kernelTests(module, {
  'every format is filled as the model fills it'(lab) {
    const { random } = lab;
    const formats = [...FORMATS, ...COMMON_FORMATS, ...COMMON_FORMATS];
    lab.each(smallShapes(random, { formats, regions: 0.25 }), (small) => {
      const unusedColor = random.pick([NOTHING, PINK, 'transparent']);
      check(lab, withGutters(random, small, unusedColor), { unusedColor, ...anyOptions(random) });
    });
  },

  'a mask of any format decides by its colour, or by alpha if it has nothing else'(lab) {
    const { random } = lab;
    lab.each(smallShapes(random, { regions: 0.25 }), (small) =>
      check(lab, withGutters(random, small, NOTHING), {
        mask: maskFor(random, small),
        ...anyOptions(random),
      }),
    );
  },

  'the defaults fill all that is (0, 0, 0, 0)'(lab) {
    check(
      lab,
      withGutters(lab.random, shape(31, 17), NOTHING, (x, y) => x + y < 3),
      {},
    );
  },

  'a ring takes nothing from itself, and ties go to even'({ texel }) {
    const source = Picture.fromBits(Layout.Lum, Type.UInt8_Norm, [10, 0, 0, 0, 15, 0, 0, 40, 0, 41]);
    assert.deepEqual(
      [...texel.fillUnusedPixels(source, NOTHING, 1).data],
      [10, 10, 0, 15, 15, 15, 40, 40, 40, 41],
    );
    assert.deepEqual([...texel.fillUnusedPixels(source).data], [10, 10, 12, 15, 15, 15, 40, 40, 40, 41]);
  },

  'equal means equal in value: -0 is 0, and both lowest signed codes are -1'({ texel }) {
    const half = Picture.fromBits(Layout.R, Type.Float16, [0x3c00, 0x8000, 0]);
    assert.deepEqual([...texel.fillUnusedPixels(half).values()], [1, 1, 1]);
    const signed = Picture.fromBits(Layout.R, Type.SInt8_Norm, [5, -128, -127]);
    assert.deepEqual([...texel.fillUnusedPixels(signed, { ...NOTHING, r: -1 }).data], [5, 5, 5]);
    const grey = Picture.fromBits(Layout.Lum, Type.UInt8_Norm, [7, 8, 9]);
    assert.deepEqual([...texel.fillUnusedPixels(grey, NOTHING, -1, half).data], [7, 7, 7]);
  },

  'with no used pixel, or no unused one, nothing changes'({ each, random, texel }) {
    each(smallShapes(random, { formats: COMMON_FORMATS }), (small) => {
      const source = randomValues(random, small);
      for (const value of [0, 1]) {
        const mask = Picture.fromValues(shape(small.width, small.height, 'Lum'), () => [value]);
        assertSame(texel.fillUnusedPixels(source, NOTHING, -1, mask), source);
      }
    });
  },

  'an image can be its own mask'(lab) {
    const source = withGutters(lab.random, shape(25, 14), { ...NOTHING, a: 1 });
    check(lab, source, { mask: source });
  },

  // Lines are filled in bands and strips, and what is filled in one depends on the one before.
  'gutters that cross bands, strips and wrapping edges are filled whole'(lab) {
    const { random } = lab;
    const sizes = [
      shape(640, 450, 'Lum'),
      shape(450, 700, 'RGB'),
      shape(577, 320, 'LumA', 'Float16'),
      shape(40, 4000, 'RGBA'),
      shape(4000, 40, 'R', 'UInt16_Norm'),
    ];
    lab.each(sizes, (size) => {
      const [dx, dy, slope] = [random.int(0, 149), random.int(0, 129), random.pick([0, 0.1, 1])];
      const isUsed = (x, y) => (x + dx + Math.floor(slope * y)) % 150 < 90 && (y + dy) % 130 < 95;
      const options = { rings: random.pick([-1, 20]), edgeFilter: random.pick([Edge.Extend, Edge.Repeat]) };
      check(lab, withGutters(random, size, NOTHING, isUsed), options);
    });
  },

  'large images have no seams'(lab) {
    const { random } = lab;
    const stripes = (x, y) => (x + 2 * y) % 97 > 9 && x % 131 > 5;
    const cases = [
      [shape(701, 403), stripes, { rings: -1 }],
      [
        shape(523, 611, 'Lum', 'UInt16_Norm'),
        (x, y) => x % 90 < 70 && y % 75 < 50,
        { rings: 3, edgeFilter: Edge.Repeat },
      ],
      [
        shape(263, 257, 'Lum'),
        (x, y) => (x * 7 + y * y) % 9973 === 0,
        { rings: -1, edgeFilter: Edge.Repeat },
      ],
      [shape(66_000, 1, 'Lum'), (x) => x === 100, { rings: -1 }],
      [shape(1, 66_000, 'Lum'), (_, y) => y === 100, { rings: 65_533 }],
    ];
    lab.each(cases, ([large, isUsed, options]) =>
      check(lab, withGutters(random, large, NOTHING, isUsed), options),
    );
  },
});
