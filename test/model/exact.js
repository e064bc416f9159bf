// Exact arithmetic on components. Bit patterns are unsigned BigInts. A value is a fraction { n, d } of BigInts
// with d > 0, or one of the numbers NaN, Infinity, -Infinity and -0.
const { Type } = require('./formats');

const ZERO = { n: 0n, d: 1n };
const ONE = { n: 1n, d: 1n };

const isFraction = (value) => typeof value === 'object';
const isFinite = (value) => isFraction(value) || value === 0;
const abs = (n) => (n < 0n ? -n : n);
const bitLength = (n) => (n < 0x100000000n ? 32 - Math.clz32(Number(n)) : n.toString(2).length);

function add(a, b) {
  if (!isFinite(a) || !isFinite(b)) return (isFraction(a) ? 0 : a) + (isFraction(b) ? 0 : b);
  if (!isFraction(a) || !isFraction(b)) return isFraction(a) ? a : b;
  return a.d === b.d ? { n: a.n + b.n, d: a.d } : { n: a.n * b.d + b.n * a.d, d: a.d * b.d };
}

/** Multiplies by n / d. */
const scale = (value, n, d = 1n) =>
  isFraction(value) ? { n: value.n * n, d: value.d * d } : value * Number(n);

const magnitude = (value) => (isFraction(value) ? { n: abs(value.n), d: value.d } : Math.abs(value) || ZERO);

/** The integer nearest to n / d, ties to even. */
function nearest(n, d) {
  if (n < 0n) return -nearest(-n, d);
  const quotient = n / d;
  const twiceRest = 2n * (n - quotient * d);
  return twiceRest > d || (twiceRest === d && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

const signBit = (type) => 1n << BigInt(type.bits - 1);
const infinityBits = (type) => BigInt(2 * type.bias + 1) << BigInt(type.fractionBits);

/** The place of a bit pattern in the order of its type's values: neighbours differ by 1. */
function rank(type, bits) {
  if (!type.float) return type.signed ? BigInt.asIntN(type.bits, bits) : bits;
  return bits >= signBit(type) ? signBit(type) - bits : bits;
}

function decodeFloat(type, bits) {
  const sign = bits >= signBit(type) ? -1 : 1;
  const rest = bits % signBit(type);
  if (rest >= infinityBits(type)) return rest === infinityBits(type) ? sign * Infinity : NaN;
  if (rest === 0n) return sign < 0 ? -0 : ZERO;
  const hidden = 1n << BigInt(type.fractionBits);
  const field = Number(rest / hidden);
  const n = BigInt(sign) * ((rest % hidden) + (field > 0 ? hidden : 0n));
  const exponent = BigInt(Math.max(field, 1) - type.bias - type.fractionBits);
  return exponent >= 0n ? { n: n << exponent, d: 1n } : { n, d: 1n << -exponent };
}

function encodeFloat(type, value) {
  if (Number.isNaN(value)) return infinityBits(type) | (1n << BigInt(type.fractionBits - 1));
  if (value === 0) return signBit(type);
  if (!isFraction(value)) return infinityBits(type) | (value < 0 ? signBit(type) : 0n);
  if (value.n === 0n) return 0n;
  const over = (exponent) =>
    exponent >= 0
      ? [abs(value.n), value.d << BigInt(exponent)]
      : [abs(value.n) << BigInt(-exponent), value.d];
  const guess = bitLength(abs(value.n)) - bitLength(value.d);
  const [top, bottom] = over(guess);
  const exponent = Math.max(top < bottom ? guess - 1 : guess, 1 - type.bias);
  // The hidden bit, and a carry out of the fraction, both add to the exponent field.
  const bits =
    (BigInt(exponent + type.bias - 1) << BigInt(type.fractionBits)) +
    nearest(...over(exponent - type.fractionBits));
  return (bits < infinityBits(type) ? bits : infinityBits(type) - 1n) | (value.n < 0n ? signBit(type) : 0n);
}

const clampCode = ({ minCode, maxCode }, code) =>
  code < minCode ? minCode : code > maxCode ? maxCode : code;

/** The value that a bit pattern stands for. */
function decode(type, bits) {
  return type.float ? decodeFloat(type, bits) : { n: clampCode(type, rank(type, bits)), d: type.codeOfOne };
}

/** Clamps, and rounds to the nearest value of the type. */
function encode(type, value) {
  if (type.float) return encodeFloat(type, value);
  if (isFraction(value)) {
    return BigInt.asUintN(type.bits, clampCode(type, nearest(value.n * type.codeOfOne, value.d)));
  }
  return BigInt.asUintN(type.bits, value > 0 ? type.maxCode : value < 0 ? type.minCode : 0n);
}

const scratch = new Float64Array(1);
const scratchBits = new BigUint64Array(scratch.buffer);

function fromNumber(number) {
  scratch[0] = number;
  return decode(Type.Float64, scratchBits[0]);
}

function toNumber(value) {
  scratchBits[0] = encode(Type.Float64, value);
  return scratch[0];
}

module.exports = {
  ZERO,
  ONE,
  isFraction,
  add,
  scale,
  magnitude,
  nearest,
  rank,
  decode,
  encode,
  fromNumber,
  toNumber,
};
