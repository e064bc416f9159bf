#include "ops/environment/cube_mips.h"

#include <algorithm>
#include <bit>

#include "ops/environment/radiance.h"
#include "ops/environment/shrink.h"
#include "ops/filter/resize_weights.h"
#include "ops/mip/alpha_coverage.h"
#include "ops/mip/mip_space.h"

namespace texelkit {
namespace {

using FaceSpaces = std::vector<MipSpace<double>>;

class FirstLevel final : public CubeRows {
 public:
  FirstLevel(const FaceSpaces& spaces, int size) : spaces_(spaces), size_(size) {}

  int size() const override { return size_; }
  int channels() const override { return spaces_[0].channels(); }
  void load(int face, int x, int y, int count, double* to) const override {
    spaces_[face].load(x, y, count, to);
  }

 private:
  const FaceSpaces& spaces_;
  int size_;
};

// A level's working values, from which the next level is made.
class UnroundedLevel final : public CubeRows {
 public:
  UnroundedLevel(int size, int channels, ComponentType type)
      : size_(size), channels_(channels), type_(type), values_(offsetOf(kCubeFaces, 0, 0)) {}

  int size() const override { return size_; }
  int channels() const override { return channels_; }
  void load(int face, int x, int y, int count, double* to) const override {
    loadRow(type_, values_.data() + offsetOf(face, x, y), to, static_cast<size_t>(count) * channels_);
  }
  void store(int face, int y, const double* row) const {
    storeRow(type_, row, values_.data() + offsetOf(face, 0, y), static_cast<size_t>(size_) * channels_);
  }

 private:
  size_t offsetOf(size_t face, int x, int y) const {
    return ((face * size_ + y) * size_ + x) * channels_ * info(type_).bytes;
  }

  int size_;
  int channels_;
  ComponentType type_;
  Buffer values_;
};

// Halving with a filter is the same as this blur, and then taking the mean of each pair.
std::vector<double> blurBeforeHalving(ResizeFilter filter) {
  constexpr int kSize = 16;
  const ResizeWeights halving(2 * kSize, kSize, filter, EdgeFilter::Extend);
  const double* weights = halving.of(kSize / 2);
  std::vector<double> blur(halving.ranges[kSize / 2].count / 2);
  double outer = 0;
  for (size_t i = 0; i < blur.size(); ++i) blur[blur.size() - 1 - i] = outer = 2 * weights[i] - outer;
  return blur;
}

void filterLevels(Context& context, const MipmapOptions& options, const Levels& levels) {
  FaceSpaces spaces;
  for (const Image& face : levels[0]) spaces.emplace_back(face, nullptr, options);
  const FirstLevel first(spaces, levels[0][0].width());
  const std::vector<double> blur = blurBeforeHalving(options.filter);
  const bool floats = floatsSuffice(levels[0][0].format, options.mixing);

  std::unique_ptr<UnroundedLevel> above;
  double remaining = 1;
  for (const std::vector<Image>& level : std::span(levels).subspan(1)) {
    const int size = level[0].width();
    auto unrounded = std::make_unique<UnroundedLevel>(
        size, first.channels(), floats ? ComponentType::Float32 : ComponentType::Float64);
    const Context::Stage stage(context, 1 - remaining, 1 - remaining / 4);
    const CubeRows& source = above ? static_cast<const CubeRows&>(*above) : first;
    shrinkCube(context, source, size, blur, [&](int face, int y, double* values) {
      unrounded->store(face, y, values);
      spaces[face].store(values, size, level[face].row(y));
    });
    above = std::move(unrounded);
    remaining /= 4;
  }
}

void restoreCoverage(Context& context, double cutoff, const Levels& levels) {
  const Context::Stage last(context, 1, 1);
  for (int face = 0; face < kCubeFaces; ++face) {
    const double coverage = alphaCoverage(context, levels[0][face], cutoff);
    for (const auto& level : std::span(levels).subspan(1))
      restoreAlphaCoverage(context, level[face], cutoff, coverage);
  }
}

// Picking texels never looks beyond a face.
Levels pickLevels(Context& context, std::span<const Image> faces, MipmapOptions options) {
  options.mixing.edge = EdgeFilter::Extend;
  Levels levels;
  for (int face = 0; face < kCubeFaces; ++face) {
    const Context::Stage stage(context, face / 6.0, (face + 1) / 6.0);
    const std::vector<Image> chain = generateMipmaps(context, faces[face], nullptr, options);
    levels.resize(chain.size());
    for (size_t level = 0; level < chain.size(); ++level) levels[level].push_back(chain[level]);
  }
  return levels;
}

}  // namespace

Levels generateCubeMipmaps(Context& context, std::span<const Image> faces, const MipmapOptions& options) {
  const PixelFormat format = faces[0].format;
  const int size = faces[0].width();
  const int count = std::bit_width(static_cast<unsigned>(size));
  reserveCube(context, size, format, count);
  if (options.filter == ResizeFilter::Nearest) return pickLevels(context, faces, options);

  Levels levels{{faces.begin(), faces.end()}};
  for (int level = 1; level < count; ++level) levels.push_back(newFaces(context, size >> level, format));
  filterLevels(context, options, levels);
  const double cutoff = options.alphaCutoff.value_or(0);
  if (cutoff > 0 && format.hasAlpha()) restoreCoverage(context, cutoff, levels);
  return levels;
}

}  // namespace texelkit
