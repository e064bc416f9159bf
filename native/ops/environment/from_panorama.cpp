// Each sample of the panorama is shared among the four texels around it. That keeps a small sun's energy, and
// its place to a fraction of a texel, which a narrow lobe depends on.
#include <algorithm>
#include <numbers>

#include "ops/environment/kernels.h"
#include "ops/environment/panorama.h"
#include "ops/environment/shrink.h"
#include "ops/environment/sphere_grid.h"

namespace texelkit {
namespace {

using std::numbers::pi;

constexpr int kTileSide = 32;
// In a smaller face, neighbouring texels differ too much in solid angle to share samples evenly.
constexpr int kSmallestSplatSize = 16;

// Columns from `begin` to before `end`, which wrap around.
struct Span {
  int begin = 0;
  int end = 0;

  // Calls `visit(first, count)` for at most two pieces, in rising order.
  template <class Visit>
  void forEachPiece(int width, const Visit& visit) const {
    if (end - begin >= width) return visit(0, width);
    const int first = (begin % width + width) % width;
    const int wrapped = std::max(0, first + end - begin - width);
    if (wrapped > 0) visit(0, wrapped);
    if (end > begin) visit(first, end - begin - wrapped);
  }
};

// The samples within a cone around a tile. It has a margin, so the C library's last bits do not matter.
class Footprint {
 public:
  Footprint(const SphereGrid& grid, const FaceAxes& axes, Rect area, int size, double turn) : grid_(grid) {
    constexpr double kMargin = 1.5;
    centre_ = axes.direction(area.x + area.width / 2.0, area.y + area.height / 2.0, size);
    for (const double x : {area.x - kMargin, area.right() + kMargin}) {
      for (const double y : {area.y - kMargin, area.bottom() + kMargin})
        cosine_ = std::min(cosine_, dot(centre_, axes.direction(x, y, size)));
    }
    column_ = (std::atan2(centre_.z, centre_.x) / pi + 1 - turn) / 2 * grid.columns;
  }

  Span rows() const {
    const double latitude = std::acos(std::clamp(centre_.y, -1.0, 1.0));
    const auto rowAt = [&](double angle) {
      return static_cast<int>(std::clamp(angle / pi, 0.0, 1.0) * grid_.rows);
    };
    return {rowAt(latitude - std::acos(cosine_)),
            std::min(grid_.rows, rowAt(latitude + std::acos(cosine_)) + 1)};
  }

  Span columns(double radius, double height) const {
    return around(cosine_ - height * centre_.y, radius * std::sqrt(1 - std::min(1.0, centre_.y * centre_.y)));
  }

  // Of all rows.
  Span columns() const {
    const double sineSquared = 1 - cosine_ * cosine_;
    const double fromAxis = 1 - centre_.y * centre_.y;
    if (fromAxis <= sineSquared) return {0, grid_.columns};
    const Span widest = around(std::sqrt(fromAxis - sineSquared), std::sqrt(fromAxis));
    return {widest.begin - 1, widest.end + 1};
  }

 private:
  // The columns whose longitude from the centre's has at least the cosine `least / scale`.
  Span around(double least, double scale) const {
    if (least <= -scale) return {0, grid_.columns};
    if (least >= scale) return {};
    const double reach = std::acos(least / scale) / (2 * pi) * grid_.columns;
    return {static_cast<int>(std::floor(column_ - reach)), static_cast<int>(std::ceil(column_ + reach))};
  }

  const SphereGrid& grid_;
  Vector centre_;
  double cosine_ = 1;
  double column_;
};

// What all tiles share.
struct Projection {
  Projection(const Radiance& panorama, int size, PanoramaPlacement placement)
      : panorama(panorama),
        size(size),
        turn(-std::fmod(placement.rotation, 360) / 180),
        mirror(placement.mirror),
        interpolates(size > panorama.size() / 3),
        grid(panorama.first().size, size, turn),
        indices(grid.columns),
        fractions(grid.columns) {
    for (int column = 0; column < grid.columns; ++column) {
      // A row of pixels starts with a copy of its last.
      const double place = (column + 0.5) / grid.perPixel + (interpolates ? 0.5 : 1);
      indices[column] = static_cast<int32_t>(place);
      fractions[column] = place - indices[column];
    }
  }

