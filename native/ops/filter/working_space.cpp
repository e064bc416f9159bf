#include "ops/filter/working_space.h"

#include <cmath>
#include <cstring>

#include "simd/mix.h"

namespace texelkit {
namespace {

bool weighs(PixelFormat format, const Mixing& mixing) {
  return mixing.weighted && format.hasAlpha() && format.channels() > 1;
}

bool linearises(PixelFormat format, const Mixing& mixing) {
  return mixing.srgb && format.layout != Layout::A;
}

}  // namespace

bool mixesPlainly(PixelFormat format, const Mixing& mixing) {
  return !weighs(format, mixing) && !linearises(format, mixing);
}

bool floatsSuffice(PixelFormat format, const Mixing& mixing) {
  const TypeInfo& type = info(format.type);
  if (type.bytes == 1 || type.storage == Storage::F16) return true;
  // Dividing by a small alpha magnifies a float's error. So does the steep start of the sRGB curve, by enough
  // to lose a 16-bit code.
  return type.fitsFloat() && (type.isFloat ? !weighs(format, mixing) : mixesPlainly(format, mixing));
}

template <class W>
WorkingSpace<W>::WorkingSpace(const Image& image, const Mixing& mixing)
    : format_(image.format), weighted_(weighs(format_, mixing)) {
  const TypeInfo& type = info(format_.type);
  if (linearises(format_, mixing)) {
    srgb_ = {format_.channels(), format_.alphaIndex(), type.unit(), format_.type == ComponentType::UInt8Norm};
  }
  if (type.isInteger64()) findConstantChannels(image);
}

template <class W>
void WorkingSpace<W>::findConstantChannels(const Image& image) {
  const size_t pixelBytes = format_.pixelBytes();
  std::memcpy(firstPixel_.data(), image.data(), pixelBytes);
  for (int c = 0; c < format_.channels(); ++c) {
    size_t at = c * sizeof(uint64_t);
    const uint8_t* first = image.data() + at;
    while (at < image.byteLength() && std::memcmp(image.data() + at, first, sizeof(uint64_t)) == 0)
      at += pixelBytes;
    if (at >= image.byteLength()) constantChannels_.push_back(c);
  }
}

template <class W>
bool WorkingSpace<W>::isStoredForm() const {
  const TypeInfo& type = info(format_.type);
  return type.isFloat && type.bytes == sizeof(W) && !weighted_ && !srgb_;
}

template <class W>
void WorkingSpace<W>::load(const uint8_t* pixels, size_t count, W* to) const {
  const size_t values = count * format_.channels();
  W* plain = weighted_ ? to + values : to;
  loadRow(format_.type, pixels, plain, values);
  if (srgb_) kernelsFor<W>(srgbKernels()).decode(*srgb_, plain, values);
  if (weighted_)
    kernelsFor<W>(mixKernels()).weigh(plain, to, count, format_.channels(), format_.alphaIndex());
}

template <class W>
void WorkingSpace<W>::resolve(W* values, size_t count) const {
  if (weighted_) kernelsFor<W>(mixKernels()).unweigh(values, count, format_.channels(), format_.alphaIndex());
  if (srgb_) kernelsFor<W>(srgbKernels()).encode(*srgb_, values, count * format_.channels());
}

template <class W>
void WorkingSpace<W>::store(const W* values, size_t count, uint8_t* pixels) const {
  const size_t channels = format_.channels();
  storeRow(format_.type, values, pixels, count * channels);
  for (const int c : constantChannels_) {
    const uint8_t* code = firstPixel_.data() + c * sizeof(uint64_t);
    double constant = 0;
    loadRow(format_.type, code, &constant, 1);
    // Anything further off has met the colour outside the image.
    const double roundingError = std::fabs(constant) * 5e-13;
    for (size_t i = c; i < count * channels; i += channels) {
      if (std::fabs(values[i] - constant) <= roundingError)
        std::memcpy(pixels + i * sizeof(uint64_t), code, sizeof(uint64_t));
    }
  }
}

template <class W>
std::vector<uint8_t> WorkingSpace<W>::outside() const {
  W values[8 + Buffer::kSlack / sizeof(W)] = {};
  load(encodeColor(format_, kOutsideColor).data(), 1, values);
  return {reinterpret_cast<uint8_t*>(values), reinterpret_cast<uint8_t*>(values + channels())};
}

template class WorkingSpace<float>;
template class WorkingSpace<double>;

}  // namespace texelkit
