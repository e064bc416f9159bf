// The functions that read colours and statistics.
const assert = require('node:assert/strict');
const { valueRange } = require('../model/accuracy');
const { convert } = require('../model/conversion');
const { FORMATS, Layout, Type } = require('../model/formats');
const { EDGES, Edge } = require('../model/mixing');
const { Picture } = require('../model/picture');
const { bilinear } = require('../model/warp');
const { assertNear } = require('../support/compare');
const { FLOAT_FORMATS } = require('../support/filtering');
const { kernelTests } = require('../support/kernels');
const { LARGE_SHAPES, randomBits, randomValues, shape, smallShapes } = require('../support/pictures');

const RGBA = [...'rgba'];

function assertColor(got, wanted, tolerance) {
  assert.deepEqual(Object.keys(got), RGBA);
  for (const name of RGBA) {
    if (!Object.is(got[name], wanted[name]))
      assertNear(got[name], wanted[name], tolerance(wanted[name]), name);
  }
}

/** A wide normalized code may be one unit in the last place off as a double, in the model too. */
const reading = (type) => (value) => (type.norm && type.bits >= 32 ? Math.abs(value) * 2 ** -51 : 0);

/** Folds each of R, G, B and A over the image, skipping NaN. */
function fold(source, start, step) {
  const values = source.values();
  const { channels, count } = source.layout;
  const entries = RGBA.map((name) => {
    const c = channels.findIndex((channel) => channel === name || (channel === 'l' && name !== 'a'));
    if (c < 0) return [name, name === 'a' ? 1 : 0];
    let [result, seen] = [start, 0];
    for (let i = c; i < values.length; i += count)
      if (!Number.isNaN(values[i])) result = step(result, values[i], ++seen);
    return [name, seen > 0 ? result : 0];
  });
  return Object.fromEntries(entries);
}

function comparison(a, b) {
  const has = ({ layout }, name) =>
    layout.channels.includes(name) || (name !== 'a' && layout.channels.includes('l'));
  const names = RGBA.filter((name) => has(a, name) || has(b, name));
  const [colorOfA, colorOfB] = [a.colors(), b.colors()];
  let [maxError, squares, differingPixels] = [0, 0, 0];
  a.forEach((x, y) => {
    const [first, second] = [colorOfA(x, y), colorOfB(x, y)];
    const errors = names.map((name) => Math.abs(first[name] - second[name]));
    maxError = Math.max(maxError, ...errors);
    for (const error of errors) squares += error * error;
    if (errors.some((error) => error > 0)) differingPixels++;
  });
  const rmse = Math.sqrt(squares / (a.width * a.height * names.length));
  return { maxError, rmse, psnr: -20 * Math.log10(rmse), differingPixels };
}

const EQUAL = { maxError: 0, rmse: 0, psnr: Infinity, differingPixels: 0 };

