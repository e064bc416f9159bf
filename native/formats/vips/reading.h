// A codec's `inspect` and `decode`, both from one function that looks at the file.
#pragma once

#include "formats/common/orientation.h"
#include "formats/vips/library.h"
#include "formats/vips/loader.h"

namespace texelkit::vips {

struct Reading {
  const char* operation;
  Options options;
  // The file is grey, though the loader gives colour.
  bool grey = false;

  PixelFormat format(const Loader& loader) const {
    const PixelFormat loaded = loader.format();
    return grey ? PixelFormat{loaded.hasAlpha() ? Layout::LumA : Layout::Lum, loaded.type} : loaded;
  }
};

// Checks what libvips would not, or not by name, and says how to load the file.
using PlanReading = Reading (*)(Bytes file);

template <PlanReading plan>
ImageInfo inspect(Context&, Bytes file, const DecodeOptions& options) {
  Reading reading = plan(file);
  std::optional<Loader> loader(std::in_place, reading.operation, file, reading.options);
  const int pages = loader->pages();
  requirePageAndLevel(options, pages, 1);
  if (options.page > 0) {
    reading.options.push_back({"page", options.page});
    loader.emplace(reading.operation, file, reading.options);
  }
  return {Orientation(loader->orientation(), options).apply(loader->size()), reading.format(*loader), pages};
}

template <PlanReading plan>
Image decode(Context& context, Bytes file, const DecodeOptions& options) {
  Reading reading = plan(file);
  if (options.page > 0) reading.options.push_back({"page", options.page});
  const Loader loader(reading.operation, file, reading.options);
  return Orientation(loader.orientation(), options)
      .apply(context, loader.read(context, reading.format(loader)));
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
