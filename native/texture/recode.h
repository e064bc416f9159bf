// Stores the same meaning in other numbers: another colour space, alpha mode, or sign of a vector.
#pragma once

#include <limits>

#include "ops/statistics.h"
#include "texture/texture.h"

namespace texelkit {

enum class AlphaMode : uint8_t {
  Straight,
  TimesStored,  // the stored colour values are multiplied by alpha
  TimesLight,   // sRGB colour was multiplied before it was encoded
};

struct Encoding {
  PixelFormat format;
  // Absent where the values stay as they are.
  std::optional<ColorSpace> space;
  AlphaMode alpha = AlphaMode::Straight;
  bool isVector = false;
  // A vector's components hold n, not 0.5 + 0.5 n.
  bool isSigned = false;
};

// How a texture's images hold their meaning. Float normals are taken to hold 0.5 + 0.5 n.
Encoding encodingOf(const Texture& texture);
// The same meaning in another format, as that format holds vectors.
Encoding inFormat(Encoding encoding, PixelFormat format);

// Whether recoding does more than a plain conversion.
bool changesValues(const Encoding& from, const Encoding& to);

Image recode(Context& context, const Image& image, const Encoding& from, const Encoding& to);
void recode(Context& context, Texture& texture, const Encoding& from, const Encoding& to);

// The values that recoding gives, before they are clamped to the format.
struct ValueRange {
  void include(const ValueRange& other);

  // Of the finite ones.
  Color min{kNone, kNone, kNone, kNone};
  Color max{-kNone, -kNone, -kNone, -kNone};
  bool hasNaN = false;
  bool hasInfinity = false;

  static constexpr double kNone = std::numeric_limits<double>::infinity();
};

ValueRange recodedRange(Context& context, std::span<const Image> images, const Encoding& from,
                        const Encoding& to);

}  // namespace texelkit
