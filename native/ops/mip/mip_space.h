#pragma once

#include <optional>

#include "ops/filter/working_space.h"
#include "ops/mipmaps.h"
#include "ops/normal_map.h"
#include "ops/usage.h"

namespace texelkit {

// The form in which mip levels are mixed. It extends the filters' working space: a two-channel normal gets
// its Z, and with a validity mask a pixel becomes its values times its validity, its values, and its
// validity.
template <class W>
class MipSpace {
 public:
  // `image` and `mask` must outlive the space.
  MipSpace(const Image& image, const Image* mask, const MipmapOptions& options);

  int channels() const { return unused_ ? 2 * unmaskedChannels() + 1 : unmaskedChannels(); }
  // Whether stored pixels are in this form already.
  bool isStoredForm() const { return space_.isStoredForm() && !rebuildsZ() && !unused_; }
  std::vector<uint8_t> outside() const;

  // From level 0.
  void load(int x, int y, size_t count, W* to) const;
  // Overwrites `values`.
  void store(W* values, size_t count, uint8_t* pixels) const;

 private:
  bool rebuildsZ() const { return normals_ && !normals_->storesZ(); }
  int unmaskedChannels() const { return rebuildsZ() ? 3 : space_.channels(); }
  bool extendsSpace() const { return normals_ || unused_; }

  // These take at most kPlanePixels. `unused` has a flag for each pixel.
  void loadChunk(const uint8_t* pixels, const uint8_t* unused, size_t count, W* to) const;
  void storeChunk(const W* masked, size_t count, uint8_t* pixels) const;

  const Image& image_;
  WorkingSpace<W> space_;
  std::optional<NormalFormat> normals_;
  std::optional<UnusedPixels> unused_;
  // A smaller share of valid pixels does not count.
  W leastValidity_;
};

}  // namespace texelkit
