// Which pixels of an image count as used.
#pragma once

#include <optional>

#include "core/context.h"

namespace texelkit {

// Finds the pixels whose selected channels all have given values. Several threads may use it at once.
class UnusedPixels {
 public:
  // Pixels of a colour, or with alpha 0 if there is none.
  UnusedPixels(const Image& image, const std::optional<Color>& color);

  // The pixels that a validity mask for an image rules out: its colour is 0, or its alpha if that is all it
  // has.
  static UnusedPixels inMask(const Image& mask, Size size);

  // Sets flags[i] to 0xff if pixel first + i is unused, else to 0.
  void find(size_t first, size_t count, uint8_t* flags) const;

 private:
  template <class W>
  void findAs(const uint8_t* pixels, size_t count, uint8_t* flags) const;
  void findExactly(const uint8_t* pixels, size_t count, uint8_t* flags) const;

  const Image& image_;
  std::array<uint8_t, kMaxPixelBytes> unused_;
  std::array<bool, 4> selected_{};
};

}  // namespace texelkit
