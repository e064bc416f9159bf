#pragma once

#include "core/geometry.h"

namespace texelkit {

// Cuts an area into tiles of at most a given size, in reading order.
class TileGrid {
 public:
  TileGrid(Rect area, Size tile)
      : area_(area), tile_(tile), columns_(divideRoundingUp(area.width, tile.width)) {}

  size_t count() const { return columns_ * divideRoundingUp(area_.height, tile_.height); }

  Rect operator[](size_t i) const {
    return area_.clip(area_.x + static_cast<int64_t>(i % columns_) * tile_.width,
                      area_.y + static_cast<int64_t>(i / columns_) * tile_.height, tile_.width, tile_.height);
  }

 private:
  Rect area_;
  Size tile_;
  size_t columns_;
};

}  // namespace texelkit
