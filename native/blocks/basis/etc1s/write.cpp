// The BasisLZ bitstream of a finished draft.
#include <mutex>

#include "blocks/basis/etc1s/draft.h"
#include "blocks/basis/etc1s/huffman.h"
#include "blocks/basis/etc1s/symbols.h"

namespace texelkit::etc1s {
namespace {

// Symbols are produced twice: first for a Counter, then for a Coder that is made from it.
struct Counter {
  void symbol(size_t code, size_t value) { ++counts[code][value]; }
  void chunks(size_t, int) {}

  std::vector<Counts> counts;
};

struct Codes {
  explicit Codes(const Counter& counter) {
    for (const Counts& counts : counter.counts) all.emplace_back(counts);
  }
  void writeTables(BitWriter& writer) const {
    for (const HuffmanEncoder& code : all) code.writeTable(writer);
  }

  std::vector<HuffmanEncoder> all;
};

struct Coder {
  void symbol(size_t code, size_t value) { codes.all[code].put(writer, value); }
  void chunks(size_t value, int bits) { writer.putChunks(static_cast<uint32_t>(value), bits); }

  const Codes& codes;
  BitWriter writer;
};

std::string writeEndpoints(const std::vector<EndpointEntry>& entries) {
  const bool isGrey = std::ranges::all_of(entries, [](const auto& entry) { return entry.value.isGrey(); });
  const auto produce = [&](auto& sink) {
    Endpoint previous = kFirstEndpoint;
    for (const EndpointEntry& entry : entries) {
      sink.symbol(kBaseCodes, (entry.value.table - previous.table) & (kTables - 1));
      for (int channel = 0; channel < (isGrey ? 1 : 3); ++channel) {
        const int before = previous.base[channel];
        sink.symbol(baseCodeAfter(before), (entry.value.base[channel] - before) & kMaxBase);
      }
      previous = entry.value;
    }
  };
  Counter counter{std::vector(kBaseCodes + 1, Counts(kMaxBase + 1))};
  produce(counter);
  const Codes codes(counter);
  Coder coder{codes};
  codes.writeTables(coder.writer);
  coder.writer.put(isGrey, 1);
  produce(coder);
  return coder.writer.finish();
}

std::string writeSelectors(const std::vector<Selector>& selectors) {
  const auto produce = [&](auto& sink) {
    for (size_t i = 1; i < selectors.size(); ++i) {
      for (int row = 0; row < 4; ++row) sink.symbol(0, (selectors[i] ^ selectors[i - 1]) >> (8 * row) & 255);
    }
  };
  Counter counter{{Counts(256)}};
  produce(counter);
  const Codes codes(counter);
  Coder coder{codes};
  coder.writer.put(0, 3);
  codes.writeTables(coder.writer);
  coder.writer.put(selectors[0], 32);
  produce(coder);

  BitWriter raw;
  raw.put(0b100, 3);
  for (const Selector selector : selectors) raw.put(selector, 32);
  return std::min(coder.writer.finish(), raw.finish(),
                  [](const std::string& a, const std::string& b) { return a.size() < b.size(); });
}

enum SliceCode : uint8_t { kPredictionCode, kDeltaCode, kSelectorCode, kRunCode };

// How many of the values from `at` on are `value`.
template <class T>
size_t runOf(const std::vector<T>& values, size_t at, size_t value) {
  size_t end = at;
  while (end < values.size() && values[end] == value) ++end;
  return end - at;
}

class SliceSymbols {
 public:
  SliceSymbols(const Draft& draft, const Slice& slice)
      : draft_(draft), size_(slice.blocks), blocks_(&draft.blocks[slice.first]) {}

  void findPredictions() {
    groups_.resize(groupsAcross() * divideRoundingUp(size_.height, 2));
    const Indices* block = blocks_;
    for (int y = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, ++block) {
        groups_[groupOf(x, y)] |= predictionOf(block, x, y, size_.width) << shiftOf(x, y);
      }
    }
  }

  void findSelectors() {
    selectors_.resize(size_.pixels());
    IndexedHistory history(draft_.selectors.size());
    for (size_t i = 0; i < selectors_.size(); ++i) {
      const size_t place = history.take(blocks_[i].selector);
      const bool isNew = place == IndexedHistory::kAbsent;
      selectors_[i] = static_cast<uint16_t>(isNew ? blocks_[i].selector : draft_.selectors.size() + place);
    }
  }

