// What a GPU container is to hold: images to encode, or the blocks of another file.
#pragma once

#include "core/levels.h"
#include "formats/gpu/gpu_file.h"
#include "formats/gpu/target.h"

namespace texelkit {

class GpuContent {
 public:
  // All images have one format, and the sizes that their levels call for.
  GpuContent(Shape shape, Levels levels);
  // The blocks of a file whose format has a codec. Where `levels` go on beyond the file's, they are encoded.
  explicit GpuContent(GpuFile& file, Levels levels = {});

  const Extent& extent() const { return extent_; }
  // Empty if all blocks are copied.
  const Levels& images() const { return images_; }
  Target chooseTarget(Context& context, const EncodeOptions& options) const;

  // Calls `write` with one image's stored bytes. Progress is complete once each image has had its turn.
  void encode(Context& context, const Target& target, const EncodeOptions& options, int level, int page,
              FunctionRef<void(Bytes)> write);

 private:
  Extent extent_;
  Levels images_;
  GpuFile* file_ = nullptr;
  double pixelsDone_ = 0;
};

BlockSettings blockSettingsOf(const Target& target, const EncodeOptions& options);

// The image with the values that an export gives it, for a block encoder, which converts plainly.
Image asExported(Context& context, const Image& image, ComponentType fileType);

// The `encode` of a codec that has `store`.
template <auto kStore>
void storeOneImage(Context& context, const Image& image, const EncodeOptions& options, Output& output) {
  GpuContent content(Shape::Flat, {{image}});
  kStore(context, content, options, output);
}

}  // namespace texelkit
