// The components most likely to be converted wrongly.
const exact = require('../model/exact');

const NOTABLE = [
  0,
  0.5,
  1,
  1.5,
  2.5,
  1 / 3,
  255,
  65504,
  65520,
  1e6,
  2 ** 24,
  2 ** 53,
  2 ** 63,
  2 ** 64,
  1e39,
];

const randomPattern = (random, type) =>
  BigInt.asUintN(type.bits, (BigInt(random.int(0, 2 ** 32 - 1)) << 32n) | BigInt(random.int(0, 2 ** 32 - 1)));

/** Zeros, extremes and subnormals; of floats also infinities, and quiet and signalling NaNs with payloads. */
function extremes(type) {
  const sign = 1n << BigInt(type.bits - 1);
  const positive = [0n, 1n, 2n, sign - 2n, sign - 1n];
  if (type.float) {
    const [infinity, nan] = [Infinity, NaN].map((value) => exact.encode(type, value));
    const smallestNormal = 1n << BigInt(type.fractionBits);
    positive.push(smallestNormal - 1n, smallestNormal, infinity - 1n, infinity, infinity + 1n, nan, nan + 5n);
  }
  return positive.flatMap((bits) => [bits, bits | sign]);
}

/** Values halfway between two neighbours of `to`, mostly where `from` has values too. */
function ties(random, from, to) {
  const reachable = Array.from({ length: 20 }, (_, i) => {
    const value = exact.decode(
      from,
      randomPattern(random, from) >> BigInt(i % 2 ? random.int(0, from.bits) : 0),
    );
    return exact.encode(to, i % 4 === 0 ? exact.fromNumber(random.next() * 2 - 1) : value);
  });
  return [...extremes(to), ...reachable].map((bits) => {
    const [low, high] = [bits, BigInt.asUintN(to.bits, bits + 1n)].map((each) => exact.decode(to, each));
    return exact.scale(exact.add(low, high), 1n, 2n);
  });
}

/** Bit patterns of `from` at and beside everything that matters on the way to `to`. */
function edgeValues(random, from, to) {
  const notable = NOTABLE.flatMap((value) => [value, -value]).map(exact.fromNumber);
  const near = [...notable, ...ties(random, from, to)].flatMap((value) => {
    const bits = exact.encode(from, value);
    return [-1n, 0n, 1n].map((step) => BigInt.asUintN(from.bits, bits + step));
  });
  const any = Array.from({ length: 16 }, () => randomPattern(random, from));
  return [...new Set([...extremes(from), ...near, ...any])];
}

module.exports = { edgeValues, extremes };
