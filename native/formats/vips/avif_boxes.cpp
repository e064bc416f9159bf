#include "formats/vips/avif_boxes.h"

#include <set>

#include "formats/common/byte_reader.h"

namespace texelkit::avif {
namespace {

// Far more than the tiles of any grid.
constexpr size_t kMostBoxes = 1 << 16;

// A box that begins with a version and flags.
struct FullBox : ByteReader {
  explicit FullBox(Bytes content) : ByteReader(content), version(u8()), flags(take(3)[2]) {}

  uint64_t number(int bytes) {
    uint64_t value = 0;
    for (const uint8_t byte : take(bytes)) value = value << 8 | byte;
    return value;
  }
  // Item numbers and counts are twice as wide from some version on.
  uint32_t wideFrom(int first) { return static_cast<uint32_t>(number(version < first ? 2 : 4)); }

  int version;
  int flags;  // the low eight
};

}  // namespace

std::vector<Box> boxesOf(Bytes parent) {
  std::vector<Box> boxes;
  for (ByteReader reader(parent); reader.remaining() >= 8;) {
    if (boxes.size() == kMostBoxes)
      fail(ErrorCode::LimitExceeded, "the file has more than ", kMostBoxes, " boxes in a row");
    const size_t start = reader.position();
    uint64_t size = reader.big<uint32_t>();
    const std::string_view type = reader.text(4);
    if (size == 1) size = reader.big<uint64_t>();
    boxes.push_back({type, size == 0 ? reader.passRest() : reader.pass(size - (reader.position() - start))});
  }
  return boxes;
}

Bytes findBox(const std::vector<Box>& boxes, std::string_view type) {
  const auto found =
      std::find_if(boxes.begin(), boxes.end(), [&](const Box& box) { return box.type == type; });
  return found == boxes.end() ? Bytes() : found->content;
}

Meta::Meta(Bytes file, Bytes content)
    : file_(file),
      boxes_(boxesOf(FullBox(content).passRest())),
      properties_(boxesOf(findBox(boxesOf(findBox(boxes_, "iprp")), "ipco"))) {}

std::vector<Box> Meta::propertiesOf(uint32_t item) const {
  std::vector<Box> found;
  for (const Box& box : boxesOf(findBox(boxes_, "iprp"))) {
    if (box.type != "ipma") continue;
    FullBox map(box.content);
    for (auto entries = map.big<uint32_t>(); entries > 0; --entries) {
      const bool wanted = map.wideFrom(1) == item;
      for (int count = map.u8(); count > 0; --count) {
        const size_t index = map.flags & 1 ? map.big<uint16_t>() & 0x7fff : map.u8() & 0x7f;
        if (wanted && index > 0 && index <= properties_.size()) found.push_back(properties_[index - 1]);
      }
      if (wanted) return found;
    }
  }
  return found;
}

std::vector<Box> Meta::itemEntries() const {
  const Bytes content = findBox(boxes_, "iinf");
  if (content.empty()) return {};
  FullBox list(content);
  list.wideFrom(1);
  return boxesOf(list.passRest());
}

size_t Meta::itemCount() const { return itemEntries().size(); }

std::optional<uint32_t> Meta::itemOfPage(int page) const {
  const uint32_t primary = FullBox(findBox(boxes_, "pitm")).wideFrom(1);
  if (page == 0) return primary;
  auto attached = references("thmb");
  attached.merge(references("auxl"));
  std::set<uint32_t> others;
  for (const Box& box : itemEntries()) {
    FullBox entry(box.content);
    const uint32_t item = entry.wideFrom(3);
    entry.skip(2);
    const std::string_view type = entry.text(4);
    const bool isImage = type == "av01" || type == "grid" || type == "iden" || type == "iovl";
    const bool hidden = entry.flags & 1;
    if (isImage && !hidden && item != primary && !attached.contains(item)) others.insert(item);
  }
  if (static_cast<size_t>(page) > others.size()) return std::nullopt;
  return *std::next(others.begin(), page - 1);
}

std::map<uint32_t, uint32_t> Meta::references(std::string_view type) const {
  std::map<uint32_t, uint32_t> found;
  const Bytes content = findBox(boxes_, "iref");
  if (content.empty()) return found;
  FullBox list(content);
  for (const Box& box : boxesOf(list.passRest())) {
    if (box.type != type) continue;
    ByteReader reader(box.content);
    const auto item = [&] { return list.version == 0 ? reader.big<uint16_t>() : reader.big<uint32_t>(); };
    const uint32_t from = item();
    if (reader.big<uint16_t>() > 0) found.emplace(from, item());
  }
  return found;
}

Bytes Meta::dataOf(uint32_t item) const {
  FullBox table(findBox(boxes_, "iloc"));
  const Bytes widths = table.take(2);
  const int offsetBytes = widths[0] >> 4;
  const int lengthBytes = widths[0] & 15;
  const int indexBytes = table.version > 0 ? widths[1] & 15 : 0;
  for (uint32_t entries = table.wideFrom(2); entries > 0; --entries) {
    const bool wanted = table.wideFrom(2) == item;
    const bool inFile = table.version == 0 || (table.big<uint16_t>() & 15) == 0;
    table.skip(2);
    const uint64_t base = table.number(widths[1] >> 4);
    const uint64_t extents = table.big<uint16_t>();
    if (wanted && inFile && extents > 0) {
      table.skip(indexBytes);
      ByteReader reader(file_);
      reader.seek(base + table.number(offsetBytes));
      const uint64_t length = table.number(lengthBytes);
      return length == 0 ? reader.passRest() : reader.pass(length);
    }
    table.skip(extents * (indexBytes + offsetBytes + lengthBytes));
  }
  return {};
}

}  // namespace texelkit::avif
