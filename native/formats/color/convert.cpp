#include <cmath>
#include <cstring>
#include <limits>

#include "formats/color/declare.h"
#include "formats/color/profile.h"
#include "formats/vips/formats.h"
#include "simd/srgb.h"

namespace texelkit {
namespace {

using Kind = ColorProfile::Kind;

constexpr size_t kChunkPixels = 1024;

// Where red, green and blue lie in a pixel. A single colour channel counts as grey, and stands for all three.
struct ColorChannels {
  explicit ColorChannels(PixelFormat format)
      : stride(format.channels()), count(format.channels() - format.hasAlpha()) {
    for (size_t c = 0; c < 3 && count == 3; ++c) at[c] = info(format.layout).indexOf(static_cast<Channel>(c));
  }

  size_t stride;
  int count;
  std::array<size_t, 3> at{};
};

// Calls `change(values, first, pixels)` with the codes of each run of pixels, and stores what it leaves.
template <class W>
Image mapColors(Context& context, const Image& image, FunctionRef<void(W*, size_t, size_t)> change) {
  const PixelFormat format = image.format;
  Image result = context.newImage(image.size, format);
  result.name = image.name;
  context.parallelRanges(image.size.pixels(), 16 * format.pixelBytes(), [&](size_t begin, size_t end) {
    const Scratch<W> values(kChunkPixels * format.channels());
    for (size_t first = begin; first < end; first += kChunkPixels) {
      const size_t pixels = std::min(kChunkPixels, end - first);
      const uint8_t* from = image.data() + first * format.pixelBytes();
      uint8_t* to = result.data() + first * format.pixelBytes();
      loadRow(format.type, from, values.data(), pixels * format.channels());
      change(values.data(), first, pixels);
      storeRow(format.type, values.data(), to, pixels * format.channels());
      // Doubles hold every other alpha exactly.
      for (size_t i = 0; format.hasAlpha() && info(format.type).isInteger64() && i < pixels; ++i) {
        const size_t offset = i * format.pixelBytes() + format.alphaIndex() * sizeof(uint64_t);
        std::memcpy(to + offset, from + offset, sizeof(uint64_t));
      }
    }
  });
  return result;
}

SrgbRow srgbRowOf(PixelFormat format) {
  return {format.channels(), format.alphaIndex(), info(format.type).unit(), format.componentBytes() == 1};
}

// Takes codes through a profile's curves and matrix, to linear light on the scale of the codes.
template <class W>
class MatrixTransform {
 public:
  MatrixTransform(const ColorProfile& profile, const Image& image)
      : profile_(profile), type_(info(image.format.type)), channels_(image.format) {
    for (size_t i = 0; i < 9; ++i) matrix_[i] = static_cast<W>(profile.toSrgb[i / 3][i % 3]);
    const color::Curve linear = color::Curve::of(ColorSpace::Linear);
    isLinear_ = std::count(profile.curves.begin(), profile.curves.end(), linear) == 3;
    if (type_.isFloat || type_.isSigned || type_.bytes > 2 || image.size.pixels() < type_.maxCode() / 4)
      return;
    for (size_t c = 0; c < 3; ++c) {
      if (c > 0 && profile.curves[c] == profile.curves[0]) tables_[c] = tables_[0];
      while (tables_[c].size() <= type_.maxCode())
        tables_[c].push_back(evaluate(c, static_cast<W>(tables_[c].size())));
    }
  }

  void operator()(W* values, size_t pixels) const {
    if (!tables_[0].empty()) {
      apply(values, pixels, [&](size_t c, W code) { return tables_[c][static_cast<int>(code)]; });
    } else {
      apply(values, pixels, [&](size_t c, W code) { return isLinear_ ? code : evaluate(c, code); });
    }
  }

 private:
  W evaluate(size_t c, W code) const {
    const double linear = profile_.curves[c](code / type_.unit()) * type_.unit();
    constexpr double kLargest = std::numeric_limits<W>::max();
    return std::isfinite(code) ? static_cast<W>(std::clamp(linear, -kLargest, kLargest)) : code;
  }

