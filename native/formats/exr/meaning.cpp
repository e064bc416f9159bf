#include "formats/exr/meaning.h"

#include "formats/color/declare.h"

namespace texelkit::exr {
namespace {

std::optional<color::Chromaticities> chromaticitiesOf(const Part& part) {
  if (part.chromaticities != Part().chromaticities) {
    color::Chromaticities xy{};
    std::copy(part.chromaticities.begin(), part.chromaticities.end(), xy.begin());
    return xy;
  }
  constexpr std::pair<std::string_view, const color::Primaries*> kIds[] = {
      {"lin_rec709_scene", &color::kSrgb},    {"lin_ap0_scene", &color::kAces},
      {"lin_ap1_scene", &color::kAcesCg},     {"lin_p3d65_scene", &color::kDisplayP3},
      {"lin_rec2020_scene", &color::kBt2020}, {"lin_adobergb_scene", &color::kAdobeRgb}};
  for (const auto& [id, primaries] : kIds) {
    if (id == part.colorInteropId) return primaries->xy;
  }
  return std::nullopt;
}

std::optional<Rect> displayWindowOf(const Part& part, int level) {
  if (!part.displayWindow) return std::nullopt;
  const auto [left, top, right, bottom] = *part.displayWindow;
  const int64_t width = int64_t{right} - left + 1;
  const int64_t height = int64_t{bottom} - top + 1;
  const bool isDataWindow =
      left == part.left && top == part.top && width == part.size.width && height == part.size.height;
  if (width < 1 || height < 1 || isDataWindow) return std::nullopt;
  // Beyond this reach a window is too large for any session, or lies wholly beside the data, as it does after
  // clamping.
  constexpr int64_t kReach = int64_t{2} * kMaxSide;
  const auto offset = [&](int64_t value) {
    return static_cast<int>(std::clamp(value >> level, -kReach, kReach));
  };
  const int64_t rounding = part.tiling && part.tiling->roundsUp ? (int64_t{1} << level) - 1 : 0;
  const auto side = [&](int64_t value) { return std::max(1, offset(value + rounding)); };
  return Rect{offset(left - part.left), offset(top - part.top), side(width), side(height)};
}

}  // namespace

Declared declaredBy(const Headers& headers, const Part& part, int level) {
  // All parts share their chromaticities, and some writers state them only once.
  const auto own = chromaticitiesOf(part);
  Declared declared =
      color::declarePrimaries(own ? *own : chromaticitiesOf(headers.parts[0]).value_or(color::kSrgb.xy), {});
  declared.displayWindow = displayWindowOf(part, level);
  return declared;
}

}  // namespace texelkit::exr
