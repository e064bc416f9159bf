// Export options that several encoders read in the same way.
#pragma once

#include "formats/codec.h"

namespace texelkit {

// options.effort on an encoder's own scale.
inline std::optional<int> scaleEffort(const EncodeOptions& options, int lowest, int highest) {
  if (!options.effort) return std::nullopt;
  return lowest + (*options.effort * (highest - lowest) + kMaxEffort / 2) / kMaxEffort;
}

inline void refuseLossless(const EncodeOptions& options, const char* reason) {
  if (options.lossless.value_or(false)) {
    fail(ErrorCode::InvalidArgument, "expected options.lossless to be false or absent, since ", reason,
         ", but got true");
  }
}

}  // namespace texelkit
