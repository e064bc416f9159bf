#pragma once

#include "formats/tiff/page.h"

namespace texelkit::tiff {

// Turns a page's used samples into pixels of Page::format(). One mapper may serve several threads.
class ColorMapper {
 public:
  explicit ColorMapper(const Page& page);

  void operator()(const uint8_t* from, uint8_t* to, size_t pixels) const;

 private:
  template <class T>
  void lookUp(const T* from, T* to, size_t pixels) const;
  template <class T>
  void convertLab(const T* from, T* to, size_t pixels) const;
  void convertYCbCr(const uint8_t* from, uint8_t* to, size_t pixels) const;

  const Page& page_;
  const PixelFormat format_;
  // All reds, then all greens, then all blues.
  std::vector<uint16_t> palette_;
};

}  // namespace texelkit::tiff
