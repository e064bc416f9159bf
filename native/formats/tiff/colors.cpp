#include "formats/tiff/colors.h"

#include <cmath>
#include <limits>

#include "formats/common/lab.h"
#include "formats/common/samples.h"

namespace texelkit::tiff {

ColorMapper::ColorMapper(const Page& page) : page_(page), format_(page.format()) {
  if (page.photometric != Photometric::Palette) return;
  for (size_t i = 0; i < size_t{3} << page.bits; ++i) {
    palette_.push_back(static_cast<uint16_t>(page.directory.element(Tag::ColorMap, i)));
  }
  // Writers multiply 8-bit colours by 257 or by 256, and a few by nothing. The high byte undoes the first
  // two.
  if (page.bits <= 8 && *std::max_element(palette_.begin(), palette_.end()) > 255) {
    for (uint16_t& entry : palette_) entry >>= 8;
  }
}

template <class T>
void ColorMapper::lookUp(const T* from, T* to, size_t pixels) const {
  constexpr int kBits = 8 * sizeof(T);
  for (size_t i = 0; i < pixels; ++i) {
    // Stretching to the full range left the index in the high bits.
    const size_t index = *from++ >> (kBits - page_.bits);
    for (size_t c = 0; c < 3; ++c) *to++ = static_cast<T>(palette_[(c << page_.bits) + index]);
    if (page_.hasAlpha) *to++ = *from++;
  }
}

template <class T>
void ColorMapper::convertLab(const T* from, T* to, size_t pixels) const {
  constexpr double kMax = std::numeric_limits<T>::max();
  constexpr double kUnit = (kMax + 1) / 256;
  const bool isSigned = page_.photometric == Photometric::CieLab;
  const double white = isSigned ? kMax : 255 * kUnit;
  const auto chroma = [&](T code) {
    return isSigned ? static_cast<std::make_signed_t<T>>(code) / kUnit : code / kUnit - 128;
  };
  for (size_t i = 0; i < pixels; ++i, from += format_.channels()) {
    for (const double value : labToSrgb(100 * from[0] / white, chroma(from[1]), chroma(from[2]))) {
      *to++ = static_cast<T>(std::lround(value * kMax));
    }
    if (page_.hasAlpha) *to++ = from[3];
  }
}

void ColorMapper::convertYCbCr(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const Directory& tags = page_.directory;
  const double red = tags.rational(Tag::YCbCrCoefficients, 0, 0.299);
  const double green = tags.rational(Tag::YCbCrCoefficients, 1, 0.587);
  const double blue = tags.rational(Tag::YCbCrCoefficients, 2, 0.114);
  double zero[3], scale[3];
  for (int c = 0; c < 3; ++c) {
    zero[c] = tags.rational(Tag::ReferenceBlackWhite, 2 * c, c == 0 ? 0 : 128);
    const double range = tags.rational(Tag::ReferenceBlackWhite, 2 * c + 1, 255) - zero[c];
    if (range == 0 || green == 0) failDecode("the YCbCr coefficients are damaged");
    scale[c] = (c == 0 ? 255 : 127) / range;
  }
  for (size_t i = 0; i < pixels; ++i, from += format_.channels()) {
    const double y = (from[0] - zero[0]) * scale[0];
    const double b = y + (from[1] - zero[1]) * scale[1] * (2 - 2 * blue);
    const double r = y + (from[2] - zero[2]) * scale[2] * (2 - 2 * red);
    for (const double value : {r, (y - blue * b - red * r) / green, b}) {
      *to++ = static_cast<uint8_t>(std::lround(std::clamp(value, 0.0, 255.0)));
    }
    if (page_.hasAlpha) *to++ = from[3];
  }
}

void ColorMapper::operator()(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const size_t bytes = format_.componentBytes();
  const auto* wideFrom = reinterpret_cast<const uint16_t*>(from);
  auto* wideTo = reinterpret_cast<uint16_t*>(to);
  switch (page_.photometric) {
    case Photometric::Palette:
      return bytes == 1 ? lookUp(from, to, pixels) : lookUp(wideFrom, wideTo, pixels);
    case Photometric::CieLab:
    case Photometric::IccLab:
      return bytes == 1 ? convertLab(from, to, pixels) : convertLab(wideFrom, wideTo, pixels);
    case Photometric::YCbCr:
      return convertYCbCr(from, to, pixels);
    case Photometric::Cmyk:
      return cmykToRgb(from, to, pixels, format_);
    default:
      std::memcpy(to, from, pixels * format_.pixelBytes());
  }
  // Floats have no white to count down from.
  if (page_.photometric == Photometric::WhiteIsZero && !info(format_.type).isFloat) {
    for (size_t i = 0; i < pixels; ++i, to += format_.pixelBytes()) {
      for (size_t byte = 0; byte < bytes; ++byte) to[byte] ^= 0xff;
    }
  }
}

}  // namespace texelkit::tiff
