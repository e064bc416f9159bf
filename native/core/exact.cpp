#include "core/exact.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace texelkit {
namespace {

template <class T>
Int128 read(const uint8_t* from) {
  T code;
  std::memcpy(&code, from, sizeof code);
  return code;
}

void storeClamped(const TypeInfo& type, bool negative, UInt128 magnitude, uint8_t* to) {
  const uint64_t limit = negative ? 0 - static_cast<uint64_t>(type.minCode()) : type.maxCode();
  const uint64_t clamped = magnitude < limit ? static_cast<uint64_t>(magnitude) : limit;
  const uint64_t code = negative ? 0 - clamped : clamped;
  std::memcpy(to, &code, static_cast<size_t>(type.bytes));
}

UInt128 roundedToEven(UInt128 quotient, UInt128 remainder, UInt128 divisor) {
  const UInt128 rest = divisor - remainder;
  return remainder > rest || (remainder == rest && (quotient & 1) != 0) ? quotient + 1 : quotient;
}

}  // namespace

Int128 readCode(const TypeInfo& type, const uint8_t* from) {
  constexpr Int128 (*readers[])(const uint8_t*) = {read<uint8_t>,  read<int8_t>,   read<uint16_t>,
                                                   read<int16_t>,  read<uint32_t>, read<int32_t>,
                                                   read<uint64_t>, read<int64_t>};
  return std::max<Int128>(readers[static_cast<size_t>(type.storage)](from), type.minCode());
}

void storeRatio(const TypeInfo& type, Int128 numerator, uint64_t factor, UInt128 divisor, uint8_t* to) {
  const UInt128 product = static_cast<UInt128>(numerator < 0 ? -numerator : numerator) * factor;
  const UInt128 quotient = product / divisor;
  storeClamped(type, numerator < 0, roundedToEven(quotient, product - quotient * divisor, divisor), to);
}

void storeReal(const TypeInfo& type, double value, uint8_t* to) {
  const double magnitude = std::isnan(value) ? 0 : std::fabs(value);
  if (magnitude >= (type.isNormalized ? 1 : 0x1p64)) return storeClamped(type, value < 0, ~UInt128{0}, to);

  // magnitude = significand * 2^-shift, exactly.
  int exponent = 0;
  const auto significand = static_cast<uint64_t>(std::frexp(magnitude, &exponent) * 0x1p53);
  const int shift = std::min(53 - exponent, 127);
  const UInt128 product = UInt128{significand} * type.unitCode();
  if (shift <= 0) return storeClamped(type, value < 0, product << -shift, to);
  const UInt128 divisor = UInt128{1} << shift;
  storeClamped(type, value < 0, roundedToEven(product >> shift, product & (divisor - 1), divisor), to);
}

}  // namespace texelkit
