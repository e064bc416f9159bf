#include "ops/environment/shrink.h"

#include <algorithm>
#include <vector>

#include "ops/environment/kernels.h"
#include "ops/filter/resize_weights.h"

namespace texelkit {
namespace {

// The blurred rows of a face, as energy: each texel's values times its solid angle, and then that angle.
//
// With u the root of a texel's solid angle and K the kernel, texel i gives K(i − j) u(i) u(j) of its value to
// texel j, and keeps the rest. That leaves it with u K(uL) + (u − K(u)) uL, which takes only separable blurs.
class BlurredRows {
 public:
  BlurredRows(const CubeRows& source, std::span<const double> blur)
      : source_(source),
        blur_(blur),
        radius_(static_cast<int>(blur.size()) - 1),
        size_(source.size()),
        values_(source.channels() + 1),
        loaded_(paddedValues()),
        angles_(size_),
        energy_(rowValues()) {
    for (int i = 0; i <= 2 * radius_; ++i)
      ring_.push_back({Scratch<double>(paddedValues()), Scratch<double>(rowValues())});
  }

  size_t rowValues() const { return size_ * values_; }

  // Rows are cheapest in rising order.
  const double* row(int face, int y) {
    if (face == face_ && y == y_) return energy_.data();
    const bool follows = face == face_ && y == y_ + 1;
    face_ = face;
    y_ = y;
    for (int next = follows ? y + radius_ : y - radius_; next <= y + radius_; ++next) prepare(next);
    finish();
    return energy_.data();
  }

 private:
  struct Row {
    Scratch<double> scaled;  // uL and u, with the neighbours' texels at both ends
    Scratch<double> blurred;
  };

  size_t paddedValues() const { return (size_ + 2 * radius_) * values_; }
  const Row& slot(int y) const { return ring_[(y + radius_) % ring_.size()]; }
  // A neighbour's texel is as large as its mirror image in the edge.
  int mirrored(int i) const {
    return std::clamp(i < 0 ? -1 - i : i < size_ ? i : 2 * size_ - 1 - i, 0, size_ - 1);
  }

  void prepare(int y) const {
    const Row& row = slot(y);
    source_.loadUnfolded(face_, -radius_, y, size_ + 2 * radius_, loaded_.data());
    solidAngles(size_, 0, mirrored(y), size_, angles_.data());
    const double* from = loaded_.data();
    double* to = row.scaled.data();
    for (int x = -radius_; x < size_ + radius_; ++x) {
      const bool inside = x >= 0 && x < size_ && y >= 0 && y < size_;
      const double root = inside || source_.reaches(x, y) ? std::sqrt(angles_[mirrored(x)]) : 0;
      for (size_t c = 1; c < values_; ++c) *to++ = *from++ * root;
      *to++ = root;
    }
    std::fill_n(row.blurred.data(), rowValues(), 0.0);
    for (int tap = -radius_; tap <= radius_; ++tap) {
      environmentKernels().addScaled(row.scaled.data() + (tap + radius_) * values_, blur_[std::abs(tap)],
                                     row.blurred.data(), rowValues());
    }
  }

  void finish() const {
    double* energy = energy_.data();
    std::fill_n(energy, rowValues(), 0.0);
    for (int tap = -radius_; tap <= radius_; ++tap)
      environmentKernels().addScaled(slot(y_ + tap).blurred.data(), blur_[std::abs(tap)], energy,
                                     rowValues());
    const double* own = slot(y_).scaled.data() + radius_ * values_;
    for (int x = 0; x < size_; ++x, own += values_, energy += values_) {
      const double root = own[values_ - 1];
      const double kept = root - energy[values_ - 1];
      for (size_t c = 0; c < values_; ++c) energy[c] = root * energy[c] + (kept == 0 ? 0 : kept * own[c]);
    }
  }

  const CubeRows& source_;
  std::span<const double> blur_;
  int radius_;
  int size_;
  size_t values_;
  Scratch<double> loaded_;
  Scratch<double> angles_;
  Scratch<double> energy_;
  std::vector<Row> ring_;
  int face_ = -1;
  int y_ = 0;
};

// From a row of energy to a shorter row of values.
void averageAcross(const double* energy, const ResizeWeights& box, size_t channels, double* to) {
  for (int x = 0; x < std::ssize(box.ranges); ++x) {
    const double* first = energy + box.ranges[x].first * (channels + 1);
    const auto sumOf = [&](size_t c) {
      double sum = 0;
      for (int tap = 0; tap < box.ranges[x].count; ++tap)
        sum += box.of(x)[tap] * first[tap * (channels + 1) + c];
      return sum;
    };
    const double scale = 1 / sumOf(channels);
    for (size_t c = 0; c < channels; ++c) *to++ = sumOf(c) * scale;
  }
}

}  // namespace

void shrinkCube(Context& context, const CubeRows& source, int size, std::span<const double> blur,
                FaceRowSink sink) {
  constexpr int kSourceRowsPerBand = 128;
  const ResizeWeights box(source.size(), size, ResizeFilter::Box, EdgeFilter::Extend);
  const int bandRows = divideRoundingUp(kSourceRowsPerBand, source.size() / size);
  const size_t bands = divideRoundingUp(size, bandRows);
  context.parallelWorkers(kCubeFaces * bands, [&](TaskQueue& queue) {
    BlurredRows rows(source, blur);
    const Scratch<double> energy(rows.rowValues());
    const Scratch<double> values(rows.rowValues());
    while (const auto task = queue.next()) {
      const auto face = static_cast<int>(*task / bands);
      const int top = static_cast<int>(*task % bands) * bandRows;
      for (int y = top; y < std::min(size, top + bandRows); ++y) {
        std::fill_n(energy.data(), energy.size(), 0.0);
        for (int tap = 0; tap < box.ranges[y].count; ++tap) {
          context.checkpoint();
          environmentKernels().addScaled(rows.row(face, box.ranges[y].first + tap), box.of(y)[tap],
                                         energy.data(), energy.size());
        }
        averageAcross(energy.data(), box, source.channels(), values.data());
        sink(face, y, values.data());
      }
    }
  });
}

}  // namespace texelkit
