// The functions that map each pixel's values by a formula.
const assert = require('node:assert/strict');
const { valueRange } = require('../model/accuracy');
const { FORMATS, Layout, Type } = require('../model/formats');
const { toLinear, toSrgb } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { assertAccurate, assertSame, assertShape } = require('../support/compare');
const { COLOR_FORMATS, FLOAT_FORMATS } = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const { randomBits, randomColors, randomValues, shape, smallShapes } = require('../support/pictures');

const withLarge = (random, formats) => [...smallShapes(random, { formats }), shape(701, 403)];

/** `formula(value, channel, alpha)` gives a component; with undefined, it must keep its bits. */
function assertMapped(got, source, formula) {
  assertShape(got, source);
  const { channels, alpha } = source.layout;
  const values = source.values();
  const model = (x, y) => {
    const start = source.index(x, y);
    return channels.map((channel, c) => {
      const ideal = formula(values[start + c], channel, alpha < 0 ? 1 : values[start + alpha]);
      if (ideal === undefined)
        assert.equal(got.words[start + c], source.words[start + c], `${channel} changed`);
      return ideal ?? values[start + c];
    });
  };
  assertAccurate(got, model, { range: Math.max(valueRange(values), valueRange(got.values())) });
}

const onColor = (formula) => (value, channel, alpha) => (channel === 'a' ? undefined : formula(value, alpha));

function assertTo8Bits(got, source, low, high) {
  assertShape(got, { ...source, type: Type.UInt8_Norm });
  const { channels, count } = source.layout;
  source.values().forEach((value, i) => {
    const name = channels[i % count].replace('l', 'r');
    const mapped = low[name] === high[name] ? value : (value - low[name]) / (high[name] - low[name]);
    const ideal = Math.min(Math.max(mapped * 255, 0), 255) || 0;
    // Only a value next to a tie may go either way.
    if (Math.abs(got.data[i] - ideal) > 0.501)
      assert.fail(`${name} = ${value} gave ${got.data[i]}, not ${ideal}`);
  });
}

kernelTests(module, {
  'convertImageColorSpace follows the sRGB curve, and leaves alpha'({ each, random, texel }) {
    each(withLarge(random, COLOR_FORMATS), (size) => {
      const source = randomColors(random, size);
      assertMapped(texel.convertImageColorSpace(source, 'srgb', 'linear'), source, onColor(toLinear));
      assertMapped(texel.convertImageColorSpace(source, 'linear', 'srgb'), source, onColor(toSrgb));
    });
  },

  'every 8-bit code survives the way to linear floats and back'({ each, texel }) {
    const codes = Picture.fromBits(Layout.Lum, Type.UInt8_Norm, [...Array(256).keys()]);
    each([Type.Float16, Type.Float32, Type.UInt16_Norm], (type) => {
      const linear = texel.convertImageColorSpace(texel.convertImage(codes, 0, type.id), 'srgb', 'linear');
      assertSame(
        texel.convertImage(texel.convertImageColorSpace(linear, 'linear', 'srgb'), 0, codes.type.id),
        codes,
      );
    });
  },

  'floats above 1 follow the same curve'({ texel }) {
    const source = Picture.fromValues(shape(40, 1, 'R', 'Float32'), (x) => [1.2 ** x]);
    assertMapped(texel.convertImageColorSpace(source, 'linear', 'srgb'), source, toSrgb);
    assertMapped(texel.convertImageColorSpace(source, 'srgb', 'linear'), source, toLinear);
  },

  'the same colour space keeps every bit'({ each, random, texel }) {
    each(smallShapes(random), (small) => {
      const [source, space] = [randomBits(random, small), random.pick(['srgb', 'linear'])];
      assertSame(texel.convertImageColorSpace(source, space, space), source);
    });
  },

  'applyFactorOnImage multiplies in linear light'({ each, random, texel }) {
    each(withLarge(random, [...FORMATS, ...COLOR_FORMATS]), (size, i) => {
      const isLinear = i < FORMATS.length;
      const source = isLinear ? randomValues(random, size) : randomColors(random, size);
      const [r, g, b, a] = [2, 1, 1, 1].map((most) => most * random.next());
      const factors = { r, g, b, a, l: (r + g + b) / 3 };
      assertMapped(texel.applyFactorOnImage(source, isLinear, { r, g, b, a }), source, (value, channel) =>
        isLinear || channel === 'a' ? value * factors[channel] : toSrgb(toLinear(value) * factors[channel]),
      );
    });
  },

  'premultiplyImageAlpha multiplies colour by alpha'({ each, random, texel }) {
    each(withLarge(random, FORMATS), (size) => {
      const source = randomColors(random, size);
      assertMapped(
        texel.premultiplyImageAlpha(source),
        source,
        onColor((value, alpha) => value * alpha),
      );
    });
  },

  'unpremultiplyImageAlpha divides by alpha, and leaves the colour under 0'({ each, random, texel }) {
    each(withLarge(random, FORMATS), (size) => {
      const source = randomColors(random, size);
      const formula = onColor((value, alpha) => (alpha === 0 ? undefined : value / alpha));
      assertMapped(texel.unpremultiplyImageAlpha(source), source, formula);
    });
  },

  'convertFloat32To8BitsImage maps numbers on colour, and converts alpha plainly'({ each, random, texel }) {
    each(withLarge(random, FLOAT_FORMATS), (size, i) => {
      const source = randomValues(random, size.type.float ? size : { ...size, type: Type.Float32 });
      const given = [[], [0, 1], [-500, 2000], [2, -0.5], [7, 7]][i % 5];
      const [min = -1, max = 1] = given;
      const got = texel.convertFloat32To8BitsImage(source, given[0], given[1], i % 2 === 0);
      assertTo8Bits(got, source, { r: min, g: min, b: min, a: 0 }, { r: max, g: max, b: max, a: 1 });
    });
  },

  'convertFloat32To8BitsImage takes the colours of getImageColorRange'({ each, random, texel }) {
    const narrow = Picture.fromValues(shape(50, 1, 'RG', 'Float32'), (x) => [100_000 + x / 16, 0.25]);
    const vast = Picture.fromValues(shape(9, 1, 'R', 'Float32'), (x) => [(x - 4) * 8e37]);
    each(
      [
        narrow,
        vast,
        ...smallShapes(random, { formats: FLOAT_FORMATS }).map((small) => randomValues(random, small)),
      ],
      (source) => {
        const range = texel.getImageColorRange(source);
        assertTo8Bits(texel.convertFloat32To8BitsImage(source, ...range), source, ...range);
      },
    );
  },

  'convertFloat32To8BitsImage makes NaN 0, and clamps infinities'({ texel }) {
    const source = Picture.fromValues(shape(1, 1, 'RGBA', 'Float32'), () => [NaN, Infinity, -Infinity, 0.5]);
    assert.deepEqual([...texel.convertFloat32To8BitsImage(source).data], [0, 255, 0, 128]);
  },
});
