// How far a filter's result may be from the same filter in doubles, rounded once.
const { Type } = require('./formats');

/** The span of a picture's finite values, and 0. `Clamp` edges add the value 1. */
function valueRange(values, withOne = false) {
  let [low, high] = [0, withOne ? 1 : 0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return high - low;
}

const halfPlace = (value) => 2 ** (Math.max(Math.floor(Math.log2(Math.abs(value))), -14) - 10);

/**
 * Returns `limit(ideal, direction)`: the lowest (-1) or highest (1) stored value that may stand for `ideal`.
 * `share` is a further allowance, as a share of `range`.
 */
function limits(type, range, share = 0) {
  if (type.float) {
    const slack = Math.max({ 16: 1e-4, 32: 1e-5, 64: 1e-12 }[type.bits], share) * range;
    return (ideal, direction) => {
      const value = Math.min(Math.max(ideal, -type.largest), type.largest);
      if (type !== Type.Float16) return value + direction * slack;
      const place = halfPlace(value);
      return Math.round(value / place) * place + direction * Math.max(place, slack);
    };
  }
  const [one, min, max] = [type.codeOfOne, type.minCode, type.maxCode].map(Number);
  // The thousandth only absorbs the division back to a real value.
  const codes = Math.max(1, Math.max(type.bits > 16 ? 1e-12 : 0, share) * range * one) + 0.001;
  return (ideal, direction) =>
    (Math.round(Math.min(Math.max(ideal * one, min), max)) + direction * codes) / one;
}

module.exports = { valueRange, limits };
