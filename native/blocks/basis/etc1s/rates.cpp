#include "blocks/basis/etc1s/rates.h"

#include <bit>
#include <mutex>
#include <numeric>

namespace texelkit::etc1s {
namespace {

// Within 0.01, and the same on every platform.
float roughLog2(float value) {
  const auto bits = std::bit_cast<uint32_t>(value);
  const float fraction = static_cast<float>(bits & 0x7fffff) / 0x800000;
  return static_cast<float>(static_cast<int>(bits >> 23) - 127) + fraction * (1.3466f - 0.3466f * fraction);
}

float bitsOf(float count, float total) { return roughLog2(total / count); }

// All counts are in one array, so that they are easy to add up.
class Tally {
 public:
  explicit Tally(const Draft& draft)
      : draft_(draft), counts_(kDeltas + draft.endpoints.size() + 2 * draft.selectors.size()) {}

  uint32_t* predictionsAfter(int before) { return &counts_[4 * before]; }
  uint32_t* history() { return &counts_[kHistory]; }
  uint32_t& runs() { return counts_[kRuns]; }
  uint32_t* deltas() { return &counts_[kDeltas]; }
  uint32_t* newSelectors() { return deltas() + draft_.endpoints.size(); }
  uint32_t* users() { return newSelectors() + draft_.selectors.size(); }

  void add(const Strip& strip) {
    const int width = strip.slice->blocks.width;
    const Indices* block = &draft_.blocks[strip.begin()];
    IndexedHistory recent(draft_.selectors.size());
    Prediction before = kDelta;
    bool tookFirst = false;
    for (int y = strip.top; y < strip.bottom; ++y) {
      for (int x = 0; x < width; ++x, ++block) {
        const Prediction prediction = predictionOf(block, x, y, width);
        ++predictionsAfter(std::exchange(before, prediction))[prediction];
        const size_t previous = x > 0 || y > 0 ? block[-1].endpoint : 0;
        deltas()[deltaOf(previous, block->endpoint, draft_.endpoints.size())] += prediction == kDelta;
        const size_t place = recent.take(block->selector);
        ++users()[block->selector];
        if (place == IndexedHistory::kAbsent) {
          ++newSelectors()[block->selector];
        } else {
          ++(place == 0 && tookFirst ? runs() : history()[place]);
        }
        tookFirst = place == 0;
      }
    }
  }

  void add(const Tally& other) {
    for (size_t i = 0; i < counts_.size(); ++i) counts_[i] += other.counts_[i];
  }

 private:
  static constexpr size_t kHistory = 16;
  static constexpr size_t kRuns = kHistory + kHistorySize;
  static constexpr size_t kDeltas = kRuns + 1;

  const Draft& draft_;
  std::vector<uint32_t> counts_;
};

float sumOf(const uint32_t* counts, size_t size) {
  return static_cast<float>(std::accumulate(counts, counts + size, uint64_t{0}));
}

// The counts of rare deltas are noise, and shift as endpoints are dropped, so each is mixed with those near
// it.
std::vector<float> deltaRates(const uint32_t* counts, size_t size) {
  std::vector<uint64_t> sums(size + 1);
  for (size_t i = 0; i < size; ++i) sums[i + 1] = sums[i] + counts[i];
  const float total = static_cast<float>(sums[size]) + 0.1f * static_cast<float>(size);
  std::vector<float> rates(size);
  for (size_t i = 0; i < size; ++i) {
    const size_t reach = std::min(i, size - 1 - i) / 4;
    const float mean =
        static_cast<float>(sums[i + reach + 1] - sums[i - reach]) / static_cast<float>(2 * reach + 1);
    rates[i] = std::max(1.0f, bitsOf((static_cast<float>(counts[i]) + mean) / 2 + 0.1f, total));
  }
  return rates;
}

void setSelectorRates(Tally& tally, Rates& rates) {
  const size_t count = rates.selectors.size();
  const float total = sumOf(tally.newSelectors(), count) + sumOf(tally.history(), kHistorySize) + 1;
  for (size_t i = 0; i < count; ++i) {
    rates.selectors[i] = bitsOf(static_cast<float>(tally.newSelectors()[i]) + 0.5f, total);
  }
  for (size_t i = 0; i < kHistorySize; ++i) {
    rates.history[i] = std::max(1.0f, bitsOf(static_cast<float>(tally.history()[i]) + 0.5f, total));
  }
  const auto runs = static_cast<float>(tally.runs());
  rates.run =
      std::min(rates.history[0], 0.5f + bitsOf(runs + 1, runs + static_cast<float>(tally.history()[0]) + 2));
}

void guessSelectorRates(Rates& rates) {
  const float bits = roughLog2(static_cast<float>(rates.selectors.size())) + 1;
  std::ranges::fill(rates.selectors, bits);
  for (size_t i = 0; i < kHistorySize; ++i) {
    rates.history[i] = std::min(bits, 4.0f + 0.7f * roughLog2(static_cast<float>(i + 1)));
  }
  rates.run = 2;
}

}  // namespace

Rates measureRates(Context& context, const Source& source, const Draft& draft, bool isFirst) {
  Tally tally(draft);
  std::mutex mutex;
  context.parallelWorkers(source.strips.size(), [&](TaskQueue& queue) {
    Tally own(draft);
    while (const auto task = queue.next()) own.add(source.strips[*task]);
    const std::scoped_lock lock(mutex);
    tally.add(own);
  });

  Rates rates{.deltas = deltaRates(tally.deltas(), draft.endpoints.size()),
              .selectors = std::vector<float>(draft.selectors.size())};
  for (int before = 0; before < 4; ++before) {
    const uint32_t* counts = tally.predictionsAfter(before);
    for (int i = 0; i < 4; ++i) {
      rates.predictions[before][i] = bitsOf(static_cast<float>(counts[i]) + 1, sumOf(counts, 4) + 4);
    }
  }
  if (isFirst) {
    guessSelectorRates(rates);
  } else {
    setSelectorRates(tally, rates);
  }
  // About what the codebook and the Huffman table spend on a selector.
  constexpr float kEntryBits = 26;
  for (size_t i = 0; i < rates.selectors.size(); ++i) {
    rates.selectors[i] += kEntryBits / static_cast<float>(std::max(1u, tally.users()[i]));
  }
  return rates;
}

}  // namespace texelkit::etc1s
