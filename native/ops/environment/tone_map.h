#pragma once

#include "ops/environment/radiance.h"

namespace texelkit {

// lib/operations/environment.ts has the names, in this order.
enum class ToneOperator : uint8_t { Neutral, Aces, Agx, Reinhard, Clip };

// To 8-bit sRGB, with alpha as it was. `exposure` is in stops.
Image toneMap(Context& context, const Radiance& image, ToneOperator tone, double exposure);

}  // namespace texelkit
