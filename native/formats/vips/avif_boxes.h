// What libvips does not tell of an AVIF file, after ISO/IEC 14496-12 and 23008-12.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "formats/codec.h"

namespace texelkit::avif {

struct Box {
  std::string_view type;
  Bytes content;  // not fetched
};

// The boxes that make up `parent`.
std::vector<Box> boxesOf(Bytes parent);
// The content of the first of this type, or nothing.
Bytes findBox(const std::vector<Box>& boxes, std::string_view type);

// The file's meta box. Its images and their metadata are called items.
class Meta {
 public:
  Meta(Bytes file, Bytes content);

  // Those of all items.
  const std::vector<Box>& properties() const { return properties_; }
  std::vector<Box> propertiesOf(uint32_t item) const;
  size_t itemCount() const;
  // Page 0 is the primary image, and the others follow by their numbers.
  std::optional<uint32_t> itemOfPage(int page) const;
  // For each item that has references of this type, the first that it refers to.
  std::map<uint32_t, uint32_t> references(std::string_view type) const;
  // The first extent of an item's data, not fetched. Empty unless it lies plainly in the file.
  Bytes dataOf(uint32_t item) const;

 private:
  std::vector<Box> itemEntries() const;

  Bytes file_;
  std::vector<Box> boxes_;
  std::vector<Box> properties_;
};

struct CodePoints {
  int primaries;
  int transfer;
};

// From the sequence header at the start of AV1 data, if it describes its colour.
std::optional<CodePoints> readAv1CodePoints(Bytes data);

}  // namespace texelkit::avif
