#include "blocks/basis/uastc/reuse.h"

#include <algorithm>
#include <vector>

namespace texelkit::uastc {
namespace {

// Jobs that look through the earlier ones together. It is fixed, so that the width of vectors does not show.
constexpr size_t kGroup = 16;
// How many offers are kept, by effort. Half as many earlier blocks may be copied.
constexpr size_t kOffers[] = {32, 64, 128, 256, 256, 384, 512, 768, 1024, 1536, 2048};
// The nearest blocks are the likeliest, but belong to the same group. These many are tried one by one.
constexpr size_t kNeighbours = 2;

int channelOf(uint32_t texel, int channel) { return static_cast<int>(texel >> 8 * channel & 255); }

Offer::Line lineOf(const Block& block, int subset, int plane) {
  const Mode& mode = block.form();
  Offer::Line line{block.pattern()[subset], plane, 0, {}, {}, {}, {}};
  float squares = 1e-3f;
  for (int c = 0; c < (mode.hasAlpha() ? 4 : 3); ++c) {
    if (mode.planes == 2 && (c == block.variant) != (plane == 1)) continue;
    const int k = line.channelCount++;
    line.channels[k] = c;
    line.low[k] = block.ends[subset][0][c];
    line.step[k] = (block.ends[subset][1][c] - line.low[k]) / static_cast<float>(mode.steps());
    squares += line.step[k] * line.step[k];
  }
  for (int k = 0; k < line.channelCount; ++k) line.direction[k] = line.step[k] / squares;
  return line;
}

// The offer's block, with the weights that suit the texels.
Block reweighed(const Offer& offer, const Texels& texels) {
  Block block = offer.owner->block;
  for (const Offer::Line& line : std::span(offer.lines).first(offer.lineCount)) {
    for (unsigned rest = line.texels; rest != 0; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      float place = 0.5f;
      for (int k = 0; k < line.channelCount; ++k)
        place +=
            (static_cast<float>(channelOf(texels[i], line.channels[k])) - line.low[k]) * line.direction[k];
      block.weights[line.plane][i] =
          static_cast<uint8_t>(std::clamp(place, 0.0f, offer.highestWeight(line, i)));
    }
  }
  return block;
}

float errorOf(const Texels& source, const Texels& decoded) {
  const auto wanted = std::bit_cast<std::array<uint8_t, 64>>(source);
  const auto found = std::bit_cast<std::array<uint8_t, 64>>(decoded);
  int error = 0;
  for (int i = 0; i < 64; ++i) error += (wanted[i] - found[i]) * (wanted[i] - found[i]);
  return static_cast<float>(error);
}

// Whether alpha is exact, and not just by the rounding of one decoder.
bool keepsCutOut(const Texels& source, const Block& block, const Texels& decoded) {
  uint32_t misses = 0;
  for (int i = 0; i < 16; ++i) misses |= (source[i] ^ decoded[i]) >> 24;
  for (int end = 0; end < 2 * block.form().subsets(); ++end) misses |= block.ends[end / 2][end % 2][3] % 255;
  return misses == 0;
}

class Reuser {
 public:
  Reuser(Jobs jobs, size_t capacity) : jobs_(jobs), capacity_(capacity), offerOf_(jobs.size()) {}

  void run() {
    for (Job* job : jobs_) {
      job->cost =
          errorOf(job->source, job->decoded) + job->bitPrice * static_cast<float>(job->block.form().bits());
    }
    for (size_t first = 0; first < jobs_.size(); first += kGroup) {
      const Jobs group = jobs_.subspan(first, std::min(kGroup, jobs_.size() - first));
      const Jobs earlier = jobs_.first(first).last(std::min(first, capacity_ / 2));
      Suggestion suggestions[kGroup];
      suggester()(group, offers_, earlier, suggestions);
      for (size_t i = 0; i < group.size(); ++i) {
        const auto [offer, copy] = suggestions[i];
        decide(first + i, offer, copy < 0 ? nullptr : earlier[copy]);
      }
      forgetOldest();
    }
  }

 private:
  void decide(size_t index, int suggested, const Job* original) {
    Job& job = *jobs_[index];
    int taken = -1;
    const auto tryOffer = [&](int place) {
      if (place >= 0 && tryEnds(job, offers_[place])) taken = place;
    };
    tryOffer(suggested);
    for (size_t back = 1; back <= std::min(index % kGroup, kNeighbours); ++back) {
      if (offerOf_[index - back] != suggested) tryOffer(offerOf_[index - back]);
    }
    if (original) tryCopy(job, *original);
    if (index > 0) tryCopy(job, *jobs_[index - 1]);

    if (job.isCopy) {
      taken = -1;
    } else if (taken >= 0) {
      offers_[taken].lastUser = &job;
    } else {
      taken = static_cast<int>(offers_.size());
      offers_.emplace_back(job);
    }
    offerOf_[index] = taken;
  }

  static bool tryEnds(Job& job, const Offer& offer) {
    const Block block = reweighed(offer, job.source);
    return keepCheaper(job, block, texelsOf(block), reuseBits(offer, job), *offer.owner);
  }

  static void tryCopy(Job& job, const Job& original) {
    job.isCopy |= keepCheaper(job, original.block, original.decoded, matchBits(original, job), original);
  }

  static bool keepCheaper(Job& job, const Block& block, const Texels& decoded, float bits, const Job& model) {
    const float cost = errorOf(job.source, decoded) + job.bitPrice * bits;
    if (cost >= job.cost || (isCutOut(job.source) && !keepsCutOut(job.source, block, decoded))) return false;
    job.block = block;
    job.decoded = decoded;
    job.cost = cost;
    job.model = &model;
    return true;
  }

  void forgetOldest() {
    while (offers_.size() > capacity_) {
      *std::ranges::min_element(offers_, {}, &Offer::lastUser) = offers_.back();
      offers_.pop_back();
    }
  }

  Jobs jobs_;
  size_t capacity_;
  std::vector<Offer> offers_;
  // By job: the offer with its ends, or -1. It holds within a group.
  std::vector<int> offerOf_;
};

}  // namespace

Offer::Offer(const Job& job)
    : owner(&job),
      lastUser(&job),
      steps(static_cast<float>(job.block.form().steps())),
      lowest(job.block.ends[0][0]),
      highest(lowest) {
  const Mode& mode = job.block.form();
  for (int subset = 0; subset < mode.subsets(); ++subset) {
    for (int plane = 0; plane < mode.planes; ++plane) lines[lineCount++] = lineOf(job.block, subset, plane);
    for (const Color& end : job.block.ends[subset]) {
      for (int c = 0; c < 4; ++c) {
        lowest[c] = std::min(lowest[c], end[c]);
        highest[c] = std::max(highest[c], end[c]);
      }
    }
  }
}

void reuseBlocks(Jobs jobs, const Settings& settings) { Reuser(jobs, kOffers[settings.effort]).run(); }

}  // namespace texelkit::uastc
