#include "ops/padding/ring_map.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <mutex>
#include <numeric>

#include "core/edge_filter.h"
#include "core/prefetch.h"

namespace texelkit {
namespace {

// Further from any pixel than another pixel can be.
constexpr int kNowhere = 2 * kMaxSide + 2;
// With fewer rings, columns have too little to fill to be worth turning into lines, unless the edges are
// upright.
constexpr int kRingsToSweepColumns = 16;
constexpr int kMinBandPixels = 1 << 16;

// Every pixel's ring: first the distance within its row, then a pass down the image and one up.
template <class Ring>
class Distances {
 public:
  // `flags` is a byte of working memory for each pixel.
  Distances(Context& context, const Image& spare, const UnusedPixels& unused, bool wraps, Ring beyond,
            uint8_t* flags)
      : size_(spare.size), wraps_(wraps), beyond_(beyond), stride_(size_.width + 2) {
    const size_t bytes = stride_ * (size_.height + 1) * sizeof(Ring);
    if (bytes > spare.byteLength()) owned_ = Buffer(bytes);
    rings_ = reinterpret_cast<Ring*>(owned_.data() ? owned_.data() : spare.data());
    const auto width = static_cast<size_t>(size_.width);
    std::fill_n(row(size_.height) - 1, stride_, beyond);
    context.parallelRows(size_.height, 8 * width, [&](int top, int bottom) {
      unused.find(top * width, (bottom - top) * width, flags + top * width);
      for (int y = top; y < bottom; ++y) measureRow(flags + y * width, row(y));
    });
    // Round a wrapping image, no pixel is more than half its height from its nearest used one.
    const int rows = size_.height + (wraps ? std::min<int>(size_.height / 2, beyond) : 0);
    for (const int step : {1, -1}) {
      for (int i = 1; i < rows; ++i) {
        context.checkpoint();
        const int y = step > 0 ? i : size_.height - 1 - i;
        kernels().relax(rowAt(y - step), rowAt(y), width);
        closeEnds(rowAt(y));
      }
    }
  }

  static const RingKernelsOf<Ring>& kernels() {
    if constexpr (sizeof(Ring) == 2) {
      return ringKernels().shortRings;
    } else {
      return ringKernels().longRings;
    }
  }

  Ring* row(int y) const { return &rings_[y * stride_ + 1]; }

  // Also outside the image. Unless that wraps, the extra row at the end stands for all there.
  Ring* rowAt(int y) const {
    const int inside = resolveEdge(y, size_.height, wraps_ ? EdgeFilter::Repeat : EdgeFilter::Clamp);
    return row(inside == kOutside ? size_.height : inside);
  }

 private:
  void closeEnds(Ring* rings) const {
    rings[-1] = wraps_ ? rings[size_.width - 1] : beyond_;
    rings[size_.width] = wraps_ ? rings[0] : beyond_;
  }

  void measureRow(const uint8_t* isUnused, Ring* rings) const {
    const int width = size_.width;
    const auto next = [&](int from, int flag) {
      const void* found = std::memchr(isUnused + from, flag, width - from);
      return found ? static_cast<int>(static_cast<const uint8_t*>(found) - isUnused) : width;
    };
    const int firstUsed = next(0, 0);
    const bool joinsEnds = wraps_ && firstUsed < width;
    int lastUsed = width - 1;
    while (joinsEnds && isUnused[lastUsed]) --lastUsed;

    std::fill_n(rings, width, 0);
    for (int begin = next(0, 0xff); begin < width;) {
      const int end = next(begin, 0);
      const int before = begin > 0 ? begin - 1 : joinsEnds ? lastUsed - width : -kNowhere;
      const int after = end < width ? end : joinsEnds ? firstUsed + width : kNowhere;
      kernels().ramp(before - begin, after - begin, beyond_, rings + begin, end - begin);
      begin = next(end, 0xff);
    }
    closeEnds(rings);
  }

