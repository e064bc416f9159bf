// The words in which files, textures and users say how images belong together and what their numbers mean.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/geometry.h"

namespace texelkit {

// lib/texture.ts has the names of both enums, in this order.
enum class Shape : uint8_t { Flat, Array, Cube, CubeArray, Volume };
enum class ColorSpace : uint8_t { Srgb, Linear };

constexpr int kCubeFaces = 6;

// How many images a texture has, and of which sizes.
struct Extent {
  Shape shape = Shape::Flat;
  Size size;
  int pages = 1;  // of level 0
  int levels = 1;
  // KTX can hold an array of volumes, which is no shape of a texture.
  int volumes = 1;

  bool hasFaces() const { return shape == Shape::Cube || shape == Shape::CubeArray; }
  // A volume halves in depth too.
  int pagesOf(int level) const {
    return shape == Shape::Volume ? volumes * std::max(1, pages / volumes >> level) : pages;
  }
  // Of all levels and pages, or more than any limit allows.
  uint64_t pixels() const {
    constexpr uint64_t kTooMany = uint64_t{1} << 54;
    uint64_t sum = 0;
    for (int level = 0; level < levels; ++level) {
      sum += std::min(size.mipLevel(level).pixels(), kTooMany / pagesOf(level)) * pagesOf(level);
    }
    return sum;
  }
};

}  // namespace texelkit
