#include "formats/bmp/color_space.h"

#include "formats/color/icc.h"
#include "formats/common/byte_reader.h"

namespace texelkit::bmp {
namespace {

constexpr uint32_t kV5HeaderBytes = 124;
constexpr size_t kTypeOffset = 56;
constexpr size_t kProfileOffset = 112;
constexpr double kEndpointUnit = 1 << 30;
constexpr uint32_t kGammaUnit = 1 << 16;

// The types are numbers, so their letters are stored backwards.
constexpr std::string_view kCalibrated{"\0\0\0\0", 4};
constexpr std::string_view kSrgb = "BGRs";
constexpr std::string_view kSystemDefault = " niW";
constexpr std::string_view kEmbedded = "DEBM";
constexpr std::string_view kLinked = "KNIL";

// Most writers that have nothing to say leave zeros here. Some give each primary's x, y and z instead of its
// X, Y and Z, so only its direction counts, and white is taken to be D65.
Declared readCalibration(ByteReader& reader) {
  color::Chromaticities xy = color::kSrgb.xy;
  for (size_t c = 0; c < 3; ++c) {
    const auto [x, y, z] = reader.little<std::array<int32_t, 3>>();
    const double sum = static_cast<double>(x) + y + z;
    if (sum < kEndpointUnit / 100) return {};
    xy[2 * c] = x / sum;
    xy[2 * c + 1] = y / sum;
  }
  const double gamma = static_cast<double>(reader.little<std::array<uint32_t, 3>>()[1]) / kGammaUnit;
  if (gamma < 0.2 || gamma > 5) return {};
  // ImageMagick states the inverse, as PNG does.
  return color::declareGamma(xy, std::max(gamma, 1 / gamma));
}

}  // namespace

Declared readColorSpace(Bytes header) {
  ByteReader reader(header);
  const auto headerBytes = reader.little<uint32_t>();
  if (headerBytes < kV4HeaderBytes) return {};
  reader.seek(kTypeOffset);
  const std::string_view type = reader.text(4);
  if (type == kSrgb) return {ColorSpace::Srgb};
  if (type == kCalibrated) return readCalibration(reader);
  if (type == kLinked) return color::declareUnusable("an ICC profile in another file");
  if (type != kEmbedded || headerBytes < kV5HeaderBytes) return {};
  reader.seek(kProfileOffset);
  const auto [offset, bytes] = reader.little<std::array<uint32_t, 2>>();
  if (uint64_t{offset} + bytes > header.size()) return color::declareUnusable(color::kDamagedIcc);
  return color::declareIcc(header.subspan(offset, bytes));
}

void writeColorSpace(ByteWriter& header, std::optional<ColorSpace> space) {
  if (space != ColorSpace::Linear) {
    // The system's colour space asks for no conversion.
    header.text(space ? kSrgb : kSystemDefault).zeros(48);
    return;
  }
  header.text(kCalibrated);
  for (const double value : {0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505}) {
    header.little<int32_t>(static_cast<int32_t>(value * kEndpointUnit));
  }
  header.little<std::array<uint32_t, 3>>({kGammaUnit, kGammaUnit, kGammaUnit});
}

}  // namespace texelkit::bmp
