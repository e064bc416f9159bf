#include <cmath>

#include "formats/color/icc.h"
#include "formats/common/byte_reader.h"

namespace texelkit::color {
namespace {

using Kind = ColorProfile::Kind;

constexpr size_t kHeaderBytes = 128;
constexpr size_t kLongestName = 64;
constexpr Vector kD50{0.9642, 1, 0.8249};

// Empty if the profile lacks it.
Bytes findTag(Bytes icc, std::string_view signature) {
  ByteReader reader(icc);
  reader.seek(kHeaderBytes);
  for (uint32_t count = reader.big<uint32_t>(); count > 0; --count) {
    const bool wanted = reader.text(4) == signature;
    const auto offset = reader.big<uint32_t>();
    const auto bytes = reader.big<uint32_t>();
    if (wanted) return reader.slice(offset, bytes);
  }
  return {};
}

double readFixed(ByteReader& reader) { return reader.big<int32_t>() / 65536.0; }

// The description, or its first translation, as far as it is plain ASCII.
std::string readName(Bytes tag) {
  std::string name;
  if (tag.size() >= 12) {
    ByteReader reader(tag);
    const bool wide = reader.text(4) == "mluc";
    reader.seek(wide ? 20 : 8);
    const size_t length = reader.big<uint32_t>() / (wide ? 2 : 1);
    if (wide) reader.seek(reader.big<uint32_t>());
    while (name.size() < std::min(length, kLongestName) && !reader.atEnd()) {
      const int letter = wide ? reader.big<uint16_t>() : reader.u8();
      if (letter == 0) break;
      name += letter >= ' ' && letter <= '~' ? static_cast<char>(letter) : '?';
    }
  }
  return name.empty() ? "an unnamed ICC profile" : name;
}

Curve readParametricCurve(ByteReader& reader) {
  constexpr size_t kParameters[] = {1, 3, 4, 5, 7};
  const size_t form = reader.big<uint16_t>();
  if (form >= std::size(kParameters)) failDecode("unknown curve");
  reader.skip(2);
  double values[7] = {1, 1};
  for (size_t i = 0; i < kParameters[form]; ++i) values[i] = readFixed(reader);
  const auto [gamma, scale, offset, c, threshold, lift, toeLift] = values;
  if (form == 2) return {.gamma = gamma, .scale = scale, .offset = offset, .lift = c};
  return {gamma, scale, offset, c, threshold, lift, toeLift};
}

Curve readSampledCurve(ByteReader& reader) {
  const auto count = reader.big<uint32_t>();
  if (count == 1) return {.gamma = reader.big<uint16_t>() / 256.0};
  reader.require(count, 2);
  Curve curve;
  curve.table.resize(count);
  for (float& value : curve.table) value = static_cast<float>(reader.big<uint16_t>()) / 65535;
  return curve;
}

Curve readCurve(Bytes tag) {
  ByteReader reader(tag);
  const std::string_view type = reader.text(4);
  reader.skip(4);
  if (type != "curv" && type != "para") failDecode("unknown curve");
  Curve curve = type == "para" ? readParametricCurve(reader) : readSampledCurve(reader);
  if (curve.gamma <= 0 || curve(1) == curve(0) || !(std::fabs(curve(1)) < 100)) failDecode("senseless curve");
  return curve;
}

Matrix readColorants(Bytes icc) {
  Matrix toXyz{};
  Vector white{};
  for (size_t column = 0; column < 3; ++column) {
    ByteReader reader(findTag(icc, concat("rgb"[column], "XYZ")));
    reader.skip(8);
    for (size_t row = 0; row < 3; ++row) white[row] += toXyz[row][column] = readFixed(reader);
  }
  // They should add up to D50, but are rounded, and in some old profiles were never adapted to it. Only a
  // scanner's or camera's add up to something that is not white.
  const auto matrix = matrixToSrgb(toXyz, std::fabs(white[1] - 1) < 0.01 ? white : kD50);
  if (!matrix) failDecode("senseless colorants");
  return *matrix;
}

ColorProfile readIntact(Bytes icc) {
  if (!startsWith(icc, "acsp", 36)) failDecode("no signature");
  ColorProfile profile{.name = readName(findTag(icc, "desc")), .grey = startsWith(icc, "GRAY", 16)};
  if (!profile.grey && !startsWith(icc, "RGB ", 16)) return profile;

  const bool hasTables = !findTag(icc, "A2B0").empty() || !findTag(icc, "A2B1").empty();
  if (hasTables && profile.name.starts_with("sRGB")) {
    // The ICC's own version 4 profiles of sRGB, whose tables hold a rendering for print.
    profile.kind = Kind::Matrix;
    profile.curves.fill(Curve::of(ColorSpace::Srgb));
  } else if (hasTables || !startsWith(icc, "XYZ ", 20)) {
    profile.kind = Kind::Tables;
    profile.icc.assign(icc.begin(), icc.end());
  } else {
    profile.kind = Kind::Matrix;
    for (size_t c = 0; c < 3; ++c) {
      profile.curves[c] = readCurve(findTag(icc, concat(profile.grey ? 'k' : "rgb"[c], "TRC")));
    }
    if (!profile.grey) profile.toSrgb = readColorants(icc);
  }
  return profile;
}

}  // namespace

ColorProfile readIcc(Bytes icc) {
  try {
    return readIntact(icc);
  } catch (const Error&) {
    return {.name = kDamagedIcc};
  }
}

}  // namespace texelkit::color
