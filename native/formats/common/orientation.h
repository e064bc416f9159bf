// EXIF orientation, which import applies only when asked to.
#pragma once

#include "formats/codec.h"

namespace texelkit {

class Orientation {
 public:
  // `tag` is 1 to 8; any other value means upright.
  Orientation(int64_t tag, const DecodeOptions& options)
      : tag_(options.autoOrient && tag >= 1 && tag <= 8 ? static_cast<int>(tag) : 1) {}

  Size apply(Size stored) const { return transposes() ? Size{stored.height, stored.width} : stored; }
  Image apply(Context& context, Image stored) const;

 private:
  bool transposes() const { return tag_ >= 5; }

  int tag_;
};

}  // namespace texelkit