  template <class Sink>
  void produce(const Context& context, Sink& sink) const {
    size_t nextGroup = 0;
    size_t nextSelector = 0;
    size_t at = 0;
    for (int y = 0; y < size_.height; ++y) {
      context.checkpoint();
      for (int x = 0; x < size_.width; ++x, ++at) {
        const size_t group = groupOf(x, y);
        if (group == nextGroup) nextGroup += produceGroups(sink, group);
        if ((groups_[group] >> shiftOf(x, y) & 3) == kDelta) {
          const size_t previous = at > 0 ? blocks_[at - 1].endpoint : 0;
          sink.symbol(kDeltaCode, deltaOf(previous, blocks_[at].endpoint, draft_.endpoints.size()));
        }
        if (at == nextSelector) nextSelector += produceSelectors(sink, at);
      }
    }
  }

 private:
  size_t groupsAcross() const { return divideRoundingUp(size_.width, 2); }
  size_t groupOf(int x, int y) const { return (y >> 1) * groupsAcross() + (x >> 1); }
  static int shiftOf(int x, int y) { return 4 * (y & 1) + 2 * (x & 1); }

  // These return how many they have covered.
  template <class Sink>
  size_t produceGroups(Sink& sink, size_t at) const {
    const size_t run = at > 0 ? runOf(groups_, at, groups_[at - 1]) : 0;
    if (run < kShortestRun) {
      sink.symbol(kPredictionCode, groups_[at]);
      return 1;
    }
    sink.symbol(kPredictionCode, kRepeatSymbol);
    sink.chunks(run - kShortestRun, kRepeatChunkBits);
    return run;
  }

  template <class Sink>
  size_t produceSelectors(Sink& sink, size_t at) const {
    const size_t front = draft_.selectors.size();
    const size_t run = runOf(selectors_, at, front);
    if (run < kShortestRun) {
      sink.symbol(kSelectorCode, selectors_[at]);
      return 1;
    }
    const size_t extra = run - kShortestRun;
    sink.symbol(kSelectorCode, front + kHistorySize);
    sink.symbol(kRunCode, std::min<size_t>(extra, kLongRunSymbol));
    if (extra >= kLongRunSymbol) sink.chunks(extra, kRunChunkBits);
    return run;
  }

  const Draft& draft_;
  Size size_;
  const Indices* blocks_;
  std::vector<uint8_t> groups_;
  std::vector<uint16_t> selectors_;
};

Counter countSymbols(Context& context, const Draft& draft, const std::vector<SliceSymbols>& slices) {
  const Counter empty{{Counts(kRepeatSymbol + 1), Counts(draft.endpoints.size()),
                       Counts(draft.selectors.size() + kHistorySize + 1), Counts(kLongRunSymbol + 1)}};
  Counter total = empty;
  std::mutex mutex;
  context.parallelWorkers(slices.size(), [&](TaskQueue& queue) {
    Counter own = empty;
    while (const auto slice = queue.next()) slices[*slice].produce(context, own);
    const std::scoped_lock lock(mutex);
    for (size_t code = 0; code < own.counts.size(); ++code) {
      for (size_t i = 0; i < own.counts[code].size(); ++i) total.counts[code][i] += own.counts[code][i];
    }
  });
  return total;
}

}  // namespace

Encoded write(Context& context, const Source& source, const Draft& draft) {
  Encoded encoded{
      {static_cast<uint16_t>(draft.endpoints.size()), static_cast<uint16_t>(draft.selectors.size())}};
  std::vector<SliceSymbols> slices;
  slices.reserve(source.slices.size());
  for (const Slice& slice : source.slices) slices.emplace_back(draft, slice);
  context.parallelFor(2 * slices.size(), [&](size_t task) {
    return task % 2 == 0 ? slices[task / 2].findPredictions() : slices[task / 2].findSelectors();
  });

  const Codes codes(countSymbols(context, draft, slices));
  encoded.slices.resize(slices.size());
  context.parallelFor(slices.size() + 1, [&](size_t task) {
    Coder coder{codes};
    if (task < slices.size()) {
      slices[task].produce(context, coder);
      encoded.slices[task] = coder.writer.finish();
      return;
    }
    codes.writeTables(coder.writer);
    coder.writer.put(kHistorySize, kHistorySizeBits);
    encoded.codebooks.tables = coder.writer.finish();
    encoded.codebooks.endpoints = writeEndpoints(draft.endpoints);
    encoded.codebooks.selectors = writeSelectors(draft.selectors);
  });
  return encoded;
}

}  // namespace texelkit::etc1s
