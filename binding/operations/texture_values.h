// Textures on their way from and to lib/texture.ts.
#pragma once

#include <algorithm>

#include "operation.h"
#include "texture/texture.h"

namespace texelkit {

inline constexpr const char* kShapeNames[] = {"2d", "array", "cube", "cubeArray", "volume"};
inline constexpr const char* kRoleNames[] = {"color", "cutout", "normal", "data", "exact"};
inline constexpr const char* kColorSpaceNames[] = {"srgb", "linear"};

// An enum's member by its name, which lib/ has checked.
template <class Enum>
std::optional<Enum> findNamed(const Params& params, const char* key, std::span<const char* const> names) {
  const auto name = params.find<std::string>(key);
  if (!name) return std::nullopt;
  return static_cast<Enum>(std::find(names.begin(), names.end(), *name) - names.begin());
}

// A texture whose images are the call's first inputs.
class TextureArgument {
 public:
  explicit TextureArgument(const Params& description);

  // Throws if the images do not fit the shape. Their regions of interest do not count.
  Texture with(Inputs in) const;
  // The inputs after the texture's.
  Inputs rest(Inputs in) const;

 private:
  Texture withoutImages_;
  std::vector<int> pages_;
};

Value toValue(const Warnings& warnings);
// The images, to be added to the session, with the description as the value.
Outcome toOutcome(const Texture& texture);

// A task that returns a Texture of new images.
template <class F>
Task createsTexture(F compute) {
  return {Effect::Create, [=](Context& context, Inputs in) { return toOutcome(compute(context, in)); }};
}

}  // namespace texelkit
