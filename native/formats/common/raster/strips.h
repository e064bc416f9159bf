// Encodes parts of a file on several threads and writes them in order.
#pragma once

#include <vector>

#include "core/context.h"
#include "core/output.h"

namespace texelkit {

// `encode(index, to)` fills at most `maxBytes` and returns how many. Returns where each strip starts.
std::vector<uint64_t> writeStrips(Context& context, Output& output, size_t count, size_t maxBytes,
                                  FunctionRef<size_t(size_t, uint8_t*)> encode);

struct RowFormat {
  PixelFormat pixels;
  bool bottomUp = false;
  size_t maxBytes = 0;  // of one encoded row
};

// Converts each row by the export rules. `encode(pixels, to)` returns the end of what it wrote.
void writeRows(Context& context, Output& output, const Image& image, const RowFormat& format,
               FunctionRef<uint8_t*(const uint8_t*, uint8_t*)> encode);

}  // namespace texelkit
