#include "ops/mipmaps.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "ops/convert.h"
#include "ops/dilate.h"
#include "ops/filter/resampler.h"
#include "ops/filter/thin_resampler.h"
#include "ops/mip/alpha_coverage.h"
#include "ops/mip/box_pyramid.h"
#include "ops/mip/mip_space.h"

namespace texelkit {
namespace {

// Each level is the one above it, unrounded, resized. Keeping level 1 unrounded would cost as much memory as
// an 8-bit image itself, so levels come in rounds: each straight from the last level of the round before.
constexpr size_t kLevelsPerRound = 3;

int levelCount(Size size) { return std::bit_width(static_cast<unsigned>(std::max(size.width, size.height))); }

template <class W>
class FirstLevelSource final : public RowSource {
 public:
  FirstLevelSource(const Image& image, const MipSpace<W>& space, EdgeFilter edge)
      : RowSource(image, edge, space.outside(), space.isStoredForm()), space_(space) {}

 private:
  void load(int x, int y, int count, uint8_t* to) const override {
    space_.load(x, y, count, reinterpret_cast<W*>(to));
  }

  const MipSpace<W>& space_;
};

template <class W>
class LevelSink final : public RowSink<W> {
 public:
  // `unrounded`, unless null, gets the level's working values.
  LevelSink(const MipSpace<W>& space, const Image& level, W* unrounded)
      : space_(space), level_(level), unrounded_(unrounded) {}

  void store(int x, int y, int count, W* values) const override {
    const size_t channels = space_.channels();
    if (unrounded_)
      std::copy_n(values, count * channels,
                  unrounded_ + (static_cast<size_t>(y) * level_.width() + x) * channels);
    space_.store(values, count, level_.at(x, y));
  }

