#include "texture/recode.h"

#include <cmath>

#include <mutex>

#include "ops/convert.h"
#include "simd/pixel_converter.h"
#include "simd/planes.h"
#include "simd/srgb.h"

namespace texelkit {
namespace {

bool holdsSign(ComponentType type) { return info(type).isSigned && !info(type).isFloat; }
bool holdsZ(Layout layout) { return info(layout).indexOf(Channel::B) >= 0; }

// What to do to a pixel, in this order.
struct Steps {
  Steps(const Encoding& from, const Encoding& to) {
    if (from.isVector) {
      rebuildsZ = from.format.layout == Layout::RG && holdsZ(to.format.layout);
      changesSign = from.isSigned != to.isSigned;
      return;
    }
    const bool fromSrgb = from.space == ColorSpace::Srgb;
    const bool toSrgb = to.space == ColorSpace::Srgb;
    // Linear values are light, so both kinds of product are the same for them.
    const auto mode = [&](AlphaMode alpha, bool srgb) {
      if (!from.format.hasAlpha()) return AlphaMode::Straight;
      return alpha == AlphaMode::TimesStored && !srgb ? AlphaMode::TimesLight : alpha;
    };
    const AlphaMode before = mode(from.alpha, fromSrgb);
    const AlphaMode after = mode(to.alpha, toSrgb);
    if (before == after && fromSrgb == toSrgb) return;
    dividesStored = before == AlphaMode::TimesStored;
    dividesLight = before == AlphaMode::TimesLight && after != before;
    multipliesLight = after == AlphaMode::TimesLight && after != before;
    multipliesStored = after == AlphaMode::TimesStored;
    const bool needsLight = fromSrgb != toSrgb || dividesLight || multipliesLight;
    decodes = needsLight && fromSrgb;
    encodes = needsLight && toSrgb;
  }

  bool any() const {
    return rebuildsZ || changesSign || dividesStored || decodes || dividesLight || multipliesLight ||
           encodes || multipliesStored;
  }

  bool rebuildsZ = false;
  bool changesSign = false;
  bool dividesStored = false;
  bool decodes = false;
  bool dividesLight = false;
  bool multipliesLight = false;
  bool encodes = false;
  bool multipliesStored = false;
};

// Works on real values, as RGBA.
template <class W>
class Recoder {
 public:
  static constexpr PixelFormat kWorking{Layout::RGBA,
                                        sizeof(W) == 4 ? ComponentType::Float32 : ComponentType::Float64};

  Recoder(const Encoding& from, const Encoding& to)
      : steps_(from, to), fromSigned_(from.isSigned), load_(from.format, kWorking) {}

  // Calls `use(first, values, count)` for the pixels from `begin` to before `end`.
  void run(const Image& image, size_t begin, size_t end,
           FunctionRef<void(size_t, const W*, size_t)> use) const {
    Planes<W> planes;
    alignas(64) W values[4 * kPlanePixels] = {};
    for (; begin < end; begin += kPlanePixels) {
      const size_t count = std::min(kPlanePixels, end - begin);
      load_(image.data() + begin * image.format.pixelBytes(), reinterpret_cast<uint8_t*>(values), count);
      if (steps_.any()) {
        kernels_.split(values, 4, count, planes);
        apply(planes, count);
        kernels_.merge(planes, 4, count, values);
      }
      use(begin, values, count);
    }
  }

 private:
  void apply(Planes<W>& planes, size_t count) const {
    constexpr SrgbRow kPlane{1, -1, 1, false};
    const auto& srgb = kernelsFor<W>(srgbKernels());
    if (steps_.rebuildsZ) {
      const NormalEncoding vectors = fromSigned_ ? NormalEncoding{0, 1, 0} : NormalEncoding{0.5, 0.5, 0};
      kernels_.rebuildZ(vectors, planes[0], planes[1], planes[2], count);
    }
    for (int c = 0; c < 3; ++c) {
      W* color = planes[c];
      if (steps_.changesSign && fromSigned_) kernels_.mapLinearly(color, count, -1, 1, 2);
      if (steps_.changesSign && !fromSigned_) kernels_.mapLinearly(color, count, W{0.5}, 2, 1);
      if (steps_.dividesStored) kernels_.divide(color, planes[3], count, 1);
      if (steps_.decodes) srgb.decode(kPlane, color, count);
      if (steps_.dividesLight) kernels_.divide(color, planes[3], count, 1);
      if (steps_.multipliesLight) kernels_.multiply(color, planes[3], count, 1);
      if (steps_.encodes) srgb.encode(kPlane, color, count);
      if (steps_.multipliesStored) kernels_.multiply(color, planes[3], count, 1);
    }
  }

