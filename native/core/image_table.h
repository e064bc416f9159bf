#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "core/context.h"
#include "core/image.h"
#include "core/resources.h"

namespace texelkit {

using Handle = int64_t;

// A session's images. Only the thread that owns the session uses it; calls compute on copies of its entries.
// Each change happens whole or not at all. `context` is the call that made the images: what it has claimed
// of maxBytes passes to the table.
class ImageTable {
 public:
  explicit ImageTable(std::shared_ptr<Resources> resources) : resources_(std::move(resources)) {}

  // Throws INVALID_HANDLE.
  const Image& get(Handle handle) const;
  // Oldest first.
  std::vector<Handle> handles() const;
  size_t count() const { return images_.size(); }
  // Pixels that images share count for each, so that a later write never needs more than the limit allows.
  uint64_t bytes() const { return bytes_; }

  std::vector<Handle> add(std::vector<Image> images, Context& context);
  // Replaces the images of the first handles.
  void replace(std::span<const Handle> handles, std::vector<Image> images, Context& context);
  void remove(std::span<const Handle> handles);

 private:
  void account(uint64_t bytes, uint64_t claimed);

  std::shared_ptr<Resources> resources_;
  std::map<Handle, Image> images_;
  uint64_t bytes_ = 0;
};

}  // namespace texelkit
