// EXIF orientation, which import applies only when asked to.
#pragma once

#include "formats/codec.h"

namespace texelkit {

class Orientation {
 public:
  // `tag` is 1 to 8; any other value means upright.
  Orientation(int64_t tag, const DecodeOptions& options)
      : declared_(tag >= 1 && tag <= 8 ? static_cast<int>(tag) : 1),
        tag_(options.autoOrient ? declared_ : 1) {}

  // Also declares the orientation, whether it is applied or not.
  ImageInfo apply(ImageInfo stored) const {
    stored.size = apply(stored.size);
    stored.declared.orientation = declared_;
    return stored;
  }
  Image apply(Context& context, Image stored) const;

 private:
  Size apply(Size stored) const { return transposes() ? Size{stored.height, stored.width} : stored; }
  bool transposes() const { return tag_ >= 5; }

  int declared_;
  int tag_;
};

}  // namespace texelkit