  FaceAxes axesOf(int face) const {
    FaceAxes axes = kFaceAxes[face];
    for (Vector* axis : {&axes.out, &axes.right, &axes.down}) axis->x *= mirror ? -1 : 1;
    return axes;
  }

  const Radiance& panorama;
  int size;
  double turn;
  bool mirror;
  // Pixels that are larger than the texels would show as blocks.
  bool interpolates;
  SphereGrid grid;
  Scratch<int32_t> indices;
  Scratch<double> fractions;
};

// Rows of the panorama as far as a tile needs them, with 1 as each pixel's fourth value, to sum the weights.
class PixelRows {
 public:
  explicit PixelRows(const Projection& projection)
      : projection_(projection), width_(projection.panorama.size()) {
    for (auto* row : {&rows_[0], &rows_[1], &blended_}) *row = Scratch<double>(offsetOf(width_ + 1));
  }

  // With `alpha`, that takes the place of red.
  void start(Span columns, bool alpha) {
    const int perPixel = projection_.grid.perPixel;
    pixels_ = {columns.begin / perPixel - 2, columns.end / perPixel + 3};
    alpha_ = alpha;
    loaded_ = {-1, -1};
    opaque_ = true;
  }

  // Whether all pixels since the start were.
  bool opaque() const { return opaque_; }

  const double* forSampleRow(int row) {
    const int perPixel = projection_.grid.perPixel;
    const int y = row / perPixel;
    const double offset = (row % perPixel + 0.5) / perPixel - 0.5;
    const int side = offset < 0 ? -1 : 1;
    const int height = projection_.panorama.first().height();
    if (!projection_.interpolates || y + side < 0 || y + side >= height) return pixelRow(y);

    // Rows shrink towards the poles. At these shares each gives the other as much light as it takes.
    const double near = sinPi((y + 0.5 + side / 3.0) / height);
    const double far = sinPi((y + 0.5 + 2 * side / 3.0) / height);
    const double share = 2 * std::fabs(offset) * far / (near + far);
    const double* own = pixelRow(y);
    const double* other = pixelRow(y + side);
    pixels_.forEachPiece(width_, [&](int x, int count) {
      for (size_t i = offsetOf(x); i < offsetOf(x + count); ++i)
        blended_[i] = own[i] + share * (other[i] - own[i]);
      wrapEnds(blended_.data(), x, count);
    });
    return blended_.data();
  }

 private:
  static size_t offsetOf(int x) { return static_cast<size_t>(x + 1) * kLightChannels; }

  void wrapEnds(double* row, int x, int count) const {
    if (x == 0) std::copy_n(row + offsetOf(0), kLightChannels, row + offsetOf(width_));
    if (x + count == width_) std::copy_n(row + offsetOf(width_ - 1), kLightChannels, row + offsetOf(-1));
  }

  const double* pixelRow(int y) {
    double* row = rows_[y % 2].data();
    if (std::exchange(loaded_[y % 2], y) == y) return row;
    pixels_.forEachPiece(width_, [&](int x, int count) {
      projection_.panorama.load(0, x, y, count, row + offsetOf(x));
      for (size_t i = offsetOf(x); projection_.panorama.hasAlpha() && i < offsetOf(x + count);
           i += kLightChannels) {
        opaque_ &= row[i + 3] == 1;
        if (alpha_) row[i] = row[i + 3];
        row[i + 3] = 1;
      }
    });
    pixels_.forEachPiece(width_, [&](int x, int count) { wrapEnds(row, x, count); });
    return row;
  }

  const Projection& projection_;
  int width_;
  Span pixels_;
  bool alpha_ = false;
  bool opaque_ = true;
  std::array<int, 2> loaded_{};
  std::array<Scratch<double>, 2> rows_;
  Scratch<double> blended_;
};

class TileProjector {
 public:
  TileProjector(Context& context, const Projection& projection)
      : context_(context), projection_(projection), pixels_(projection), colors_(kSums), alphas_(kSums) {}

