#pragma once

#include "core/buffer.h"
#include "formats/vips/call.h"

namespace texelkit::vips {

// A file's bytes, for a loader.
class Source {
 public:
  // With `streams`, a file that is read lazily is fetched as the loader reads it. Otherwise the loader gets
  // the memory as it is.
  Source(const Call& call, Bytes file, bool streams);
  Source(const Source&) = delete;

  VipsSource* get() const { return source_.get(); }

 private:
  static gint64 onRead(VipsSourceCustom*, void* to, gint64 length, Source* self) noexcept;
  static gint64 onSeek(VipsSourceCustom*, gint64 offset, int origin, Source* self) noexcept;

  const Bytes file_;
  size_t position_ = 0;
  Ref<VipsSource> source_;
};

}  // namespace texelkit::vips
