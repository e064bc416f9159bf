#pragma once

#include "ops/resize.h"
#include "simd/resample.h"

namespace texelkit {

// The kernel of a resize, laid over one axis. Positions are counted in units of 1 / (2 * size) source pixels,
// in which all that matter are whole.
class ResizeAxis {
 public:
  ResizeAxis(int sourceSize, int size, ResizeFilter filter);

  int sourceSize() const { return static_cast<int>(sourceSize_); }
  int size() const { return static_cast<int>(size_); }
  // Whether each output is the source pixel under its centre.
  bool onlyPicks() const;
  bool changesNothing() const { return size_ == sourceSize_ && onlyPicks(); }
  int64_t maxTaps() const;

  // The source pixels whose centres are nearer than the kernel's reach.
  TapRange range(int output) const;
  // The same for `count` outputs from `first` on.
  void ranges(int first, int count, TapRange* to) const;

  // From an output's centre to a source pixel's. Equal offsets have equal weights.
  int64_t offset(int output, int64_t source) const { return (2 * source + 1) * size_ - centre(output); }
  // In proportion to the output's other weights.
  double weight(int output, int64_t source) const;
  // The weights of `count` source pixels of a range, the first at `offset`. This is many times as quick, but
  // differs in the last bits. A whole range's weights add up to about 1.
  void weights(int64_t offset, int count, double* to) const;

 private:
  int64_t centre(int output) const { return (2 * int64_t{output} + 1) * sourceSize_; }

  int64_t sourceSize_;
  int64_t size_;
  ResizeFilter filter_;
  int64_t reach_;
  // The kernel's own units in a unit of position.
  double scale_;
};

}  // namespace texelkit
