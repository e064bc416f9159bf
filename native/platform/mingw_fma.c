// A fused multiply-add that rounds once. MinGW's does not, and exact conversions on SSE2 rely on it.
#include <math.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 Wide;

// digits * 2^exponent
typedef struct {
  Wide digits;
  int exponent;
  int negative;
} Term;

static Term split(double value) {
  int exponent;
  const double fraction = frexp(fabs(value), &exponent);
  return (Term){(uint64_t)(fraction * 0x1p53), exponent - 53, value < 0};
}

// The lowest bit records whether anything was lost.
static Wide shiftDown(Wide digits, int bits) {
  if (bits >= 128) return digits != 0;
  return digits >> bits | (digits >> bits << bits != digits);
}

static Term add(Term a, Term b) {
  const int exponent = a.exponent > b.exponent ? a.exponent : b.exponent;
  const Wide x = shiftDown(a.digits, exponent - a.exponent);
  const Wide y = shiftDown(b.digits, exponent - b.exponent);
  if (a.negative == b.negative) return (Term){x + y, exponent, a.negative};
  return x > y ? (Term){x - y, exponent, a.negative} : (Term){y - x, exponent, b.negative};
}

static double nearest(Term term) {
  if (term.digits == 0) return 0;
  const uint64_t high = (uint64_t)(term.digits >> 64);
  const int length = high ? 128 - __builtin_clzll(high) : 64 - __builtin_clzll((uint64_t)term.digits);
  const int normal = term.exponent + length - 53;
  const int exponent = normal > -1074 ? normal : -1074;
  // Two bits below the last place decide the rounding.
  const int shift = exponent - 2 - term.exponent;
  const uint64_t quarters = (uint64_t)(shift > 0 ? shiftDown(term.digits, shift) : term.digits << -shift);
  const double magnitude = ldexp((double)((quarters + 1 + (quarters >> 2 & 1)) >> 2), exponent);
  return term.negative ? -magnitude : magnitude;
}

double fma(double x, double y, double z) {
  if (!isfinite(x) || !isfinite(y) || x == 0 || y == 0) return x * y + z;
  if (!isfinite(z)) return z;
  if (z == 0) return x * y;
  const Term a = split(x);
  const Term b = split(y);
  const Term c = split(z);
  // Both end below bit 126, which leaves room for a carry.
  const Term product = {a.digits * b.digits << 20, a.exponent + b.exponent - 20, a.negative != b.negative};
  return nearest(add(product, (Term){c.digits << 73, c.exponent - 73, c.negative}));
}
