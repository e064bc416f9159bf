#include "core/image_table.h"

#include <atomic>

namespace texelkit {
namespace {

// One counter for the process, so that no handle ever means two images.
std::atomic<Handle> nextHandle = 1;

}  // namespace

const Image& ImageTable::get(Handle handle) const {
  const auto found = images_.find(handle);
  if (found == images_.end()) {
    fail(ErrorCode::InvalidHandle, "expected the handle of an image in this session, but got ", handle,
         handle > 0 && handle < nextHandle ? ", which was deleted or belongs to another session" : "");
  }
  return found->second;
}

std::vector<Handle> ImageTable::handles() const {
  std::vector<Handle> handles;
  handles.reserve(images_.size());
  for (const auto& entry : images_) handles.push_back(entry.first);
  return handles;
}

std::vector<Handle> ImageTable::add(std::vector<Image> images, Context& context) {
  std::vector<Handle> handles;
  std::map<Handle, Image> added;
  uint64_t bytes = bytes_;
  for (Image& image : images) {
    bytes += image.byteLength();
    handles.push_back(nextHandle++);
    added.emplace(handles.back(), std::move(image));
  }
  account(bytes, context.takeClaim());
  images_.merge(added);
  return handles;
}

void ImageTable::replace(std::span<const Handle> handles, std::vector<Image> images, Context& context) {
  uint64_t bytes = bytes_;
  const auto exchange = [&](size_t i) {
    Image& entry = images_.at(handles[i]);
    bytes += images[i].byteLength() - entry.byteLength();
    std::swap(entry, images[i]);
  };
  for (size_t i = 0; i < images.size(); ++i) exchange(i);
  try {
    account(bytes, context.takeClaim());
  } catch (...) {
    for (size_t i = images.size(); i-- > 0;) exchange(i);
    throw;
  }
}

void ImageTable::remove(std::span<const Handle> handles) {
  uint64_t bytes = bytes_;
  for (const Handle handle : handles) {
    if (const auto entry = images_.extract(handle)) bytes -= entry.mapped().byteLength();
  }
  account(bytes, 0);
}

void ImageTable::account(uint64_t bytes, uint64_t claimed) {
  const uint64_t held = bytes_ + claimed;
  if (bytes <= held) {
    resources_->release(held - bytes);
  } else {
    try {
      resources_->claim(bytes - held);
    } catch (...) {
      resources_->release(claimed);
      throw;
    }
  }
  bytes_ = bytes;
}

}  // namespace texelkit
