#include "ops/mip/alpha_coverage.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <vector>

#include "ops/edit.h"
#include "simd/pixel_converter.h"

namespace texelkit {
namespace {

// Alphas are ranked as 16-bit codes. Finer differences count as ties.
constexpr int kBins = 1 << 16;
// Pixels of equal alpha pass or fail together, unless that would miss the coverage by more than this.
constexpr double kToleratedMiss = 0.005;

// Calls `visit(first, alphas, count)` for chunks of the pixels from `begin` to before `end`.
template <class T, class Visit>
void readAlphas(const Image& image, size_t begin, size_t end, const Visit& visit) {
  const PixelConverter convert(
      image.format,
      {Layout::A, std::is_same_v<T, double> ? ComponentType::Float64 : ComponentType::UInt16Norm});
  T alphas[kPlanePixels];
  for (; begin < end; begin += kPlanePixels) {
    const size_t count = std::min(kPlanePixels, end - begin);
    convert(image.data() + begin * image.format.pixelBytes(), reinterpret_cast<uint8_t*>(alphas), count);
    visit(begin, alphas, count);
  }
}

// Which pixels pass: those above a bin, and some of those in it.
struct Threshold {
  int bin = kBins - 1;
  uint64_t inBin = 0;
  uint64_t passingInBin = 0;
  double boundary = 0;  // the alpha that is to become the cutoff
};

Threshold findThreshold(const std::vector<uint64_t>& histogram, uint64_t wanted, uint64_t toleratedMiss) {
  Threshold found;
  uint64_t above = 0;
  int lastAbove = kBins;
  for (; found.bin > 0 && above + histogram[found.bin] <= wanted; --found.bin) {
    above += histogram[found.bin];
    if (histogram[found.bin] > 0) lastAbove = found.bin;
  }
  found.inBin = histogram[found.bin];
  // What is fully transparent stays so.
  found.passingInBin = found.bin == 0 ? 0 : wanted - above;
  const uint64_t failingInBin = found.inBin - found.passingInBin;
  if (std::min(found.passingInBin, failingInBin) <= toleratedMiss) {
    found.passingInBin = found.passingInBin <= failingInBin ? 0 : found.inBin;
  }
  found.boundary = (found.passingInBin == 0 ? (found.bin + lastAbove) / 2.0 : found.bin) / (kBins - 1);
  return found;
}

}  // namespace

double alphaCoverage(Context& context, const Image& image, double cutoff) {
  std::atomic<uint64_t> passing = 0;
  context.parallelRanges(image.size.pixels(), 16, [&](size_t begin, size_t end) {
    uint64_t inRange = 0;
    readAlphas<double>(image, begin, end, [&](size_t, const double* alphas, size_t count) {
      inRange += std::count_if(alphas, alphas + count, [&](double alpha) { return alpha >= cutoff; });
    });
    passing += inRange;
  });
  return static_cast<double>(passing) / static_cast<double>(image.size.pixels());
}

void restoreAlphaCoverage(Context& context, const Image& image, double cutoff, double coverage) {
  const size_t pixels = image.size.pixels();
  const auto countOf = [&](double share) {
    return static_cast<uint64_t>(std::llround(share * static_cast<double>(pixels)));
  };
  if (countOf(alphaCoverage(context, image, cutoff)) == countOf(coverage)) return;

  std::vector<uint64_t> histogram(kBins);
  readAlphas<uint16_t>(image, 0, pixels, [&](size_t, const uint16_t* bins, size_t count) {
    for (size_t i = 0; i < count; ++i) ++histogram[bins[i]];
  });
  const Threshold threshold = findThreshold(histogram, countOf(coverage), countOf(kToleratedMiss));

  // Clear of the cutoff on either side, so that neither rounding nor the choice of > or >= matters.
  const TypeInfo& type = info(image.format.type);
  const double code = cutoff * type.unit();
  const double margin = type.isFloat || type.bytes > 2 ? code / 512 : 0;
  const double lowestPassing =
      std::min(type.unit(), type.isFloat ? code + margin : std::floor(code + margin) + 1);
  const double highestFailing = type.isFloat ? code - margin : std::ceil(code - margin) - 1;
  const double scale = type.unit() * cutoff / threshold.boundary;

  const PixelConverter widen({Layout::A, image.format.type}, image.format);
  uint64_t owed = threshold.inBin / 2;
  readAlphas<uint16_t>(image, 0, pixels, [&](size_t first, const uint16_t* bins, size_t count) {
    context.checkpoint();
    readAlphas<double>(image, first, first + count, [&](size_t, double* alphas, size_t) {
      for (size_t i = 0; i < count; ++i) {
        bool passes = bins[i] > threshold.bin;
        if (bins[i] == threshold.bin) {
          // Spreads the passing ones evenly among equals.
          owed += threshold.passingInBin;
          passes = owed >= threshold.inBin;
          if (passes) owed -= threshold.inBin;
        }
        const double scaled = alphas[i] * scale;
        alphas[i] =
            passes ? std::clamp(scaled, lowestPassing, type.unit()) : std::min(scaled, highestFailing);
      }
      alignas(64) uint8_t stored[kPlanePixels * sizeof(double)];
      alignas(64) uint8_t placed[kPlanePixels * kMaxPixelBytes];
      storeRow(image.format.type, alphas, stored, count);
      widen(stored, placed, count);
      copyChannel(image.format, image.format.alphaIndex(), placed,
                  image.data() + first * image.format.pixelBytes(), count);
    });
  });
}

}  // namespace texelkit
