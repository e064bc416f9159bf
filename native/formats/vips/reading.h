// A codec's `inspect` and `decode`, both from one function that looks at the file.
#pragma once

#include "formats/vips/library.h"
#include "formats/vips/loader.h"

namespace texelkit::vips {

struct Reading {
  const char* operation;
  Options options;
  // The file is grey, though the loader gives colour.
  bool grey = false;
  // The loader reads only what it needs. For any other, the plan fetches all that it looks at.
  bool streams = false;
  // Adds what libvips does not tell of a page.
  void (*declare)(Bytes file, int page, Declared&) = nullptr;
};

// Checks what libvips would not, or not by name, and says how to load the file.
using PlanReading = Reading (*)(Bytes file);

ImageInfo inspect(const Reading& reading, Bytes file, const DecodeOptions& options);
Image decode(Context& context, const Reading& reading, Bytes file, const DecodeOptions& options);

template <PlanReading plan>
ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  return inspect(plan(file), file, options);
}

template <PlanReading plan>
Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  return decode(context, plan(file), file, options);
}

template <PlanReading plan, decltype(Codec::decode) decodeFile = decode<plan>>
const Codec* newCodec(const char* name, std::vector<std::string> extensions, decltype(Codec::detect) detect,
                      decltype(Codec::encode) encode = nullptr, decltype(Codec::holds) holds = nullptr) {
  return new Codec{.name = name,
                   .extensions = std::move(extensions),
                   .detect = detect,
                   .inspect = inspect<plan>,
                   .decode = decodeFile,
                   .encode = encode,
                   .holds = holds,
                   .available = vipsAvailable};
}

}  // namespace texelkit::vips
