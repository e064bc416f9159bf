// Which of a file's parts and channels make the image.
#pragma once

#include "formats/exr/header.h"

namespace texelkit::exr {

struct Selection {
  static constexpr int kZero = -1;

  size_t part = 0;
  std::vector<int> channels;  // for each component, an index into the part's channels or kZero
  PixelFormat format;
  // The first three components are RY, Y and BY, which stand for RGB.
  bool luminanceChroma = false;
};

Selection select(const Headers& headers, const DecodeOptions& options);

constexpr ComponentType componentType(SampleType type) {
  return type == SampleType::Half    ? ComponentType::Float16
         : type == SampleType::Float ? ComponentType::Float32
                                     : ComponentType::UInt32Int;
}

}  // namespace texelkit::exr