  template <class Decode>
  void apply(W* pixel, size_t pixels, const Decode& decode) const {
    // A finite float stays finite.
    const W highest = !type_.isFloat     ? static_cast<W>(type_.unit())
                      : type_.bytes == 2 ? W{65504}
                                         : std::numeric_limits<W>::max();
    const W lowest = type_.isFloat ? -highest : 0;
    const std::array<size_t, 3> at = channels_.at;
    const std::array<W, 9> m = matrix_;
    for (size_t i = 0; i < pixels; ++i, pixel += channels_.stride) {
      if (channels_.count == 1) {
        const W grey = decode(1, pixel[0]);
        pixel[0] = std::isfinite(grey) ? std::clamp(grey, lowest, highest) : grey;
        continue;
      }
      const W rgb[3] = {decode(0, pixel[at[0]]), decode(1, pixel[at[1]]), decode(2, pixel[at[2]])};
      W mixed[3];
      for (size_t c = 0; c < 3; ++c)
        mixed[c] = m[3 * c] * rgb[0] + m[3 * c + 1] * rgb[1] + m[3 * c + 2] * rgb[2];
      // An infinity would make its neighbours NaN.
      const bool mixes = std::isfinite(mixed[0] + mixed[1] + mixed[2]);
      for (size_t c = 0; c < 3; ++c)
        pixel[at[c]] = mixes ? std::min(std::max(mixed[c], lowest), highest) : rgb[c];
    }
  }

  const ColorProfile& profile_;
  const TypeInfo& type_;
  const ColorChannels channels_;
  std::array<W, 9> matrix_{};
  bool isLinear_ = false;
  std::array<std::vector<W>, 3> tables_;
};

template <class W>
Image applyMatrix(Context& context, const Image& image, const ColorProfile& profile) {
  const MatrixTransform<W> transform(profile, image);
  return mapColors<W>(context, image, [&](W* values, size_t, size_t pixels) {
    transform(values, pixels);
    if (info(image.format.type).isFloat) return;
    kernelsFor<W>(srgbKernels()).encode(srgbRowOf(image.format), values, pixels * image.format.channels());
  });
}

// Look-up tables end at 0 and 1, so 16-bit integers lose nothing of floats either.
std::optional<Image> applyTables(Context& context, const Image& image, const ColorProfile& profile) {
  const ColorChannels channels(image.format);
  if (profile.grey && channels.count > 1) return std::nullopt;
  const PixelFormat deep{profile.grey ? Layout::Lum : Layout::RGB, ComponentType::UInt16Norm};
  const auto managed = [&] {
    const Context::Stage stage(context, 0, 0.9);
    return applyIccWithVips(context, image, deep, profile.icc);
  }();
  if (!managed) return std::nullopt;
  const Context::Stage stage(context, 0.9, 1);
  const TypeInfo& type = info(image.format.type);
  return mapColors<double>(context, image, [&](double* values, size_t first, size_t pixels) {
    const uint16_t* rgb = managed->data() + 3 * first;
    for (size_t i = 0; i < pixels; ++i) {
      // Green comes last, since it stands for grey.
      for (const size_t c : {0, 2, 1}) {
        values[i * channels.stride + channels.at[c]] = rgb[3 * i + c] * type.unit() / 65535;
      }
    }
    if (type.isFloat) srgbKernels().doubles.decode(srgbRowOf(image.format), values, pixels * channels.stride);
  });
}

}  // namespace

std::optional<Image> convertToSrgbPrimaries(Context& context, const Image& image,
                                            const ColorProfile& profile) {
  const TypeInfo& type = info(image.format.type);
  const int colors = ColorChannels(image.format).count;
  if (colors == 0) return image;
  if (colors == 2 || profile.kind == Kind::Unusable || (!type.isFloat && !type.isNormalized))
    return std::nullopt;
  if (profile.kind == Kind::Tables) return applyTables(context, image, profile);
  return type.fitsFloat() ? applyMatrix<float>(context, image, profile)
                          : applyMatrix<double>(context, image, profile);
}

}  // namespace texelkit
