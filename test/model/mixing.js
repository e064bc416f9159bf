// What all filters share: edges, linear light and alpha weighting, in doubles.
// Taps are { indices, weights }; the index -1 is the colour beyond a `Clamp` edge.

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

/** The taps of weights that start at pixel `first`: inside the image, joined where they meet, summing to 1. */
function foldTaps(first, weights, length, edge) {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const taps = { indices: [], weights: [] };
  const places = [];
  weights.forEach((weight, k) => {
    const index = edgeIndex(first + k, length, edge);
    const isAlone = first >= 0 && first + weights.length <= length;
    const place = isAlone ? k : (places[index + 1] ??= taps.indices.length);
    taps.indices[place] = index;
    taps.weights[place] = (taps.weights[place] ?? 0) + weight / total;
  });
  return taps;
}

const toLinear = (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
const toSrgb = (v) => (v <= 0.0031308 ? v * 12.92 : 1.055 * v ** (1 / 2.4) - 0.055);

/** The sRGB curve is not defined below 0, so only the sign of an undershoot is known. */
const encoded = (v) => (v < 0 ? [-Number.MAX_VALUE, 0] : toSrgb(v));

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
  const values = srgb ? source.values().slice() : source.values();
  for (let i = 0; srgb && i < values.length; i++) if (i % count !== alpha) values[i] = toLinear(values[i]);
  const beyond = Float64Array.from({ length: count }, (_, c) => (c === alpha ? 1 : 0));
  const lanes = (weighted ? 2 * count : count) + 1;
  // -0 adds nothing, and makes V8 store the lanes as doubles from the start.
  const zeros = Array.from({ length: lanes }, () => -0);

  return {
    newSum: () => zeros.slice(),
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
  function sumAcross(i, { indices, weights }, isColumn) {
    const sum = mix.newSum();
    for (let k = 0; k < indices.length; k++) {
      mix.addPixel(sum, isColumn ? i : indices[k], isColumn ? indices[k] : i, weights[k]);
    }
    return sum;
  }

  let line = {};
  let previousX;
  return (x, y) => {
    if (line.x !== x && line.y !== y) {
      const sums = Array(Math.max(source.width, source.height) + 1);
      line = x === previousX ? { x, y: -1, sums } : { x: -1, y, sums };
    }
    previousX = x;
    const alongRow = line.y === y;
    const sum = mix.newSum();
    const [along, across] = alongRow ? [tapsX(x), tapsY(y)] : [tapsY(y), tapsX(x)];
    for (let k = 0; k < along.indices.length; k++) {
      const i = along.indices[k];
      mix.addSum(sum, (line.sums[i + 1] ??= sumAcross(i, across, alongRow)), along.weights[k]);
    }
    return mix.finish(sum);
  };
}

module.exports = { Edge, EDGES, edgeIndex, foldTaps, mixer, separable, toLinear, toSrgb };
