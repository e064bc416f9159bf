// Endpoints in the forms in which they are compared, with blocks and with each other.
#pragma once

#include "blocks/basis/etc1s/draft.h"
#include "blocks/basis/etc1s/split.h"

namespace texelkit::etc1s {

// For each rank: -2 R, -2 G, -2 B, and the colour's squared length. Its product with a texel's R, G, B and 1
// is their squared distance, less the texel's squared length.
struct alignas(64) Palette {
  Palette() = default;
  explicit Palette(Endpoint endpoint) {
    for (int rank = 0; rank < 4; ++rank) {
      int length = 0;
      for (int channel = 0; channel < 3; ++channel) {
        const int shade = endpoint.shade(rank, channel);
        terms[4 * rank + channel] = static_cast<float>(-2 * shade);
        length += shade * shade;
      }
      terms[4 * rank + 3] = static_cast<float>(length);
    }
  }

  float terms[16];
};

inline std::vector<Palette> palettesOf(const Draft& draft) {
  std::vector<Palette> palettes;
  palettes.reserve(draft.endpoints.size());
  for (const EndpointEntry& entry : draft.endpoints) palettes.emplace_back(entry.value);
  return palettes;
}

// A place at which distances are about the error of using one endpoint for another. Selectors make up for
// some of a difference in brightness or contrast, but for none in hue.
inline Position<4> positionOf(Endpoint endpoint) {
  const auto channel = [&](int i) { return static_cast<float>(etc::widen(endpoint.base[i], 5)); };
  const float r = channel(0);
  const float g = channel(1);
  const float b = channel(2);
  const float contrast = etc::kIntensityModifiers[endpoint.table][3];
  return {0.5f * (r + g + b), 0.707f * (r - b), 0.408f * (r + b - 2 * g), 0.6f * contrast};
}

// For each endpoint, `count` that are near it and of its kind, filled up with itself.
std::vector<uint16_t> neighboursOf(Context& context, const Draft& draft, size_t count);

}  // namespace texelkit::etc1s
