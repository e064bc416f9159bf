// Integer components in 128-bit arithmetic, for the cases where a double is too short.
#pragma once

#include <cstdint>

#include "core/pixel_format.h"

#ifdef _MSC_VER
#include <__msvc_int128.hpp>
#endif

namespace texelkit {

#ifdef _MSC_VER
using Int128 = std::_Signed128;
using UInt128 = std::_Unsigned128;
#else
__extension__ using Int128 = __int128;
__extension__ using UInt128 = unsigned __int128;
#endif

// A normalized type's spare lowest code reads as the one above it.
Int128 readCode(const TypeInfo& type, const uint8_t* from);

// Stores numerator * factor / divisor, rounded to nearest even and clamped. |numerator| * factor < 2^128.
void storeRatio(const TypeInfo& type, Int128 numerator, uint64_t factor, UInt128 divisor, uint8_t* to);

// Stores the code nearest to a real value.
void storeReal(const TypeInfo& type, double value, uint8_t* to);

}  // namespace texelkit
