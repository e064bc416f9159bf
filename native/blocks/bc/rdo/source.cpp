#include "blocks/bc/rdo/source.h"

#include <cmath>

namespace texelkit::bc {
namespace {

// The variance of a channel at which half of the full tolerance is reached, and the least tolerance.
constexpr float kHidingVariance = 16;
constexpr float kLeastTolerance = 0.01f;

// Detail is what a plane leaves over, in the channel that has most.
float toleranceOf(const Texels& texels) {
  Rgba sum{};
  Rgba squares{};
  Rgba across{};
  Rgba down{};
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < 4; ++c) {
      const float value = texels[i][c] - texels[0][c];
      sum[c] += value;
      squares[c] += value * value;
      across[c] += value * (static_cast<float>(i & 3) - 1.5f);
      down[c] += value * (static_cast<float>(i >> 2) - 1.5f);
    }
  }
  constexpr float kSquaredOffsets = 20;
  float detail = 0;
  for (int c = 0; c < 4; ++c) {
    const float plane = sum[c] * sum[c] / 16 + (across[c] * across[c] + down[c] * down[c]) / kSquaredOffsets;
    detail = std::max(detail, (squares[c] - plane) / 16);
  }
  return kLeastTolerance + (1 - kLeastTolerance) * detail / (detail + kHidingVariance);
}

float codeOf(float value, const Job& job) { return job.fineCode(value); }

float codeOf(uint8_t value, const Job& job) {
  return static_cast<float>(job.isSigned ? std::max(value ^ 0x80, 1) : value);
}

}  // namespace

BlockSource::BlockSource(Context& context, const Image& image, const Job& job)
    : image_(image),
      job_(job),
      convert_(image.format, job.texels()),
      across_(divideRoundingUp(image.width(), 4)),
      count_(across_ * divideRoundingUp(image.height(), 4)),
      tolerances_(count_ * job.parts.size()) {
  context.parallelRanges(count_, sizeof(Texels), [&](size_t first, size_t end) {
    float* tolerance = tolerances_.data() + first * job.parts.size();
    for (size_t block = first; block < end; ++block) {
      const Texels rgba = read(block);
      for (const Part& part : job.parts) *tolerance++ = toleranceOf(texelsOfPart(rgba, part));
    }
  });
}

template <class Value>
Texels BlockSource::readAs(int x, int y) const {
  const int width = std::min(4, image_.width() - x);
  Value values[16][4];
  for (int row = 0; row < 4; ++row) {
    const uint8_t* from = image_.at(x, std::min(y + row, image_.height() - 1));
    auto* to = reinterpret_cast<uint8_t*>(values) + sizeof(values) / 4 * row;
    if (image_.format == job_.texels() && width == 4) {
      std::copy_n(from, sizeof(values) / 4, to);
    } else {
      convert_(from, to, width);
      for (int i = width; i < 4; ++i) std::copy_n(values[4 * row + width - 1], 4, values[4 * row + i]);
    }
  }
  Texels texels;
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < 4; ++c) texels[i][c] = codeOf(values[i][c], job_);
  }
  return texels;
}

Texels BlockSource::read(size_t block) const {
  const auto x = static_cast<int>(block % across_ * 4);
  const auto y = static_cast<int>(block / across_ * 4);
  return job_.isFine ? readAs<float>(x, y) : readAs<uint8_t>(x, y);
}

// A block on the rim of a smooth area has detail, but its smooth side shows errors all the same.
float BlockSource::tolerance(size_t block, size_t part) const {
  const auto of = [&](size_t other) { return tolerances_[other * job_.parts.size() + part]; };
  float least = of(block);
  if (block % across_ > 0) least = std::min(least, of(block - 1));
  if (block % across_ + 1 < across_) least = std::min(least, of(block + 1));
  if (block >= across_) least = std::min(least, of(block - across_));
  if (block + across_ < count_) least = std::min(least, of(block + across_));
  return std::sqrt(least * of(block));
}

Texels texelsOfPart(const Texels& rgba, const Part& part) {
  Texels texels = rgba;
  if (part.kind == Part::Kind::Channel) {
    for (Rgba& texel : texels) texel = {texel[part.channel], 0, 0, 0};
  } else if (part.kind == Part::Kind::Color) {
    for (Rgba& texel : texels) {
      const bool isHole = part.form == ColorForm::CutOut && texel[3] < 128;
      texel = isHole ? Rgba{} : Rgba{texel[0], texel[1], texel[2], 255};
    }
  }
  return texels;
}

}  // namespace texelkit::bc
