// What the image holds for each block, and how well that hides errors.
#pragma once

#include <vector>

#include "blocks/bc/rdo/lines.h"
#include "core/context.h"
#include "simd/pixel_converter.h"

namespace texelkit::bc {

// Blocks are numbered row by row. The image and the job must outlive the object.
class BlockSource {
 public:
  BlockSource(Context& context, const Image& image, const Job& job);

  size_t across() const { return across_; }
  size_t count() const { return count_; }

  // RGBA, with the image's last column and row repeated.
  Texels read(size_t block) const;
  // From near 0 in a flat area or a gradient, where any error shows, towards 1 where detail hides it.
  float tolerance(size_t block, size_t part) const;

 private:
  template <class Value>
  Texels readAs(int x, int y) const;

  const Image& image_;
  const Job& job_;
  PixelConverter convert_;
  size_t across_;
  size_t count_;
  // By block and part, without regard to the neighbours.
  std::vector<float> tolerances_;
};

// What a part should show of RGBA texels.
Texels texelsOfPart(const Texels& rgba, const Part& part);

}  // namespace texelkit::bc