  const Size size_;
  const bool wraps_;
  const Ring beyond_;
  const size_t stride_;
  Buffer owned_;
  Ring* rings_;
};

// Whether most of a side's pixels have all three of its neighbours as sources, as they do beside an upright
// edge. A sample of the rows will do, since only the speed depends on it.
bool hasUprightEdges(const RingMap& map, const Side& side) {
  constexpr int kRowStep = 13;
  int64_t surplus = 0;
  for (int y = 0; y < map.size().height; y += kRowStep) {
    for (int block = 0; block < map.blocksPerRow(); ++block) {
      if (!(map.kinds(y)[block] & side.kind)) continue;
      const int left = block * kBlockPixels;
      const auto within = [&](int sources) {
        return ringKernels().select(map.sources(y) + left, map.size().width - left,
                                    static_cast<uint8_t>(sources));
      };
      const uint64_t slanted =
          within(side.sources[0] | side.sources[1]) | within(side.sources[1] | side.sources[2]);
      surplus += std::popcount(within(side.all())) - 3 * std::popcount(slanted);
    }
  }
  return surplus > 0;
}

}  // namespace

RingMap::RingMap(Context& context, const Image& spare, const UnusedPixels& unused, const Options& options)
    : size_(spare.size), options_(options) {
  if (size_.pixels() > UINT32_MAX) {
    fail(ErrorCode::LimitExceeded,
         "padding takes images of less than 2^32 pixels, whatever maxPixels is, but got ", size_);
  }
  sources_ = Scratch<uint8_t>(size_.pixels());
  kinds_ = Scratch<uint8_t>(static_cast<size_t>(size_.height) * blocksPerRow());
  const int longest = std::max(size_.width, size_.height);
  const int64_t beyond = 1 + (options.rings < 0 ? longest : std::min<int64_t>(options.rings, longest));
  const Context::Stage unreported(context, 0, 0);
  if (beyond < UINT16_MAX) {
    build(context, spare, unused, static_cast<uint16_t>(beyond));
  } else {
    build(context, spare, unused, static_cast<uint32_t>(beyond));
  }
}

template <class Ring>
void RingMap::build(Context& context, const Image& spare, const UnusedPixels& unused, Ring beyond) {
  const Distances<Ring> distances(context, spare, unused, wraps(), beyond, sources_.data());
  const auto width = static_cast<size_t>(size_.width);
  const auto blocks = static_cast<size_t>(blocksPerRow());
  std::mutex totals;
  int allKinds = 0;
  context.parallelRows(size_.height, 4 * width, [&](int top, int bottom) {
    Ring highest = 0;
    for (int y = top; y < bottom; ++y) {
      highest = std::max(highest, distances.kernels().findSources(distances.rowAt(y - 1), distances.row(y),
                                                                  distances.rowAt(y + 1), beyond, width,
                                                                  &sources_[y * width], &kinds_[y * blocks]));
    }
    const int found = std::accumulate(kinds(top), kinds(bottom), 0, std::bit_or());
    const std::lock_guard lock(totals);
    rings_ = std::max<int>(rings_, highest);
    allKinds |= found;
  });

  for (const Side& side : kSides) {
    if (options_.maySweep &&
        (side.vertical || rings_ >= kRingsToSweepColumns || hasUprightEdges(*this, side)))
      sweptKinds_ |= allKinds & side.kind;
  }
  list(context, distances);
}

// A counting sort by ring, in bands of rows.
template <class Distances>
void RingMap::list(Context& context, const Distances& distances) {
  // Each band has its own counters, which must stay few beside its pixels.
  const uint64_t worthwhile = size_.pixels() / (kMinBandPixels + uint64_t{16} * rings_);
  const size_t bands = std::clamp<uint64_t>(worthwhile, 1, context.threads());
  const size_t stride = rings_ + 1 + kCacheLine;
  std::vector<uint32_t> counters(bands * stride);
  const auto forEachListed = [&](const auto& visit) {
    context.parallelFor(bands, [&](size_t band) {
      uint32_t* const ofRing = &counters[band * stride];
      const auto bottom = static_cast<int>(size_.height * (band + 1) / bands);
      for (auto y = static_cast<int>(size_.height * band / bands); y < bottom; ++y) {
        context.checkpoint();
        const auto* const rings = distances.row(y);
        const uint32_t first = static_cast<uint32_t>(y) * size_.width;
        for (int left = 0; left < size_.width; left += kBlockPixels) {
          if (!(kinds(y)[left / kBlockPixels] & ~sweptKinds_)) continue;
          uint64_t pixels = ringKernels().selectOthers(sources(y) + left, size_.width - left, sweptKinds_);
          for (; pixels != 0; pixels &= pixels - 1) {
            const int x = left + std::countr_zero(pixels);
            visit(ofRing[rings[x]], first + x);
          }
        }
      }
    });
  };

  forEachListed([](uint32_t& count, uint32_t) { ++count; });
  listEnds_.resize(rings_ + 1);
  uint32_t total = 0;
  for (int ring = 1; ring <= rings_; ++ring) {
    for (size_t band = 0; band < bands; ++band) total += std::exchange(counters[band * stride + ring], total);
    listEnds_[ring] = total;
  }
  listed_ = Scratch<uint32_t>(total);
  forEachListed([listed = listed_.data()](uint32_t& place, uint32_t pixel) { listed[place++] = pixel; });
}

}  // namespace texelkit
