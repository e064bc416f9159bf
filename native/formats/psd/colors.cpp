#include "formats/psd/colors.h"

#include "formats/common/lab.h"
#include "formats/common/raster/interleave.h"
#include "simd/rows.h"

namespace texelkit::psd {
namespace {

// The value of a and b in Lab that stands for 0.
float labNeutral(const Document& document) {
  return document.depth == 8 ? 128.0f / 255 : document.depth == 16 ? 32768.0f / 65535 : 0.5f;
}

float unitOf(ComponentType type) { return static_cast<float>(info(type).unit()); }

}  // namespace

ColorRows::ColorRows(const Document& document, int width)
    : document_(document),
      width_(width),
      colors_(document.colorChannels()),
      values_(width_ * (colors_ + 1)),
      staging_(width_ * 4) {}

void ColorRows::read(const Planes& planes, int plane, int y, size_t count, int index) {
  auto* const samples = reinterpret_cast<uint8_t*>(staging_.data());
  planes.readRow(plane, y, samples);
  loadRow(document_.sampleType(), samples, channel(index), count, unitOf(document_.sampleType()));
}

void ColorRows::removeWhiteMatte() {
  const float* const opacity = alpha();
  for (int c = 0; c < colors_; ++c) {
    const float white = document_.mode == Mode::Lab && c > 0 ? labNeutral(document_) : 1;
    float* const row = channel(c);
    for (size_t x = 0; x < width_; ++x) {
      if (opacity[x] > 0 && opacity[x] < 1) row[x] = std::max(0.0f, white + (row[x] - white) / opacity[x]);
    }
  }
}

// Inks are stored inverted. Without a profile, each simply absorbs its opposite.
void ColorRows::cmykToRgb() {
  for (int c = 0; c < 3; ++c) {
    for (size_t x = 0; x < width_; ++x) channel(c)[x] *= channel(3)[x];
  }
}

void ColorRows::labToRgb() {
  const double neutral = labNeutral(document_);
  for (size_t x = 0; x < width_; ++x) {
    const auto opponent = [&](int c) { return 128 * (channel(c)[x] / neutral - 1); };
    const std::array<double, 3> rgb = labToSrgb(100.0 * channel(0)[x], opponent(1), opponent(2));
    for (int c = 0; c < 3; ++c) channel(c)[x] = static_cast<float>(rgb[c]);
  }
}

void ColorRows::store(const Image& image, int y) {
  if (document_.mode == Mode::Cmyk) cmykToRgb();
  if (document_.mode == Mode::Lab) labToRgb();
  const int channels = image.format.channels();
  const uint8_t* rows[4];
  for (int c = 0; c < channels; ++c) {
    rows[c] = reinterpret_cast<const uint8_t*>(c == image.format.alphaIndex() ? alpha() : channel(c));
  }
  interleave(rows, channels, sizeof(float), reinterpret_cast<uint8_t*>(staging_.data()), width_);
  storeRow(image.format.type, staging_.data(), image.row(y), width_ * channels, unitOf(image.format.type));
}

}  // namespace texelkit::psd
