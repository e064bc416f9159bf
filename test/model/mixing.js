// What all filters share: edges, linear light and alpha weighting, in doubles.
// A tap is [index, weight]; the index -1 is the colour beyond a `Clamp` edge.

const Edge = { Clamp: 0, Extend: 1, Repeat: 2, Mirror: 3 };
const EDGES = Object.values(Edge);

const modulo = (i, n) => ((i % n) + n) % n;

function edgeIndex(i, length, edge) {
  if (i >= 0 && i < length) return i;
  if (edge === Edge.Clamp) return -1;
  if (edge === Edge.Extend) return i < 0 ? 0 : length - 1;
  if (edge === Edge.Repeat) return modulo(i, length);
  const folded = modulo(i, 2 * length);
  return folded < length ? folded : 2 * length - 1 - folded;
}

/** Brings taps inside the image, joins those that meet, and makes the weights sum to 1. */
function foldTaps(taps, length, edge) {
  const total = taps.reduce((sum, [, weight]) => sum + weight, 0);
  const folded = new Map();
  for (const [i, weight] of taps) {
    const index = edgeIndex(i, length, edge);
    folded.set(index, (folded.get(index) ?? 0) + weight / total);
  }
  return [...folded];
}

const toLinear = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
const toSrgb = (v) => (v <= 0.0031308 ? v * 12.92 : 1.055 * v ** (1 / 2.4) - 0.055);

/** The sRGB curve is not defined below 0: it may go on straight, or be mirrored. */
const encoded = (v) => (v < 0 ? [toSrgb(v), -toSrgb(-v)] : toSrgb(v));

// A filter with negative lobes can cancel alpha. Dividing by what is left magnifies any rounding without bound.
const CANCELLED = 1 / 32;

/**
 * Sums of a source's pixels. A sum has the plain components, then the components times alpha, then alpha under
 * the weights' magnitudes.
 *
 * @param source { width, height, layout, values() }
 */
function mixer(source, { srgb = false, alpha: mode } = {}) {
  const { count, alpha } = source.layout;
  const weighted = mode === 'weighted' && alpha >= 0 && count > 1;
  const values = source.values().slice();
  for (let i = 0; srgb && i < values.length; i++) if (i % count !== alpha) values[i] = toLinear(values[i]);
  const beyond = Float64Array.from({ length: count }, (_, c) => (c === alpha ? 1 : 0));
  const lanes = 2 * count + 1;

  return {
    newSum: () => new Float64Array(lanes),
    addPixel(sum, x, y, weight) {
      const inside = x >= 0 && y >= 0;
      const from = inside ? values : beyond;
      const start = inside ? (y * source.width + x) * count : 0;
      for (let c = 0; c < count; c++) sum[c] += weight * from[start + c];
      if (!weighted) return;
      for (let c = 0; c < count; c++) sum[count + c] += weight * from[start + alpha] * from[start + c];
      sum[lanes - 1] += Math.abs(weight) * from[start + alpha];
    },
    addSum(sum, other, weight) {
      for (let c = 0; c < lanes - 1; c++) sum[c] += weight * other[c];
      sum[lanes - 1] += Math.abs(weight) * other[lanes - 1];
    },
    finish(sum) {
      const pixel = [];
      for (let c = 0; c < count; c++) {
        let value = sum[c];
        if (weighted && c !== alpha && sum[lanes - 1] !== 0) {
          value = sum[alpha] > CANCELLED * sum[lanes - 1] ? sum[count + c] / sum[alpha] : NaN;
        }
        pixel.push(srgb && c !== alpha ? encoded(value) : value);
      }
      return pixel;
    },
  };
}

function remembered(compute) {
  const known = [];
  return (i) => (known[i] ??= compute(i));
}

/** The model (x, y) => components of a separable filter. It is quick along a row or along a column. */
function separable(source, tapsOfX, tapsOfY, options) {
  const mix = mixer(source, options);
  const [tapsX, tapsY] = [remembered(tapsOfX), remembered(tapsOfY)];
  let line = {};
  let previousX;
  return (x, y) => {
    if (line.x !== x && line.y !== y) line = x === previousX ? { x, sums: [] } : { y, sums: [] };
    previousX = x;
    const alongRow = line.y === y;
    const sum = mix.newSum();
    for (const [i, weight] of alongRow ? tapsX(x) : tapsY(y)) {
      if (!line.sums[i + 1]) {
        const across = (line.sums[i + 1] = mix.newSum());
        if (alongRow) for (const tap of tapsY(y)) mix.addPixel(across, i, tap[0], tap[1]);
        else for (const tap of tapsX(x)) mix.addPixel(across, tap[0], i, tap[1]);
      }
      mix.addSum(sum, line.sums[i + 1], weight);
    }
    return mix.finish(sum);
  };
}

module.exports = { Edge, EDGES, edgeIndex, foldTaps, mixer, separable, toLinear, toSrgb };
