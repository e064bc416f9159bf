#include "ops/statistics.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/exact.h"
#include "core/pixel_copy.h"
#include "ops/edit.h"
#include "ops/portable_log.h"
#include "simd/pixel_converter.h"
#include "simd/stored.h"

namespace texelkit {
namespace {

// One result for each block of pixels. The blocks do not depend on the threads, so neither do sums of them.
template <class Part>
std::vector<Part> perBlock(Context& context, const Image& image, FunctionRef<Part(size_t, size_t)> compute) {
  const size_t blockPixels = (size_t{512} << 10) / image.format.pixelBytes();
  const size_t pixels = image.size.pixels();
  std::vector<Part> parts(divideRoundingUp(pixels, blockPixels));
  context.parallelFor(parts.size(), [&](size_t i) {
    parts[i] = compute(i * blockPixels, std::min(pixels, (i + 1) * blockPixels));
  });
  return parts;
}

using Codes = std::array<double, 4>;

Color realColor(PixelFormat format, Codes codes) {
  const TypeInfo& type = info(format.type);
  for (double& code : codes) code = type.isNormalized ? std::max(-1.0, code / type.unit()) : code;
  return toColor(format.layout, codes.data());
}

int componentsInEither(Layout a, Layout b) {
  int count = 0;
  for (const Channel channel : {Channel::R, Channel::G, Channel::B, Channel::A}) {
    const auto has = [&](Layout layout) {
      return info(layout).indexOf(channel) >= 0 ||
             (channel != Channel::A && info(layout).indexOf(Channel::Lum) >= 0);
    };
    count += has(a) || has(b);
  }
  return count;
}

struct Differences {
  DifferenceSums sums;
  uint64_t pixels = 0;
};

class Comparer {
 public:
  Comparer(const Image& a, const Image& b)
      : a_(a),
        b_(b),
        // Beside alpha, a grey counts for three components.
        layout_(a.format.layout == b.format.layout && a.format.layout != Layout::LumA ? a.format.layout
                                                                                      : Layout::RGBA),
        // Long codes that are next to each other are the same double.
        inCodes_(info(a.format.type).isInteger64() && info(b.format.type).isInteger64() &&
                 info(a.format.type).unitCode() == info(b.format.type).unitCode()),
        readA_(a.format, {layout_, inCodes_ ? a.format.type : ComponentType::Float64}),
        readB_(b.format, {layout_, inCodes_ ? b.format.type : ComponentType::Float64}) {}

  int components() const {
    return layout_ != Layout::RGBA ? a_.format.channels()
                                   : componentsInEither(a_.format.layout, b_.format.layout);
  }

  void add(size_t first, size_t pixels, Differences& found) const {
    const uint8_t* fromA = a_.data() + first * a_.format.pixelBytes();
    const uint8_t* fromB = b_.data() + first * b_.format.pixelBytes();
    if (a_.format == b_.format && std::memcmp(fromA, fromB, pixels * a_.format.pixelBytes()) == 0) return;

    const size_t channels = info(layout_).count;
    alignas(64) double a[4 * kPlanePixels];
    alignas(64) double b[4 * kPlanePixels];
    readA_(fromA, reinterpret_cast<uint8_t*>(a), pixels);
    readB_(fromB, reinterpret_cast<uint8_t*>(b), pixels);
    for (size_t i = 0; inCodes_ && i < pixels * channels; ++i) {
      const Int128 difference = readCode(info(a_.format.type), reinterpret_cast<uint8_t*>(a + i)) -
                                readCode(info(b_.format.type), reinterpret_cast<uint8_t*>(b + i));
      const Int128 distance = difference < 0 ? -difference : difference;
      a[i] = (static_cast<double>(static_cast<uint64_t>(distance >> 64)) * 0x1p64 +
              static_cast<double>(static_cast<uint64_t>(distance))) /
             info(a_.format.type).unit();
      b[i] = 0;
    }

    uint8_t same[4 * kPlanePixels];
    std::fill_n(same, roundUp<size_t>(pixels * channels, 8), 0xff);
    planeKernels().compare(a, b, pixels * channels, found.sums, same);
    withPixelBytes(channels, [&](auto count) {
      constexpr uint8_t kAllSame[kMaxPixelBytes] = {0xff, 0xff, 0xff, 0xff};
      uint32_t differing = 0;
      for (size_t i = 0; i < pixels; ++i) differing += std::memcmp(same + i * count, kAllSame, count) != 0;
      found.pixels += differing;
    });
  }

 private:
  const Image& a_;
  const Image& b_;
  const Layout layout_;
  const bool inCodes_;
  const PixelConverter readA_;
  const PixelConverter readB_;
};

}  // namespace

ColorRange colorRange(Context& context, const Image& image) {
  struct Range {
    Codes min = {INFINITY, INFINITY, INFINITY, INFINITY};
    Codes max = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
  } all;
  const size_t pixelBytes = image.format.pixelBytes();
  const auto rangeOf = [&](size_t begin, size_t end) {
    Range part;
    storedKernels().extendRange(image.format, image.data() + begin * pixelBytes, (end - begin) * pixelBytes,
                                part.min.data(), part.max.data());
    return part;
  };
  for (const Range& part : perBlock<Range>(context, image, rangeOf)) {
    for (size_t c = 0; c < 4; ++c) {
      all.min[c] = std::min(all.min[c], part.min[c]);
      all.max[c] = std::max(all.max[c], part.max[c]);
    }
  }
  for (size_t c = 0; c < 4; ++c) {
    if (all.min[c] > all.max[c]) all.min[c] = all.max[c] = 0;
  }
  return {realColor(image.format, all.min), realColor(image.format, all.max)};
}

Color averageColor(Context& context, const Image& image) {
  struct Sums {
    Codes total{};
    Codes count{};
  } all;
  const auto sumsOf = [&](size_t begin, size_t end) {
    Sums part;
    Planes<double> planes;
    for (; begin < end; begin += kPlanePixels) {
      const size_t pixels = std::min(kPlanePixels, end - begin);
      loadPlanes(image.format, image.data() + begin * image.format.pixelBytes(), pixels, planes);
      for (int c = 0; c < image.format.channels(); ++c)
        planeKernels().sum(planes[c], pixels, part.total[c], part.count[c]);
    }
    return part;
  };
  for (const Sums& part : perBlock<Sums>(context, image, sumsOf)) {
    for (size_t c = 0; c < 4; ++c) {
      all.total[c] += part.total[c];
      all.count[c] += part.count[c];
    }
  }
  for (size_t c = 0; c < 4; ++c) all.total[c] /= std::max(1.0, all.count[c]);
  return realColor(image.format, all.total);
}

Comparison compare(Context& context, const Image& a, const Image& b) {
  if (a.size != b.size)
    fail(ErrorCode::InvalidArgument, "expected a and b to have one size, but got ", a.size, " and ", b.size);
  const Comparer comparer(a, b);
  const auto differencesOf = [&](size_t begin, size_t end) {
    Differences part;
    for (; begin < end; begin += kPlanePixels) comparer.add(begin, std::min(kPlanePixels, end - begin), part);
    return part;
  };
  Comparison result;
  double squares = 0;
  for (const Differences& part : perBlock<Differences>(context, a, differencesOf)) {
    result.maxError = std::max(result.maxError, part.sums.largest);
    result.differingPixels += part.pixels;
    squares += part.sums.squares;
  }
  result.rmse = std::sqrt(squares / static_cast<double>(a.size.pixels() * comparer.components()));
  result.psnr = 0 - 20 * portableLog10(result.rmse);
  return result;
}

}  // namespace texelkit
