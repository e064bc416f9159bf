#pragma once

#include <array>

#include "formats/png/file.h"

namespace texelkit::png {

// Turns an unfiltered row into pixels of File::format(). One expander may serve several threads.
class Expander {
 public:
  explicit Expander(const File& file);

  void operator()(const uint8_t* from, uint8_t* to, size_t pixels) const;

 private:
  template <size_t kPixelBytes>
  void lookUp(const uint8_t* from, uint8_t* to, size_t pixels) const;
  void addKeyedAlpha(const uint8_t* from, uint8_t* to, size_t pixels) const;

  const File& file_;
  const PixelFormat format_;
  // Palettes, and grey that is packed or has a transparent value, go through the table.
  const bool usesTable_;
  std::array<std::array<uint8_t, 4>, 256> table_{};
};

}  // namespace texelkit::png
