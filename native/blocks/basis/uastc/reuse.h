// Rate-distortion optimisation. A block's ends take most of its bits and are much like those of blocks
// nearby, so it may repeat an earlier block's ends, or all of it, which zstd then stores as a match.
#pragma once

#include "blocks/basis/uastc/encode.h"

namespace texelkit::uastc {

// The ends of an earlier block, as lines to project texels on.
struct Offer {
  struct Line {
    unsigned texels;
    int plane;
    int channelCount;
    std::array<int, 4> channels;
    // By place in `channels`. A weight is the product of `direction` and the texel less `low`.
    std::array<float, 4> low, direction, step;
  };

  explicit Offer(const Job& job);

  // The first texel of a line has one bit less.
  float highestWeight(const Line& line, int texel) const {
    return texel == std::countr_zero(line.texels) ? (steps - 1) / 2 : steps;
  }

  const Job* owner;
  const Job* lastUser;
  float steps;
  int lineCount = 0;
  std::array<Line, 3> lines{};
  // The box around all ends.
  Color lowest, highest;
};

// About what zstd needs to repeat bytes of one job for another.
inline float matchBits(const Job& from, const Job& to) {
  constexpr int kLengthsAndCode = 6;
  return static_cast<float>(kLengthsAndCode + std::bit_width(to.offset - from.offset));
}

// The same for the ends, with the bytes that hold weights.
inline float reuseBits(const Offer& offer, const Job& to) {
  const Mode& mode = offer.owner->block.form();
  const int wholeBytes = mode.headBits() / 8;
  return matchBits(*offer.lastUser, to) + static_cast<float>(mode.bits() - 8 * wholeBytes);
}

// Places in the lists of offers and of earlier jobs, or -1.
struct Suggestion {
  int offer;
  int copy;
};

// For each job of a group, what is likely to cost least, if that is less than the job's own cost.
using Suggester = void (*)(Jobs group, std::span<const Offer>, Jobs earlier, Suggestion*);
const Suggester& suggester();

// The jobs have their own best blocks, none of them solid, and are in the order of the file.
void reuseBlocks(Jobs, const Settings&);

}  // namespace texelkit::uastc
