// The patterns that divide a block into two, three or four parts.
#pragma once

#include <cstdint>

#include "core/geometry.h"

namespace texelkit::astc {

constexpr int kPartitionSeeds = 1024;
constexpr int kMaxParts = 4;

// Each part has a sawtooth ramp, and takes the texels where its own is highest.
class Partition {
 public:
  constexpr Partition(Size footprint, int parts, int seed) {
    const uint32_t random = hash(static_cast<uint32_t>(seed + (parts - 1) * kPartitionSeeds));
    const int byParts = parts == 3 ? 6 : 5;
    const int bySeed = seed & 2 ? 4 : 5;
    const int scale = footprint.pixels() < 31 ? 2 : 1;
    const auto slope = [&](int nibble, int shift) {
      const auto value = static_cast<int>(random >> (4 * nibble) & 15);
      return (value * value >> shift) * scale;
    };
    for (int part = 0; part < parts; ++part) {
      ramps_[part] = {slope(2 * part, seed & 1 ? bySeed : byParts),
                      slope(2 * part + 1, seed & 1 ? byParts : bySeed),
                      static_cast<int>(random >> (14 - 4 * part) & 63)};
    }
  }

  constexpr int partOf(int x, int y) const {
    // The lowest bits make the first of equal ramps win.
    int highest = 0;
    for (int part = 0; part < kMaxParts; ++part) {
      const Ramp& ramp = ramps_[part];
      highest = std::max(highest, ((ramp.across * x + ramp.down * y + ramp.start) & 63) << 2 | (3 - part));
    }
    return 3 - (highest & 3);
  }

 private:
  struct Ramp {
    int across;
    int down;
    int start;
  };

  static constexpr uint32_t hash(uint32_t p) {
    p ^= p >> 15;
    p -= p << 17;
    p += p << 7;
    p += p << 4;
    p ^= p >> 5;
    p += p << 16;
    p ^= p >> 7;
    p ^= p >> 3;
    p ^= p << 6;
    return p ^ p >> 17;
  }

  Ramp ramps_[kMaxParts] = {};
};

}  // namespace texelkit::astc