  void project(FaceTile tile, const LightWriter& write) {
    sum(tile, /*alpha=*/false, colors_.data());
    const bool opaque = pixels_.opaque();
    if (!opaque) sum(tile, /*alpha=*/true, alphas_.data());
    for (int y = 0; y < tile.area.height; ++y) {
      const size_t first = static_cast<size_t>((y + 1) * (tile.area.width + 2) + 1) * kLightChannels;
      double* light = colors_.data() + first;
      for (int i = 0; i < tile.area.width * kLightChannels; i += kLightChannels) {
        const double scale = 1 / light[i + 3];
        for (int c = 0; c < 3; ++c) light[i + c] *= scale;
        light[i + 3] = opaque ? 1 : alphas_[first + i] * scale;
      }
      write(tile.face, tile.area.x, tile.area.y + y, tile.area.width, light);
    }
  }

 private:
  static constexpr size_t kSums = size_t{kLightChannels} * (kTileSide + 2) * (kTileSide + 2);

  void sum(FaceTile tile, bool alpha, double* sums) {
    const SphereGrid& grid = projection_.grid;
    const FaceAxes axes = projection_.axesOf(tile.face);
    const Footprint footprint(grid, axes, tile.area, projection_.size, projection_.turn);
    std::fill_n(sums, kSums, 0.0);
    pixels_.start(footprint.columns(), alpha);
    const Span rows = footprint.rows();
    for (int row = rows.begin; row < rows.end; ++row) {
      context_.checkpoint();
      const double radius = grid.radius(row);
      const double height = grid.height(row);
      const auto along = [&](Vector v) { return SampleRun::Axis{radius * v.x, radius * v.z, height * v.y}; };
      const double* pixels = pixels_.forSampleRow(row);
      footprint.columns(radius, height).forEachPiece(grid.columns, [&](int first, int count) {
        const SampleRun run{.out = along(axes.out),
                            .right = along(axes.right),
                            .down = along(axes.down),
                            .cosines = &grid.cosines[first],
                            .sines = &grid.sines[first],
                            .indices = &projection_.indices[first],
                            .fractions = projection_.interpolates ? &projection_.fractions[first] : nullptr,
                            .pixels = pixels,
                            .count = static_cast<size_t>(count),
                            .weight = radius};
        environmentKernels().splat(run, {projection_.size, tile.area, sums});
      });
    }
  }

  Context& context_;
  const Projection& projection_;
  PixelRows pixels_;
  Scratch<double> colors_;
  Scratch<double> alphas_;
};

void project(Context& context, const Radiance& panorama, PanoramaPlacement placement,
             std::span<const Image> faces) {
  const Projection projection(panorama, faces[0].width(), placement);
  const FaceTiles tiles(projection.size, kTileSide);
  const LightWriter write(faces);
  context.parallelWorkers(tiles.count(), [&](TaskQueue& queue) {
    TileProjector projector(context, projection);
    while (const auto index = queue.next()) projector.project(tiles[*index], write);
  });
}

void requirePanorama(Size size) {
  // Cameras and crops are often a few pixels off.
  if (std::abs(size.width - 2 * size.height) <= std::max(1, size.width / 100)) return;
  fail(ErrorCode::InvalidArgument, "expected a panorama twice as wide as it is high, such as ",
       Size{2 * size.height, size.height}, ", but got ", size);
}

}  // namespace

std::vector<Image> panoramaToCube(Context& context, const Radiance& panorama, std::optional<int64_t> size,
                                  PanoramaPlacement placement) {
  requirePanorama(panorama.first().size);
  const int side =
      reserveCube(context, size.value_or(std::max(1, panorama.size() / 4)), panorama.resultFormat());
  std::vector<Image> faces = newFaces(context, side, panorama.resultFormat());
  if (side >= kSmallestSplatSize) {
    project(context, panorama, placement, faces);
    return faces;
  }
  const auto finer =
      scratchFaces(roundUp(4 * kSmallestSplatSize, side), {Layout::RGBA, ComponentType::Float64});
  project(context, panorama, placement, finer);
  const LightWriter write(faces);
  shrinkCube(context, Radiance(finer, /*srgb=*/false), side, kNoBlur,
             [&](int face, int y, double* light) { write(face, 0, y, side, light); });
  return faces;
}

}  // namespace texelkit
