// Rows of stored components to and from a working type W, float or double. The working values are codes:
// 255 stays 255. Float serves the types that TypeInfo::fitsFloat names. No function here touches memory
// beyond the counts that it is given, and input and output must not overlap.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "core/pixel_format.h"

namespace texelkit {

// Says for each byte of an output pixel which byte of the input pixel it is, or which constant.
struct ByteShuffle {
  static constexpr uint8_t kConstant = 0x80;

  size_t inBytes = 0;
  size_t outBytes = 0;
  // Both continue over as many whole pixels as fit in 16 bytes.
  std::array<uint8_t, kMaxPixelBytes> source{};
  std::array<uint8_t, kMaxPixelBytes> constant{};
};

template <class W>
struct RowKernelsOf {
  static constexpr size_t kStorages = static_cast<size_t>(Storage::F64) + 1;

  void (*load[kStorages])(const uint8_t* from, W* to, size_t count, int64_t lowest, W divisor);
  void (*store[kStorages])(const W* from, uint8_t* to, size_t count, int64_t lowest, W factor);
  // From RGBA to Lum, or to LumA with `withAlpha`. Without `mean`, Lum is the sum and alpha is tripled.
  // Works on whole vectors: both arrays need room for 16 more pixels.
  void (*toLum)(const W* rgba, W* out, size_t pixels, bool withAlpha, bool mean);
  // In place, on whole vectors.
  void (*divide)(W* values, size_t count, W divisor);
};

struct RowKernels {
  RowKernelsOf<float> floats;
  RowKernelsOf<double> doubles;
  void (*shuffle)(const ByteShuffle&, const uint8_t* from, uint8_t* to, size_t pixels);
};

const RowKernels& rowKernels();

// The half of a kernel table that works in W.
template <class W, class Table>
const auto& kernelsFor(const Table& table) {
  if constexpr (std::is_same_v<W, float>) {
    return table.floats;
  } else {
    return table.doubles;
  }
}

// Loads code / divisor. Only integer types take a divisor.
template <class W>
void loadRow(ComponentType type, const uint8_t* from, W* to, size_t count,
             std::type_identity_t<W> divisor = 1) {
  const TypeInfo& stored = info(type);
  kernelsFor<W>(rowKernels())
      .load[static_cast<size_t>(stored.storage)](from, to, count, stored.minCode(), divisor);
}

// Stores value * factor, rounded once and clamped. Only integer types take a factor.
template <class W>
void storeRow(ComponentType type, const W* from, uint8_t* to, size_t count,
              std::type_identity_t<W> factor = 1) {
  const TypeInfo& stored = info(type);
  kernelsFor<W>(rowKernels())
      .store[static_cast<size_t>(stored.storage)](from, to, count, stored.minCode(), factor);
}

}  // namespace texelkit
