#pragma once

#include "codecs/codec.h"
#include "codecs/export_format.h"
#include "codecs/vips/call.h"

namespace texelkit::vips {

struct Saver {
  const char* operation;  // one that saves to a buffer
  FileHolds holds;
  int maxSide;
  // The part of the work that is done once the saver has taken every row.
  double readingShare;
};

// Converts by the export rules, and writes no metadata.
void save(Context& context, const Image& image, const Saver& saver, Options options, Output& output);

// The value of a saver's "subsample_mode". By default colour is subsampled below quality 90.
int subsampleMode(const EncodeOptions& options);

}  // namespace texelkit::vips
