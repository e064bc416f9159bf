// The stages that change the codebooks, and leave each block with the entries that it has chosen.
#include <bit>
#include <mutex>
#include <numeric>

#include "blocks/basis/etc1s/fit.h"
#include "blocks/basis/etc1s/search.h"

namespace texelkit::etc1s {
namespace {

// The new index of each entry that is used, where those with equal keys become the first of them.
template <class Entry, class KeyOf>
std::vector<uint16_t> merge(std::vector<Entry>& entries, const std::vector<uint8_t>& isUsed, KeyOf keyOf) {
  constexpr uint16_t kFree = 0xffff;
  const size_t slots = std::bit_ceil(4 * entries.size());
  std::vector<uint16_t> table(slots, kFree);
  std::vector<uint16_t> indices(entries.size());
  uint16_t count = 0;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (!isUsed[i]) continue;
    const uint32_t key = keyOf(entries[i]);
    size_t slot = (key * 0x9e3779b9u >> 16) & (slots - 1);
    while (table[slot] != kFree && keyOf(entries[table[slot]]) != key) slot = (slot + 1) & (slots - 1);
    if (table[slot] == kFree) {
      table[slot] = count;
      entries[count++] = entries[i];
    }
    indices[i] = table[slot];
  }
  entries.resize(count);
  return indices;
}

void renumber(Context& context, const std::vector<uint16_t>& indices, uint16_t Indices::*field,
              Draft& draft) {
  context.parallelRanges(draft.blocks.size(), 8, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) draft.blocks[at].*field = indices[draft.blocks[at].*field];
  });
}

}  // namespace

void refitSelectors(Context& context, const Source& source, Draft& draft) {
  const size_t count = draft.selectors.size();
  std::vector<uint32_t> starts(count + 2);
  for (size_t at = 0; at < draft.blocks.size(); ++at) ++starts[draft.blocks[at].selector + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const Scratch<uint32_t> users(draft.blocks.size());
  for (uint32_t at = 0; at < draft.blocks.size(); ++at) users[starts[draft.blocks[at].selector + 1]++] = at;

  const std::vector<Palette> palettes = palettesOf(draft);
  const size_t first = draft.pinnedSelectors;
  context.parallelRanges(count - first, 256 * (users.size() / count + 1), [&](size_t begin, size_t end) {
    for (size_t i = first + begin; i < first + end; ++i) {
      const std::span<const uint32_t> blocks(users.data() + starts[i], starts[i + 1] - starts[i]);
      if (!blocks.empty())
        draft.selectors[i] = fitKernels().fitSelector(source, draft, palettes.data(), blocks);
    }
  });
}

void refitEndpoints(Context& context, const Source& source, Draft& draft) {
  std::vector<MomentSums> sums(draft.endpoints.size());
  std::mutex mutex;
  context.parallelWorkers(source.strips.size(), [&](TaskQueue& queue) {
    std::vector<MomentSums> own(sums.size());
    while (const auto task = queue.next())
      fitKernels().addMoments(source, draft, source.strips[*task], own.data());
    const std::scoped_lock lock(mutex);
    for (size_t i = 0; i < sums.size(); ++i) {
      for (size_t field = 0; field < 16; ++field) sums[i][field] += own[i][field];
    }
  });
  context.parallelRanges(sums.size(), 1024, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      EndpointEntry& entry = draft.endpoints[i];
      if (!entry.isPinned && sums[i] != MomentSums{})
        entry.value = fitKernels().fitEndpoint(sums[i], entry.value.table);
    }
  });
}

void compact(Context& context, Draft& draft) {
  std::vector<uint8_t> usesEndpoint(draft.endpoints.size());
  std::vector<uint8_t> usesSelector(draft.selectors.size());
  for (const Indices block : std::span(draft.blocks.data(), draft.blocks.size())) {
    usesEndpoint[block.endpoint] = usesSelector[block.selector] = 1;
  }
  std::fill_n(usesSelector.begin(), draft.pinnedSelectors, 1);

  const std::vector<EndpointEntry> before = draft.endpoints;
  const std::vector<uint16_t> endpoints =
      merge(draft.endpoints, usesEndpoint, [](const EndpointEntry& entry) {
        return std::bit_cast<uint32_t>(entry.value) | uint32_t{entry.staysGrey} << 31;
      });
  for (size_t i = 0; i < before.size(); ++i) {
    if (usesEndpoint[i] && before[i].isPinned) draft.endpoints[endpoints[i]].isPinned = true;
  }
  const std::vector<uint16_t> selectors = merge(draft.selectors, usesSelector, std::identity());
  if (draft.pinnedSelectors > 0) {
    draft.pinnedSelectors = 1 + std::ranges::max(std::span(selectors).first(draft.pinnedSelectors));
  }
  renumber(context, endpoints, &Indices::endpoint, draft);
  renumber(context, selectors, &Indices::selector, draft);
}

void orderSelectors(Context& context, Draft& draft) {
  // Each step of a chain looks at all of its part.
  constexpr size_t kMostPerPart = 2048;
  std::vector<uint64_t> sorted;  // the selector, then its index
  sorted.reserve(draft.selectors.size());
  for (const Selector selector : draft.selectors) sorted.push_back(uint64_t{selector} << 16 | sorted.size());
  std::ranges::sort(sorted);
  std::vector<uint16_t> indices(sorted.size());
  const size_t parts = divideRoundingUp(sorted.size(), kMostPerPart);
  context.parallelFor(parts, [&](size_t part) {
    const size_t begin = sorted.size() * part / parts;
    std::vector<Selector> selectors(sorted.size() * (part + 1) / parts - begin);
    for (size_t i = 0; i < selectors.size(); ++i)
      selectors[i] = static_cast<Selector>(sorted[begin + i] >> 16);
    size_t next = begin;
    for (const size_t i : searchKernels().chain(selectors)) {
      indices[static_cast<uint16_t>(sorted[begin + i])] = static_cast<uint16_t>(next);
      draft.selectors[next++] = selectors[i];
    }
  });
  draft.pinnedSelectors = 0;
  renumber(context, indices, &Indices::selector, draft);
}

}  // namespace texelkit::etc1s
