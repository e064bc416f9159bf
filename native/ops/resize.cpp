#include "ops/resize.h"

#include "core/pixel_copy.h"
#include "ops/filter/resampler.h"
#include "ops/filter/working_space.h"

namespace texelkit {
namespace {

// Longer sums of floats could lose a 16-bit code.
constexpr int kMaxFloatTaps = 128;
constexpr int kMaxFloatTaps8Bit = 2048;

// Each output is one source pixel, so the bits can stay as they are.
void pickPixels(Context& context, const Image& image, const ResizeWeights& across, const ResizeWeights& down,
                const Image& result) {
  const size_t pixelBytes = image.format.pixelBytes();
  context.parallelRows(result.height(), 2 * result.rowBytes(), [&](int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      gatherPixels(pixelBytes, result.width(), result.row(y),
                   [row = image.row(down.ranges[y].first), columns = across.ranges.data(),
                    pixelBytes](size_t x) { return row + columns[x].first * pixelBytes; });
    }
  });
}

template <class W>
void filterPixels(Context& context, const Image& image, const ResizeWeights& across,
                  const ResizeWeights& down, const Mixing& mixing, const Image& result) {
  const WorkingSpace<W> space(image, mixing);
  const ImageSink<W> sink(result, space, result.frame());
  if (std::is_same_v<W, float> && mixesBytes(image.format, mixing) && fitsFixedPoint(down)) {
    resample(context, StoredSource(image, mixing.edge), space.channels(), across, down, sink);
  } else {
    resample(context, WorkingSource(image, space, mixing.edge), space.channels(), across, down, sink);
  }
}

}  // namespace

Image resize(Context& context, const Image& image, Size size, ResizeFilter filter, const Mixing& mixing) {
  const bool blurs = filter == ResizeFilter::CubicBSpline || filter == ResizeFilter::Mitchell;
  if (size == image.size && !blurs) return image;

  Image result = context.newImage(size, image.format);
  const ResizeWeights across(image.width(), size.width, filter, mixing.edge);
  const ResizeWeights down(image.height(), size.height, filter, mixing.edge);
  const int taps = std::max(across.maxTaps, down.maxTaps);
  const auto inside = [](const ResizeWeights& axis, int sourceSize) {
    const TapRange span = axis.span(0, static_cast<int>(axis.ranges.size()));
    return span.first >= 0 && span.first + span.count <= sourceSize;
  };
  if (taps == 1 && inside(across, image.width()) && inside(down, image.height())) {
    pickPixels(context, image, across, down, result);
  } else if (floatsSuffice(image.format, mixing) &&
             taps <= (image.format.componentBytes() == 1 ? kMaxFloatTaps8Bit : kMaxFloatTaps)) {
    filterPixels<float>(context, image, across, down, mixing, result);
  } else {
    filterPixels<double>(context, image, across, down, mixing, result);
  }
  return result;
}

}  // namespace texelkit
