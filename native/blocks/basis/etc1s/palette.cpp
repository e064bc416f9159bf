#include "blocks/basis/etc1s/palette.h"

#include <limits>

namespace texelkit::etc1s {
namespace {

struct Placed {
  Position<4> position;
  uint16_t index;
};

// `sorted` rises along the first axis, so the search ends where that alone is too far.
void findNearest(const std::vector<Placed>& sorted, size_t self, std::span<uint16_t> nearest) {
  const Position<4>& here = sorted[self].position;
  std::ranges::fill(nearest, sorted[self].index);
  std::vector<float> distances(nearest.size(), std::numeric_limits<float>::max());
  const auto visit = [&](const Placed& other) {
    Position<4> squares{};
    for (size_t i = 0; i < 4; ++i) squares[i] = (other.position[i] - here[i]) * (other.position[i] - here[i]);
    const float distance = (squares[0] + squares[2]) + (squares[1] + squares[3]);
    if (distance >= distances.back()) return squares[0] < distances.back();
    size_t at = nearest.size() - 1;
    for (; at > 0 && distances[at - 1] > distance; --at) {
      distances[at] = distances[at - 1];
      nearest[at] = nearest[at - 1];
    }
    distances[at] = distance;
    nearest[at] = other.index;
    return true;
  };
  bool down = true;
  bool up = true;
  for (size_t step = 1; down || up; ++step) {
    down = down && step <= self && visit(sorted[self - step]);
    up = up && self + step < sorted.size() && visit(sorted[self + step]);
  }
}

}  // namespace

std::vector<uint16_t> neighboursOf(Context& context, const Draft& draft, size_t count) {
  std::vector<uint16_t> neighbours(draft.endpoints.size() * count);
  for (const bool grey : {false, true}) {
    std::vector<Placed> sorted;
    for (size_t i = 0; i < draft.endpoints.size(); ++i) {
      const EndpointEntry& entry = draft.endpoints[i];
      if (entry.staysGrey == grey) sorted.push_back({positionOf(entry.value), static_cast<uint16_t>(i)});
    }
    std::ranges::sort(sorted, {}, [](const Placed& each) { return std::pair(each.position[0], each.index); });
    context.parallelRanges(sorted.size(), 512 * count, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        findNearest(sorted, i, std::span(neighbours).subspan(sorted[i].index * count, count));
      }
    });
  }
  return neighbours;
}

}  // namespace texelkit::etc1s