 private:
  const MipSpace<W>& space_;
  const Image& level_;
  W* unrounded_;
};

// The weights of halving a side several times in a row.
ResizeWeights chainWeights(int side, int halvings, ResizeFilter filter, EdgeFilter edge) {
  ResizeWeights last(std::max(1, side >> (halvings - 1)), std::max(1, side >> halvings), filter, edge);
  if (halvings == 1) return last;
  return {chainWeights(side, halvings - 1, filter, edge), last, edge};
}

// Fills the levels of one round, and returns the last one's working values.
template <class W>
Buffer makeRound(Context& context, const RowSource& source, const MipSpace<W>& space,
                 std::span<const Image> levels, ResizeFilter filter) {
  Buffer unrounded(levels.back().size.pixels() * source.pixelBytes());
  std::vector<LevelSink<W>> sinks;
  for (const Image& level : levels)
    sinks.emplace_back(space, level,
                       &level == &levels.back() ? reinterpret_cast<W*>(unrounded.data()) : nullptr);

  const Size size = source.size();
  const size_t evenHalvings = std::countr_zero(static_cast<unsigned>(size.width | size.height));
  std::vector<const RowSink<W>*> halved;
  for (size_t i = 0; filter == ResizeFilter::Box && i < std::min(evenHalvings, levels.size()); ++i)
    halved.push_back(&sinks[i]);
  const auto share = [&](size_t done) {
    return static_cast<double>(done) / static_cast<double>(levels.size());
  };
  if (!halved.empty()) {
    const Context::Stage stage(context, 0, share(halved.size()));
    halveRepeatedly<W>(context, source, halved);
  }
  for (size_t i = halved.size(); i < levels.size(); ++i) {
    const Context::Stage stage(context, share(i), share(i + 1));
    const auto halvings = static_cast<int>(i + 1);
    resample(context, source, space.channels(), chainWeights(size.width, halvings, filter, source.edge()),
             chainWeights(size.height, halvings, filter, source.edge()), sinks[i]);
  }
  return unrounded;
}

template <class W>
void fillLevels(Context& context, const Image& image, const Image* mask, const MipmapOptions& options,
                std::span<const Image> levels) {
  const MipSpace<W> space(image, mask, options);
  const EdgeFilter edge = options.mixing.edge;
  Buffer unrounded;
  for (size_t done = 0; done < levels.size(); done += kLevelsPerRound) {
    const auto round = levels.subspan(done, std::min(kLevelsPerRound, levels.size() - done));
    const Context::Stage stage(context, done == 0 ? 0 : 1, 1);
    unrounded =
        done == 0 ? makeRound(context, FirstLevelSource(image, space, edge), space, round, options.filter)
                  : makeRound(context, StoredSource(levels[done - 1].size, edge, space.outside(), unrounded),
                              space, round, options.filter);
  }
}

// Level by level, since the weights of a round would far outnumber a thin image's pixels.
void fillThinLevels(Context& context, const Image& image, const Image* mask, const MipmapOptions& options,
                    std::span<const Image> levels) {
  const MipSpace<double> space(image, mask, options);
  const size_t channels = space.channels();
  Scratch<double> above;
  for (size_t i = 0; i < levels.size(); ++i) {
    const Context::Stage stage(context, 1 - std::ldexp(1, -static_cast<int>(i)),
                               1 - std::ldexp(0.5, -static_cast<int>(i)));
    const Image& level = levels[i];
    Scratch<double> unrounded(level.size.pixels() * channels);
    const auto load = [&](size_t first, size_t count, double* to) {
      if (i > 0) return static_cast<void>(std::copy_n(&above[first * channels], count * channels, to));
      space.load(static_cast<int>(first % image.width()), static_cast<int>(first / image.width()), count, to);
    };
    const auto store = [&](size_t first, size_t count, double* values) {
      std::copy_n(values, count * channels, &unrounded[first * channels]);
      space.store(values, count, level.data() + first * level.format.pixelBytes());
    };
    const Size from = i == 0 ? image.size : levels[i - 1].size;
    resampleThin(context, {from, level.size, options.filter, options.mixing.edge, space.outside()}, load,
                 store);
    above = std::move(unrounded);
  }
}

// Pixels of lower levels that lie wholly in a gutter take the colour of the nearest island, so that sampling
// at an island's edge finds no dark rim.
Image withGuttersFilled(Context& context, Image image, const Image& mask, EdgeFilter edge) {
  const Context::Stage unreported(context, 0, 0);
  image.roi.reset();
  return dilate(context, image, &mask, {.wraps = edge == EdgeFilter::Repeat});
}

}  // namespace

std::vector<Image> generateMipmaps(Context& context, const Image& image, const Image* mask,
                                   const MipmapOptions& options) {
  if (options.normalMap) static_cast<void>(NormalFormat(image.format));
  const int count = levelCount(image.size);
  uint64_t pixels = 0;
  for (int level = 0; level < count; ++level) pixels += image.size.mipLevel(level).pixels();
  context.reserve(pixels * image.format.pixelBytes());

  const Image source = mask ? withGuttersFilled(context, image, *mask, options.mixing.edge) : image;
  const bool onlyMoves = options.filter == ResizeFilter::Nearest && !options.normalMap;
  std::vector<Image> levels{image};
  for (int level = 1; level < count; ++level) {
    const Size size = image.size.mipLevel(level);
    levels.push_back(onlyMoves
                         ? resize(context, level == 1 ? source : levels.back(), size, options.filter, {})
                         : context.newImage(size, image.format));
  }
  const auto lower = std::span<const Image>(levels).subspan(1);
  if (!onlyMoves) {
    const auto fill = isThinResize(image.size, image.size.mipLevel(1)) ? fillThinLevels
                      : floatsSuffice(image.format, options.mixing)    ? fillLevels<float>
                                                                       : fillLevels<double>;
    fill(context, source, mask, options, lower);
  }

  if (options.alphaCutoff.value_or(0) > 0 && image.format.hasAlpha()) {
    const double coverage = alphaCoverage(context, image, *options.alphaCutoff);
    for (const Image& level : lower) restoreAlphaCoverage(context, level, *options.alphaCutoff, coverage);
  }
  return levels;
}

std::vector<Image> adoptMipmaps(Context& context, const Image& image, std::span<const Image> levels) {
  std::vector<Image> chain;
  if (levels.empty() || levels[0].size != image.size) chain.push_back(image);
  for (size_t i = 0; i < levels.size(); ++i) {
    const auto level = static_cast<int>(chain.size());
    if (level >= levelCount(image.size)) {
      fail(ErrorCode::InvalidArgument, "expected options.mipmaps to end at 1x1, but it goes on at index ", i);
    }
    if (levels[i].size != image.size.mipLevel(level)) {
      fail(ErrorCode::InvalidArgument, "expected options.mipmaps[", i, "] to be ", image.size.mipLevel(level),
           ", but got ", levels[i].size);
    }
    chain.push_back(convert(context, levels[i], image.format));
  }
  return chain;
}

}  // namespace texelkit
