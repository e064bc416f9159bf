#include "blocks/bc/rdo/rdo.h"

#include <cmath>
#include <deque>

#include "blocks/bc/rdo/optimizer.h"
#include "blocks/bc/rdo/source.h"

namespace texelkit::bc {
namespace {

// The blocks are cut into runs that borrow only from themselves, so that threads can share the work.
constexpr size_t kRunBlocks = 8192;

// How much squared error a saved bit is worth. Size falls about evenly along these curves.
float errorPerBitOf(int rdo, const Part& part) {
  const float x = static_cast<float>(rdo) / 100;
  // A channel can only borrow all its indices, which takes more before it first pays.
  if (part.kind == Part::Kind::Channel) return 13 * std::sqrt(x) + 17 * x * x;
  return (part.kind == Part::Kind::Bc7 ? 40.0f : 100.0f) * x * (0.4f + 0.6f * x * x);
}

// The highest settings protect smooth areas less, or a smooth image would hardly shrink any further.
float addedToleranceOf(int rdo) {
  const float x = static_cast<float>(rdo) / 100;
  const float fourth = (x * x) * (x * x);
  return 0.06f * fourth * fourth;
}

void optimizeRun(const BlockSource& source, const Job& job, int rdo, size_t first, uint8_t* blocks) {
  const size_t blockBytes = job.parts.size() * job.parts[0].bytes();
  uint8_t* stream = blocks + first * blockBytes;
  RateModel rate(stream);
  std::deque<PartOptimizer> optimizers;
  for (const Part& part : job.parts) optimizers.emplace_back(part, job, stream, rate);

  // Back to the block above the next one. Its colours are likely to come again, but the tables have lost it.
  const size_t above = (source.across() - 1) * blockBytes;
  const bool seesAbove = source.across() > 1 && above < kWindowBytes;
  for (size_t block = first; block < std::min(source.count(), first + kRunBlocks); ++block) {
    const Texels rgba = source.read(block);
    for (size_t number = 0; number < job.parts.size(); ++number) {
      const Part& part = job.parts[number];
      const float tolerance = source.tolerance(block, number) + addedToleranceOf(rdo);
      const size_t position = rate.position();
      if (seesAbove && position >= above) optimizers[number].remember(static_cast<int>(position - above));
      optimizers[number].optimize(texelsOfPart(rgba, part), errorPerBitOf(rdo, part) * tolerance);
    }
  }
}

}  // namespace

void optimizeRate(Context& context, const Image& image, const Job& job, int rdo, uint8_t* blocks) {
  const BlockSource source(context, image, job);
  context.parallelFor((source.count() + kRunBlocks - 1) / kRunBlocks,
                      [&](size_t run) { optimizeRun(source, job, rdo, run * kRunBlocks, blocks); });
}

}  // namespace texelkit::bc
