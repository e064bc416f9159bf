// A cube's faces side by side in one image. Pixels are only moved.
#pragma once

#include <span>
#include <vector>

#include "core/context.h"

namespace texelkit {

// lib/operations/environment.ts has the names, in this order.
enum class SheetLayout : uint8_t { WideCross, TallCross, Row, Column };

// The layout is known by the sheet's proportions.
std::vector<Image> sheetToCube(Context& context, const Image& sheet);
// The cells that a cross leaves empty are zeros.
Image cubeToSheet(Context& context, std::span<const Image> faces, SheetLayout layout);

}  // namespace texelkit
