#include "formats/common/raster/samples.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "formats/codec.h"
#include "formats/common/samples.h"

namespace texelkit {

void swapSampleBytes(const uint8_t* from, uint8_t* to, size_t samples, size_t sampleBytes) {
  std::memmove(to, from, samples * sampleBytes);
  swapBytes(to, samples, sampleBytes);
}

void unpackSamples(const uint8_t* from, uint8_t* to, size_t samples, int bits) {
  if (bits == 8) return static_cast<void>(std::memcpy(to, from, samples));
  for (size_t i = 0; i < samples; ++i) to[i] = static_cast<uint8_t>(packedSample(from, i, bits));
}

void expandInkBits(const uint8_t* from, uint8_t* to, size_t pixels) {
  unpackSamples(from, to, pixels, 1);
  for (size_t i = 0; i < pixels; ++i) to[i] = to[i] ? 0 : 255;
}

void makeOpaqueIfAlphaIsBlank(const Image& image) {
  uint8_t* const data = image.data();
  const size_t step = image.format.pixelBytes();
  const size_t end = image.byteLength();
  for (size_t i = step - 1; i < end; i += step) {
    if (data[i] != 0) return;
  }
  for (size_t i = step - 1; i < end; i += step) data[i] = 255;
}

BitFields::BitFields(const std::array<uint32_t, 4>& masks, size_t pixelBytes) : pixelBytes_(pixelBytes) {
  const bool deep = std::any_of(masks.begin(), masks.end(), [](uint32_t m) { return std::popcount(m) > 8; });
  format_ = {plainLayout(false, masks[3] != 0), deep ? ComponentType::UInt16Norm : ComponentType::UInt8Norm};
  for (size_t c = 0; c < masks.size(); ++c) {
    Field& field = fields_[c];
    field.shift = masks[c] ? std::countr_zero(masks[c]) : 0;
    field.max = masks[c] >> field.shift;
    if (!std::has_single_bit(uint64_t{field.max} + 1) || uint64_t{masks[c]} >> (8 * pixelBytes) != 0) {
      failDecode("expected a channel mask to be one run of bits inside the pixel, but got 0x", std::hex,
                 masks[c]);
    }
    if (std::popcount(field.max) > 12) continue;
    for (uint32_t code = 0; code <= field.max; ++code) {
      field.scaled.push_back(static_cast<uint16_t>(code ? rescale(code, field.max, deep ? 65535 : 255) : 0));
    }
  }
}

template <class Out>
void BitFields::expand(const uint8_t* from, Out* to, size_t pixels) const {
  const size_t channels = format_.channels();
  const size_t step = pixelBytes_;
  for (size_t c = 0; c < channels; ++c) {
    const int shift = fields_[c].shift;
    const uint32_t max = fields_[c].max;
    const uint16_t* scaled = fields_[c].scaled.empty() ? nullptr : fields_[c].scaled.data();
    for (size_t i = 0; i < pixels; ++i) {
      uint32_t pixel = 0;
      for (size_t byte = 0; byte < step; ++byte) pixel |= uint32_t{from[i * step + byte]} << (8 * byte);
      const uint32_t code = pixel >> shift & max;
      to[i * channels + c] =
          static_cast<Out>(scaled ? scaled[code] : rescale(code, max, std::numeric_limits<Out>::max()));
    }
  }
}

void BitFields::operator()(const uint8_t* from, uint8_t* to, size_t pixels) const {
  if (format_.componentBytes() == 1) return expand(from, to, pixels);
  expand(from, reinterpret_cast<uint16_t*>(to), pixels);
}

Palette::Palette(std::vector<Entry> entries, bool hasAlpha) : entries_(std::move(entries)) {
  const bool grey = std::all_of(entries_.begin(), entries_.end(), [](const Entry& entry) {
    return entry[0] == entry[1] && entry[1] == entry[2];
  });
  format_ = {plainLayout(grey, hasAlpha), ComponentType::UInt8Norm};
  if (!grey) return;
  for (Entry& entry : entries_) entry[1] = entry[3];
}

}  // namespace texelkit
