#include "formats/png/expander.h"

#include <cstring>

#include "formats/common/samples.h"

namespace texelkit::png {

Expander::Expander(const File& file)
    : file_(file),
      format_(file.format()),
      usesTable_(file.storedChannels() == 1 && file.bits <= 8 && (file.bits < 8 || format_.channels() > 1)) {
  if (!usesTable_) return;
  const Bytes alpha = file.transparency;
  const uint32_t codes = 1u << file.bits;
  for (uint32_t code = 0; code < codes; ++code) {
    std::array<uint8_t, 4>& entry = table_[code];
    if (file.color == ColorType::Palette) {
      // An index beyond the palette is opaque black, as the specification advises.
      if (3 * code < file.palette.size()) std::memcpy(entry.data(), &file.palette[3 * code], 3);
      entry[3] = code < alpha.size() ? alpha[code] : 255;
    } else {
      entry[0] = static_cast<uint8_t>(rescaleCode(code, file.bits, 8));
      entry[1] = !alpha.empty() && (alpha[1] & (codes - 1)) == code ? 0 : 255;
    }
  }
}

template <size_t kPixelBytes>
void Expander::lookUp(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const int bits = file_.bits;
  for (size_t i = 0; i < pixels; ++i) {
    const uint32_t code = bits == 8 ? from[i] : packedSample(from, i, bits);
    std::memcpy(to + i * kPixelBytes, table_[code].data(), kPixelBytes);
  }
}

void Expander::addKeyedAlpha(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const size_t alphaBytes = format_.componentBytes();
  const size_t colorBytes = file_.filterStep();
  // The chunk has 16 bits for each channel, whatever the depth.
  uint8_t key[8];
  for (size_t i = 0; i < std::min(colorBytes, sizeof key); ++i) {
    key[i] = file_.transparency[alphaBytes == 2 ? i : 2 * i + 1];
  }
  for (size_t i = 0; i < pixels; ++i, from += colorBytes, to += colorBytes + alphaBytes) {
    std::memcpy(to, from, colorBytes);
    std::memset(to + colorBytes, std::memcmp(from, key, colorBytes) == 0 ? 0 : 255, alphaBytes);
  }
}

void Expander::operator()(const uint8_t* from, uint8_t* to, size_t pixels) const {
  if (usesTable_) {
    constexpr std::array kLookUps{&Expander::lookUp<1>, &Expander::lookUp<2>, &Expander::lookUp<3>,
                                  &Expander::lookUp<4>};
    return (this->*kLookUps[format_.channels() - 1])(from, to, pixels);
  }
  if (file_.transparency.empty()) {
    std::memcpy(to, from, pixels * format_.pixelBytes());
  } else {
    addKeyedAlpha(from, to, pixels);
  }
  swapBytes(to, pixels * format_.channels(), format_.componentBytes());
}

}  // namespace texelkit::png