  const PlaneKernelsOf<W>& kernels_ = kernelsFor<W>(planeKernels());
  const Steps steps_;
  const bool fromSigned_;
  const PixelConverter load_;
};

// A pixel costs about as much as moving this many bytes.
constexpr size_t kPixelCost = 32;

template <class W>
Image recodeIn(Context& context, const Image& image, const Encoding& from, const Encoding& to) {
  Image result = context.newImage(image.size, to.format);
  result.name = image.name;
  const Recoder<W> recoder(from, to);
  const PixelConverter store(Recoder<W>::kWorking, to.format);
  context.parallelRanges(image.size.pixels(), kPixelCost, [&](size_t begin, size_t end) {
    recoder.run(image, begin, end, [&](size_t first, const W* values, size_t count) {
      store(reinterpret_cast<const uint8_t*>(values), result.data() + first * to.format.pixelBytes(), count);
    });
  });
  return result;
}

template <class W>
void includeValues(ValueRange& range, const W* values, size_t pixels) {
  constexpr W kInfinity = std::numeric_limits<W>::infinity();
  std::array<W, 4> lowest{kInfinity, kInfinity, kInfinity, kInfinity};
  std::array<W, 4> highest{-kInfinity, -kInfinity, -kInfinity, -kInfinity};
  for (const W* pixel = values; pixel < values + 4 * pixels; pixel += 4) {
    for (size_t c = 0; c < 4; ++c) {
      if (std::isfinite(pixel[c])) {
        lowest[c] = std::min(lowest[c], pixel[c]);
        highest[c] = std::max(highest[c], pixel[c]);
      } else {
        (std::isnan(pixel[c]) ? range.hasNaN : range.hasInfinity) = true;
      }
    }
  }
  range.include(
      {{lowest[0], lowest[1], lowest[2], lowest[3]}, {highest[0], highest[1], highest[2], highest[3]}});
}

template <class W>
ValueRange rangeIn(Context& context, std::span<const Image> images, const Encoding& from,
                   const Encoding& to) {
  const Recoder<W> recoder(from, to);
  ValueRange whole;
  std::mutex mutex;
  for (const Image& image : images) {
    context.parallelRanges(image.size.pixels(), kPixelCost, [&](size_t begin, size_t end) {
      ValueRange part;
      recoder.run(image, begin, end,
                  [&](size_t, const W* values, size_t count) { includeValues(part, values, count); });
      const std::scoped_lock lock(mutex);
      whole.include(part);
    });
  }
  return whole;
}

bool fitFloats(const Encoding& from, const Encoding& to) {
  return info(from.format.type).fitsFloat() && info(to.format.type).fitsFloat();
}

}  // namespace

Encoding encodingOf(const Texture& texture) {
  Encoding encoding{texture.format()};
  const TypeInfo& type = info(encoding.format.type);
  // Whole numbers are IDs or counts, whatever the role says.
  if (!type.isFloat && !type.isNormalized) return encoding;
  encoding.isVector = texture.role == Role::Normal;
  encoding.isSigned = encoding.isVector && holdsSign(encoding.format.type);
  if (texture.alphaIsData()) return encoding;
  if (texture.isColor()) {
    encoding.space = texture.colorSpaceOrUsual();
  } else if (!texture.colorSpaceIsHint) {
    encoding.space = texture.colorSpace;
  }
  if (texture.hasAlpha() && texture.premultiplied.value_or(false)) {
    encoding.alpha = texture.premultipliedInLinearLight ? AlphaMode::TimesLight : AlphaMode::TimesStored;
  }
  return encoding;
}

Encoding inFormat(Encoding encoding, PixelFormat format) {
  encoding.format = format.orElse(encoding.format);
  encoding.isSigned = encoding.isVector && holdsSign(encoding.format.type);
  return encoding;
}

bool changesValues(const Encoding& from, const Encoding& to) { return Steps(from, to).any(); }

Image recode(Context& context, const Image& image, const Encoding& from, const Encoding& to) {
  if (!changesValues(from, to)) return convert(context, image, to.format);
  return (fitFloats(from, to) ? recodeIn<float> : recodeIn<double>)(context, image, from, to);
}

void recode(Context& context, Texture& texture, const Encoding& from, const Encoding& to) {
  texture.changeImages(context, [&](const Image& image) { return recode(context, image, from, to); });
  if (from.space != to.space) texture.colorSpace = to.space;
  if (from.alpha == to.alpha) return;
  texture.premultiplied = to.alpha != AlphaMode::Straight;
  texture.premultipliedInLinearLight = to.alpha == AlphaMode::TimesLight;
}

void ValueRange::include(const ValueRange& other) {
  for (size_t c = 0; c < 4; ++c) {
    min[c] = std::min(min[c], other.min[c]);
    max[c] = std::max(max[c], other.max[c]);
  }
  hasNaN |= other.hasNaN;
  hasInfinity |= other.hasInfinity;
}

ValueRange recodedRange(Context& context, std::span<const Image> images, const Encoding& from,
                        const Encoding& to) {
  const Context::Stage unreported(context, 0, 0);
  return (fitFloats(from, to) ? rangeIn<float> : rangeIn<double>)(context, images, from, to);
}

}  // namespace texelkit
