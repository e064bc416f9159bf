#include "ops/padding/listed_pixels.h"

#include <algorithm>

#include "core/edge_filter.h"
#include "core/exact.h"
#include "core/pixel_copy.h"
#include "core/prefetch.h"
#include "simd/mix.h"

namespace texelkit {
namespace {

constexpr size_t kBatch = 64;
// Threads that work near each other pass cache lines back and forth, so each takes one long piece of a ring.
constexpr size_t kMinPiece = 4096;

// The sources of some pixels, one pixel's after the other's.
struct Sources {
  size_t pixels = 0;
  uint8_t counts[kBatch];
  size_t total = 0;
  alignas(64) uint8_t stored[8 * kBatch * kMaxPixelBytes];
};

void gatherSources(const RingMap& map, const Image& image, std::span<const uint32_t> pixels, Sources& to) {
  const auto width = static_cast<uint32_t>(image.width());
  const auto height = static_cast<uint32_t>(image.height());
  const uint8_t* const allSources = map.sources(0);
  const bool wraps = map.wraps();
  const uint32_t steps[8] = {0 - width - 1, 0 - width, 1 - width, 0u - 1, 1, width - 1, width, width + 1};
  uint32_t indices[8 * kBatch];
  size_t total = 0;
  for (size_t i = 0; i < pixels.size(); ++i) {
    const uint32_t pixel = pixels[i];
    const uint32_t x = wraps ? pixel % width : 0;
    const uint32_t y = wraps ? pixel / width : 0;
    const bool crossesEdge = wraps && (x == 0 || y == 0 || x == width - 1 || y == height - 1);
    const size_t before = total;
    const unsigned bits = allSources[pixel];
    // Without a branch on the bits, which no processor could foresee.
    const auto listSources = [&](const auto& neighbour) {
      for (int n = 0; n < 8; ++n) {
        indices[total] = neighbour(n);
        total += bits >> n & 1;
      }
    };
    if (crossesEdge) {
      listSources([&](int n) {
        const int place = n < 4 ? n : n + 1;
        return resolveEdge(int64_t{y} + place / 3 - 1, image.height(), EdgeFilter::Repeat) * width +
               resolveEdge(int64_t{x} + place % 3 - 1, image.width(), EdgeFilter::Repeat);
      });
    } else {
      listSources([&](int n) { return pixel + steps[n]; });
    }
    to.counts[i] = static_cast<uint8_t>(total - before);
  }
  to.pixels = pixels.size();
  to.total = total;
  const size_t pixelBytes = image.format.pixelBytes();
  gatherPixels(pixelBytes, total, to.stored, [&indices, pixelBytes, data = image.data()](size_t i) {
    return data + indices[i] * pixelBytes;
  });
}

template <class W>
void meansAs(PixelFormat format, const Sources& sources, uint8_t* means) {
  alignas(64) W values[8 * kBatch * 4 + 4];
  alignas(64) W results[kBatch * 4 + 4];
  loadRow(format.type, sources.stored, values, sources.total * format.channels());
  kernelsFor<W>(mixKernels()).meanOfRuns(values, sources.counts, results, sources.pixels, format.channels());
  storeRow(format.type, results, means, sources.pixels * format.channels());
}

void exactMeans(PixelFormat format, const Sources& sources, uint8_t* means) {
  const TypeInfo& type = info(format.type);
  const size_t pixelBytes = format.pixelBytes();
  const uint8_t* stored = sources.stored;
  for (size_t i = 0; i < sources.pixels; ++i) {
    const size_t count = sources.counts[i];
    for (size_t at = 0; at < pixelBytes; at += format.componentBytes()) {
      Int128 sum = 0;
      for (size_t n = 0; n < count; ++n) sum += readCode(type, stored + n * pixelBytes + at);
      storeRatio(type, sum, 1, count, means + i * pixelBytes + at);
    }
    stored += count * pixelBytes;
  }
}

void fillBatch(const RingMap& map, const PaddingCanvas& canvas, std::span<const uint32_t> pixels) {
  const PixelFormat format = canvas.image.format;
  Sources sources;
  gatherSources(map, canvas.image, pixels, sources);
  alignas(64) uint8_t means[kBatch * kMaxPixelBytes];
  (info(format.type).isInteger64() ? exactMeans
   : canvas.sumsInFloats()         ? meansAs<float>
                                   : meansAs<double>)(format, sources, means);

  const size_t pixelBytes = format.pixelBytes();
  uint8_t* const to = canvas.image.data() + canvas.writtenFrom;
  const uint8_t* const from = means + canvas.writtenFrom;
  withPixelBytes(canvas.writtenBytes, [=](auto bytes) {
    for (size_t i = 0; i < pixels.size(); ++i)
      std::memcpy(to + pixels[i] * pixelBytes, from + i * pixelBytes, bytes);
  });
}

void fillPiece(const Context& context, const RingMap& map, const PaddingCanvas& canvas,
               std::span<const uint32_t> pixels) {
  const auto batchAt = [&](size_t i) { return pixels.subspan(i, std::min(kBatch, pixels.size() - i)); };
  for (size_t i = 0; i < pixels.size(); i += kBatch) {
    context.checkpoint();
    // A ring's upright parts touch new cache lines with every pixel.
    for (const uint32_t soon : batchAt(std::min(i + kBatch, pixels.size()))) {
      prefetch(map.sources(0) + soon);
      prefetch(canvas.image.data() + soon * canvas.image.format.pixelBytes());
    }
    fillBatch(map, canvas, batchAt(i));
  }
}

}  // namespace

void fillListedPixels(Context& context, const RingMap& map, const PaddingCanvas& canvas) {
  const auto share = [&](size_t pixels) {
    return static_cast<double>(pixels) / static_cast<double>(map.listedCount());
  };
  size_t done = 0;
  for (int ring = 1; ring <= map.rings(); ++ring) {
    const std::span<const uint32_t> pixels = map.listed(ring);
    if (pixels.empty()) continue;
    const Context::Stage stage(context, share(done), share(done + pixels.size()));
    const size_t pieces = std::clamp<size_t>(pixels.size() / kMinPiece, 1, context.threads());
    context.parallelFor(pieces, [&](size_t i) {
      const size_t begin = pixels.size() * i / pieces;
      fillPiece(context, map, canvas, pixels.subspan(begin, pixels.size() * (i + 1) / pieces - begin));
    });
    done += pixels.size();
  }
}

}  // namespace texelkit
