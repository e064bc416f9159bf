#include "formats/vips/source.h"

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "formats/common/fetch.h"

namespace texelkit::vips {

Source::Source(const Call& call, Bytes file, bool streams) : file_(file) {
  if (!streams || !readsLazily()) {
    source_ = call.own(api().vips_source_new_from_memory(file.data(), file.size()));
    return;
  }
  source_ = call.own(reinterpret_cast<VipsSource*>(api().vips_source_custom_new()));
  api().g_signal_connect_data(get(), "read", reinterpret_cast<GCallback>(onRead), this, nullptr,
                              GConnectFlags{});
  api().g_signal_connect_data(get(), "seek", reinterpret_cast<GCallback>(onSeek), this, nullptr,
                              GConnectFlags{});
}

gint64 Source::onRead(VipsSourceCustom*, void* to, gint64 length, Source* self) noexcept {
  const Bytes rest = self->file_.subspan(self->position_);
  const Bytes part = rest.first(std::min(rest.size(), static_cast<size_t>(length)));
  try {
    std::memcpy(to, fetch(part).data(), part.size());
  } catch (...) {
    return -1;  // the lazy file keeps the reason
  }
  self->position_ += part.size();
  return static_cast<gint64>(part.size());
}

gint64 Source::onSeek(VipsSourceCustom*, gint64 offset, int origin, Source* self) noexcept {
  const size_t start = origin == SEEK_SET ? 0 : origin == SEEK_CUR ? self->position_ : self->file_.size();
  const size_t position = start + static_cast<size_t>(offset);
  if (position > self->file_.size()) return -1;
  self->position_ = position;
  return static_cast<gint64>(position);
}

}  // namespace texelkit::vips
