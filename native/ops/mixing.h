#pragma once

#include "core/edge_filter.h"

namespace texelkit {

// How a filter mixes pixels.
struct Mixing {
  EdgeFilter edge = EdgeFilter::Extend;
  bool weighted = false;  // colour is weighted by alpha
  bool srgb = false;      // colour is mixed in linear light
};

}  // namespace texelkit
