// Inputs and assertions that the tests of resize, blur and the transforms share.
const assert = require('node:assert/strict');
const { valueRange } = require('../model/accuracy');
const exact = require('../model/exact');
const { FORMATS } = require('../model/formats');
const { Edge } = require('../model/mixing');
const { assertAccurate, assertSame } = require('./compare');
const { extremes } = require('./edge-values');
const { constantLike, randomBits, randomColors, randomValues, smallSize } = require('./pictures');

const FLOAT_FORMATS = FORMATS.filter(({ type }) => type.float);
const ALPHA_FORMATS = FORMATS.filter(({ layout }) => layout.alpha >= 0);
/** The sRGB curve is for values from 0 to 1. */
const COLOR_FORMATS = FORMATS.filter(({ type }) => type.float || type.norm);

const OPEN_EDGES = [Edge.Extend, Edge.Repeat, Edge.Mirror];

const WEIGHTED = { alpha: 'weighted' };
const SRGB = { srgb: true };

/** Each way of mixing, with the formats to try it on. */
const MIXINGS = {
  'independent channels': { options: {}, formats: FORMATS },
  'weighted alpha': {
    options: WEIGHTED,
    formats: [...ALPHA_FORMATS, ...FORMATS.filter((_, i) => i % 17 === 5)],
  },
  srgb: { options: SRGB, formats: COLOR_FORMATS },
  'weighted alpha and srgb': {
    options: { ...WEIGHTED, ...SRGB },
    formats: COLOR_FORMATS.filter(({ layout }) => layout.alpha >= 0),
  },
};

/** One test per way of mixing. */
const perMixing = (title, check) =>
  Object.fromEntries(
    Object.entries(MIXINGS).map(([name, mixing]) => [`${title}, with ${name}`, (lab) => check(lab, mixing)]),
  );

/** One test per way of mixing. `filter(lab, source, edge, options)` calls the library. */
const constancyTests = (filter) =>
  perMixing('a constant integer image stays constant', (lab, { formats, options }) =>
    lab.each(
      formats.filter(({ type }) => !type.float),
      (format) => {
        const source = constantInput(lab.random, format);
        const got = filter(lab, source, lab.random.pick(OPEN_EDGES), options);
        assertSame(got, constantLike(source, got));
      },
    ),
  );

const inputFor = (random, shape, { alpha, srgb } = {}) =>
  (alpha || srgb ? randomColors : randomValues)(random, shape);

/** Applies the accuracy rules to a filter's result. */
function assertFiltered(got, source, edge, model, extra) {
  const range = valueRange(source.values(), edge === Edge.Clamp);
  assertAccurate(got, model, { range, before: source.region && source, ...extra });
}

/** The source, with the pixels of `whole` in its region. */
function insideRegion(source, whole) {
  const result = source.clone();
  result.forEach((x, y) => source.inRegion(x, y) && result.copyPixel(x, y, whole, x, y));
  return result;
}

/** A constant integer picture, often at the ends of its range. */
function constantInput(random, format, size = smallSize(random)) {
  const { type } = format;
  const pixel = randomBits(random, { ...format, width: 1, height: 1 });
  pixel.words.forEach((_, i) => {
    const bits = random.next() < 0.4 ? random.pick(extremes(type)) : pixel.bits(i);
    // The lowest signed normalized code is another spelling of -1, which mixing need not keep.
    pixel.setBits(i, exact.encode(type, exact.decode(type, bits)));
  });
  return constantLike(pixel, size);
}

/** A float picture with one component that is not finite. */
function spoiledInput(random, shape) {
  const picture = randomValues(random, shape);
  const bits = exact.encode(shape.type, random.pick([NaN, Infinity, -Infinity]));
  picture.setBits(random.int(0, picture.words.length - 1), bits);
  return picture;
}

function assertSpoiled(got) {
  assert.ok(!got.values().every(Number.isFinite), 'the value that is not finite has vanished');
}

module.exports = {
  COLOR_FORMATS,
  FLOAT_FORMATS,
  MIXINGS,
  OPEN_EDGES,
  SRGB,
  WEIGHTED,
  assertFiltered,
  assertSpoiled,
  constancyTests,
  constantInput,
  inputFor,
  insideRegion,
  perMixing,
  spoiledInput,
};
