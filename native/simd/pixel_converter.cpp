#include "simd/pixel_converter.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "core/exact.h"

namespace texelkit {
namespace {

// Every intermediate form of a chunk stays in the first-level cache.
constexpr size_t kChunkPixels = 256;
constexpr size_t kChunkValues = 4 * (kChunkPixels + 16);

// Where a layout keeps what `wanted` reads as, or -1.
int findChannel(const LayoutInfo& layout, Channel wanted) {
  const int index = layout.indexOf(wanted);
  return index >= 0 || wanted == Channel::A ? index : layout.indexOf(Channel::Lum);
}

uint64_t bitsOfOne(const TypeInfo& type) {
  if (type.storage == Storage::F16) return 0x3c00;
  if (type.storage == Storage::F32) return std::bit_cast<uint32_t>(1.0f);
  if (type.storage == Storage::F64) return std::bit_cast<uint64_t>(1.0);
  return type.unitCode();
}

ByteShuffle planShuffle(PixelFormat from, Layout to) {
  const size_t bytes = from.componentBytes();
  ByteShuffle plan{from.pixelBytes(), info(to).count * bytes};
  plan.source.fill(ByteShuffle::kConstant);
  const size_t pixels = std::max<size_t>(1, 16 / std::max(plan.inBytes, plan.outBytes));
  for (int c = 0; c < info(to).count; ++c) {
    const Channel channel = info(to).channels[c];
    const int source = findChannel(info(from.layout), channel);
    const uint64_t constant = source < 0 && channel == Channel::A ? bitsOfOne(info(from.type)) : 0;
    for (size_t pixel = 0; pixel < pixels; ++pixel) {
      for (size_t byte = 0; byte < bytes; ++byte) {
        const size_t out = pixel * plan.outBytes + c * bytes + byte;
        if (source >= 0)
          plan.source[out] = static_cast<uint8_t>(pixel * plan.inBytes + source * bytes + byte);
        plan.constant[out] = static_cast<uint8_t>(constant >> (8 * byte));
      }
    }
  }
  return plan;
}

bool hasLum(Layout layout) { return info(layout).indexOf(Channel::Lum) >= 0; }

}  // namespace

PixelConverter::PixelConverter(PixelFormat from, PixelFormat to)
    : from_(from), to_(to), mixesLum_(hasLum(to.layout) && !hasLum(from.layout) && from.layout != Layout::A) {
  const Layout arranged = mixesLum_ ? Layout::RGBA : to.layout;
  shuffles_ = arranged != from.layout;
  if (shuffles_) shuffle_ = planShuffle(from, arranged);
  chooseArithmetic();
}

void PixelConverter::chooseArithmetic() {
  const TypeInfo& from = info(from_.type);
  const TypeInfo& to = info(to_.type);
  const uint64_t common = std::gcd(from.unitCode(), to.unitCode());
  factor_ = to.unitCode() / common;
  divisor_ = from.unitCode() / common;
  summands_ = mixesLum_ && !from.isFloat ? 3 : 1;

  const bool floatsHoldBoth = from.fitsFloat() && to.fitsFloat() && !(mixesLum_ && from.isFloat);
  if (to.isFloat) {
    // A 16-bit quotient that is rounded to float and then to half can land on a false tie.
    const bool roundsTwice =
        to.storage == Storage::F16 && from.bytes == 2 && (from.isNormalized || mixesLum_);
    arithmetic_ = floatsHoldBoth && !roundsTwice ? Arithmetic::Float : Arithmetic::Double;
  } else if (from.isInteger64() || to.isInteger64()) {
    arithmetic_ = Arithmetic::Exact;
  } else if (from.isFloat) {
    // The factor is an integer, and one fused multiply-add rounds the exact product.
    arithmetic_ = floatsHoldBoth ? Arithmetic::Float : Arithmetic::Double;
  } else {
    // The divisor is odd, so a result is at least 1 / (2 * divisor) from a tie. The error from rounding the
    // quotient factor / divisor must stay below that, even for the largest result.
    const double largest = from.isNormalized ? to.unit() : static_cast<double>(to.maxCode());
    const double precisionNeeded = largest * static_cast<double>(divisor_) * summands_;
    arithmetic_ = floatsHoldBoth && precisionNeeded < 0x1p22 ? Arithmetic::Float
                  : precisionNeeded < 0x1p51                 ? Arithmetic::Double
                                                             : Arithmetic::Exact;
  }
}

void PixelConverter::operator()(const uint8_t* from, uint8_t* to, size_t pixels) const {
  if (from_ == to_) {
    std::memcpy(to, from, pixels * from_.pixelBytes());
  } else if (from_.type == to_.type && !mixesLum_) {
    rowKernels().shuffle(shuffle_, from, to, pixels);
  } else {
    // The same number of values per chunk, however many channels there are.
    const size_t step = kChunkPixels * (mixesLum_ ? 1 : 4 / to_.channels());
    for (size_t done = 0; done < pixels; done += step) {
      convertChunk(from + done * from_.pixelBytes(), to + done * to_.pixelBytes(),
                   std::min(step, pixels - done));
    }
  }
}

void PixelConverter::convertChunk(const uint8_t* from, uint8_t* to, size_t pixels) const {
  alignas(64) uint8_t arranged[kChunkPixels * kMaxPixelBytes];
  if (shuffles_) {
    rowKernels().shuffle(shuffle_, from, arranged, pixels);
    from = arranged;
  }
  retype(from, to, pixels);

  // An alpha that is only moved keeps its bits. Unsigned codes do that anyway.
  if (mixesLum_ && from_.type == to_.type && to_.hasAlpha() && info(to_.type).isSigned) {
    const size_t bytes = to_.componentBytes();
    for (size_t i = 0; i < pixels; ++i)
      std::memcpy(to + (2 * i + 1) * bytes, from + (4 * i + 3) * bytes, bytes);
  }
}

void PixelConverter::retype(const uint8_t* from, uint8_t* to, size_t pixels) const {
  if (arithmetic_ == Arithmetic::Float) return retypeInLanes<float>(from, to, pixels);
  if (arithmetic_ == Arithmetic::Exact) return retypeExactly(from, to, pixels);
  retypeInLanes<double>(from, to, pixels);

  // Through a double, a long integer would be rounded twice on its way to a float.
  const TypeInfo& source = info(from_.type);
  if (source.isInteger64() && !source.isNormalized && to_.type == ComponentType::Float32) {
    const size_t channels = to_.channels();
    for (size_t i = 0; i < pixels * channels; ++i) {
      if (mixesLum_ && i % channels == 0) continue;
      const Int128 code = readCode(source, from + 8 * (mixesLum_ ? 2 * i + 1 : i));
      const float value = source.isSigned ? static_cast<float>(static_cast<int64_t>(code))
                                          : static_cast<float>(static_cast<uint64_t>(code));
      std::memcpy(to + i * sizeof value, &value, sizeof value);
    }
  }
}

template <class W>
void PixelConverter::retypeInLanes(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const size_t count = pixels * to_.channels();
  const bool toFloat = info(to_.type).isFloat;
  const double divisor = static_cast<double>(divisor_) * summands_;
  const W factor = toFloat ? 1 : static_cast<W>(static_cast<double>(factor_) / divisor);
  constexpr ComponentType kWorking =
      std::is_same_v<W, float> ? ComponentType::Float32 : ComponentType::Float64;

  alignas(64) W loaded[kChunkValues];
  if (mixesLum_) {
    alignas(64) W mixed[kChunkValues / 2];
    const auto& kernels = kernelsFor<W>(rowKernels());
    loadRow(from_.type, from, loaded, 4 * pixels);
    std::fill_n(loaded + 4 * pixels, 4 * 16, W{0});
    // Three times a 64-bit alpha is not exact in a double, so those take the mean like floats.
    const bool mean = summands_ == 1 || info(from_.type).isInteger64();
    kernels.toLum(loaded, mixed, pixels, to_.hasAlpha(), mean);
    if (toFloat) kernels.divide(mixed, count, static_cast<W>(mean ? static_cast<double>(divisor_) : divisor));
    storeRow(to_.type, mixed, to, count, factor);
  } else if (from_.type == kWorking) {
    storeRow(to_.type, reinterpret_cast<const W*>(from), to, count, factor);
  } else if (to_.type == kWorking && !info(from_.type).isFloat) {
    loadRow(from_.type, from, reinterpret_cast<W*>(to), count, static_cast<W>(divisor));
  } else {
    loadRow(from_.type, from, loaded, count, toFloat ? static_cast<W>(divisor) : 1);
    storeRow(to_.type, loaded, to, count, factor);
  }
}

void PixelConverter::retypeExactly(const uint8_t* from, uint8_t* to, size_t pixels) const {
  const TypeInfo& source = info(from_.type);
  const TypeInfo& target = info(to_.type);
  const size_t inBytes = from_.componentBytes();
  const size_t outBytes = to_.componentBytes();
  const size_t count = pixels * to_.channels();

  if (source.isFloat) {
    alignas(64) double values[kChunkValues];
    const PixelConverter widen({mixesLum_ ? Layout::RGBA : to_.layout, from_.type},
                               {to_.layout, ComponentType::Float64});
    widen(from, reinterpret_cast<uint8_t*>(values), pixels);
    for (size_t i = 0; i < count; ++i) storeReal(target, values[i], to + i * outBytes);
    return;
  }

  const auto code = [&](size_t i) { return readCode(source, from + i * inBytes); };
  if (!mixesLum_) {
    for (size_t i = 0; i < count; ++i) storeRatio(target, code(i), factor_, divisor_, to + i * outBytes);
    return;
  }
  // Only between the two 64-bit normalized types, or from a 64-bit integer, can the product overflow.
  const bool overflows = source.isInteger64() && factor_ > (uint64_t{1} << 62);
  for (size_t i = 0; i < pixels; ++i) {
    uint8_t* pixel = to + i * to_.pixelBytes();
    const Int128 sum = code(4 * i) + code(4 * i + 1) + code(4 * i + 2);
    if (overflows && (sum > Int128{UINT64_MAX} || -sum > Int128{UINT64_MAX})) {
      storeRatio(target, sum / 3, factor_, divisor_, pixel);
    } else {
      storeRatio(target, sum, factor_, UInt128{divisor_} * 3, pixel);
    }
    if (to_.hasAlpha()) storeRatio(target, code(4 * i + 3), factor_, divisor_, pixel + outBytes);
  }
}

Color toColor(Layout layout, const double* components) {
  Color color = {0, 0, 0, 1};
  for (size_t channel = 0; channel < color.size(); ++channel) {
    const int index = findChannel(info(layout), static_cast<Channel>(channel));
    if (index >= 0) color[channel] = components[index];
  }
  return color;
}

Color decodeColor(PixelFormat format, const uint8_t* pixel) {
  double components[4];
  loadRow(format.type, pixel, components, format.channels(), info(format.type).unit());
  return toColor(format.layout, components);
}

PixelBytes encodeColor(PixelFormat format, const Color& color) {
  PixelBytes pixel{};
  const PixelConverter convert({Layout::RGBA, ComponentType::Float64}, format);
  convert(reinterpret_cast<const uint8_t*>(color.data()), pixel.data(), 1);
  return pixel;
}

}  // namespace texelkit