kernelTests(module, {
  'getImagePixelColor reads RGBA, and getImageColorBilinear the same at whole positions'({
    each,
    random,
    texel,
  }) {
    each(smallShapes(random, { regions: 0.3, rounds: 2 }), (small) => {
      const source = randomBits(random, small);
      const [x, y] = [random.int(0, small.width - 1), random.int(0, small.height - 1)];
      const got = texel.getImagePixelColor(source, x, y);
      assertColor(got, source.colors()(x, y), reading(small.type));
      assert.deepEqual(texel.getImageColorBilinear(source, x, y, random.pick(EDGES)), got);
    });
  },

  'getImageColorBilinear follows the model, inside and far outside'({ each, random, texel }) {
    each(smallShapes(random, { regions: 0.3, rounds: 2 }), (small) => {
      const source = randomValues(random, small);
      const position = (length) =>
        (random.next() * 1.4 - 0.2) * length + random.pick([0, 0, 0, -1000, 2 ** 35]);
      const [x, y, edge] = [
        position(small.width),
        position(small.height),
        random.pick([...EDGES, undefined]),
      ];
      const sample = bilinear(source, edge ?? Edge.Clamp)(x, y);
      const pixel = Picture.fromValues({ ...small, width: 1, height: 1, type: Type.Float64 }, () => sample);
      const range = valueRange(source.values(), true);
      assertColor(texel.getImageColorBilinear(source, x, y, edge), pixel.colors()(0, 0), () => 1e-12 * range);
    });
  },

  'getImageColorRange gives each component its extremes, and skips NaN'({ each, random, texel }) {
    each([...smallShapes(random, { regions: 0.3 }), ...LARGE_SHAPES.slice(3)], (size) => {
      const source = randomBits(random, size);
      const [min, max] = texel.getImageColorRange(source);
      assertColor(
        min,
        fold(source, Infinity, (a, b) => Math.min(a, b)),
        reading(size.type),
      );
      assertColor(
        max,
        fold(source, -Infinity, (a, b) => Math.max(a, b)),
        reading(size.type),
      );
    });
  },

  'getImageColorRange finds one pixel anywhere in a large image'({ each, random, texel }) {
    const source = new Picture(shape(1031, 517, 'RGB'));
    each([0, source.data.length - 1, random.int(0, source.data.length - 1)], (i) => {
      source.data.fill(51)[i] = 255;
      assert.deepEqual(texel.getImageColorRange(source)[1], {
        r: 0.2,
        g: 0.2,
        b: 0.2,
        a: 1,
        ['rgb'[i % 3]]: 1,
      });
    });
  },

  'NaN is skipped, and with nothing else the range is 0'({ each, texel }) {
    each(
      FLOAT_FORMATS.filter(({ layout }) => layout === Layout.RGB),
      (format) => {
        const source = Picture.fromValues({ ...format, width: 37, height: 1 }, (x) => [
          NaN,
          x % 2 ? 3 : NaN,
          x ? -1 : -Infinity,
        ]);
        assert.deepEqual(texel.getImageColorRange(source), [
          { r: 0, g: 3, b: -Infinity, a: 1 },
          { r: 0, g: 3, b: -1, a: 1 },
        ]);
        const { g, b } = texel.getImageAverageColor(source);
        assert.deepEqual([g, b], [3, -Infinity]);
      },
    );
  },

  'getImageAverageColor is the mean in doubles'({ each, random, texel }) {
    each([...smallShapes(random, { regions: 0.3 }), ...LARGE_SHAPES], (size) => {
      const source = randomValues(random, size);
      const wanted = fold(source, 0, (mean, value, seen) => mean + (value - mean) / seen);
      const range = valueRange(source.values());
      assertColor(texel.getImageAverageColor(source), wanted, () => 1e-9 * range);
    });
  },

  'compareImages measures real values across formats'({ each, random, texel }) {
    each([...smallShapes(random, { regions: 0.3 }), shape(521, 301, 'RGB')], (size, i) => {
      const a = randomValues(random, size);
      const b = randomValues(random, i % 2 ? { ...size, ...random.pick(FORMATS) } : size);
      if (i % 2 === 0) b.data.set(a.data.subarray(0, a.pixelBytes * size.width));
      const [got, wanted] = [texel.compareImages(a, b), comparison(a, b)];
      assert.deepEqual(Object.keys(got), Object.keys(wanted));
      for (const [name, value] of Object.entries(wanted)) {
        assertNear(got[name], value, Number.isFinite(value) ? 1e-9 * Math.max(1, Math.abs(value)) : 0, name);
      }
    });
  },

  'compareImages finds the same values equal, in any format'({ each, random, texel }) {
    each(smallShapes(random), (small) => {
      const source = randomBits(random, small);
      assert.deepEqual(texel.compareImages(source, source.clone()), EQUAL);
    });
    const bytes = randomBits(random, shape(19, 14, 'RGB'));
    each([Type.UInt16_Norm, Type.UInt32_Norm, Type.Float64], (type) =>
      assert.deepEqual(texel.compareImages(bytes, convert(bytes, Layout.ABGR, type)), EQUAL),
    );
  },

  'compareImages sees NaN beside a number, and the last bit of 64'({ texel }) {
    const [nan, one] = [NaN, 1].map((value) =>
      Picture.fromValues(shape(1, 1, 'R', 'Float32'), () => [value]),
    );
    const { maxError, differingPixels } = texel.compareImages(nan, one);
    assert.deepEqual([maxError, differingPixels], [Infinity, 1]);
    const [even, odd] = [0n, 1n].map((last) =>
      Picture.fromBits(Layout.R, Type.UInt64_Int, [2n ** 53n + last]),
    );
    assert.deepEqual(texel.compareImages(even, odd), {
      maxError: 1,
      rmse: 1,
      psnr: texel.compareImages(odd, even).psnr,
      differingPixels: 1,
    });
  },
});
