#include "formats/tiff/directory.h"

namespace texelkit::tiff {
namespace {

using namespace std::string_view_literals;

// 0 for text, floats and other types that no tag of ours has.
size_t valueBytes(uint64_t type) {
  constexpr uint8_t kBytes[] = {0, 1, 0, 2, 4, 8, 1, 0, 2, 4, 0, 0, 0, 4, 0, 0, 8, 8, 8};
  return type < std::size(kBytes) ? kBytes[type] : 0;
}

}  // namespace

bool hasSignature(Bytes file) {
  return startsWith(file, "II*\0"sv) || startsWith(file, "MM\0*"sv) || startsWith(file, "II+\0"sv) ||
         startsWith(file, "MM\0+"sv);
}

Directory::Directory(Bytes file) : file_(file) {
  if (!hasSignature(file)) failDecode("the TIFF signature is missing");
  if (file[2] == '+' || file[3] == '+') offsetBytes_ = 8;
  ByteReader reader(file);
  reader.seek(offsetBytes_);
  read(number(reader, offsetBytes_));
}

Directory Directory::at(uint64_t offset) const {
  Directory other(file_, offsetBytes_);
  other.read(offset);
  return other;
}

uint64_t Directory::number(ByteReader& reader, size_t bytes) const {
  const Bytes digits = reader.take(bytes);
  uint64_t value = 0;
  for (size_t i = 0; i < bytes; ++i) value = value << 8 | digits[bigEndian() ? i : bytes - 1 - i];
  return value;
}

void Directory::read(uint64_t offset) {
  ByteReader reader(file_);
  reader.seek(offset);
  const uint64_t entries = number(reader, offsetBytes_ == 8 ? 8 : 2);
  reader.require(entries, 4 + 2 * offsetBytes_);
  for (uint64_t i = 0; i < entries; ++i) {
    const auto tag = static_cast<Tag>(number(reader, 2));
    const uint64_t type = number(reader, 2);
    const size_t bytesEach = tag == Tag::IccProfile || tag == Tag::JpegTables ? 1 : valueBytes(type);
    const uint64_t declared = number(reader, offsetBytes_);
    const uint64_t count = bytesEach > 0 ? declared : 0;
    const uint64_t here = reader.position();
    const uint64_t elsewhere = number(reader, offsetBytes_);
    const bool fits = count <= offsetBytes_ / std::max<size_t>(1, bytesEach);
    fields_.try_emplace(tag, Field{fits ? here : elsewhere, count, bytesEach,
                                   type == static_cast<uint64_t>(FieldType::Rational)});
  }
  next_ = number(reader, offsetBytes_);
  offset_ = offset;
  tableBytes_ = reader.position() - offset;
}

uint64_t Directory::count(Tag tag) const { return has(tag) ? fields_.at(tag).count : 0; }

Bytes Directory::storage(Tag tag) const {
  const Field& field = fields_.at(tag);
  ByteReader reader(file_);
  reader.seek(field.offset);
  reader.require(field.count, field.bytesEach);
  return reader.take(field.count * field.bytesEach);
}

uint64_t Directory::element(Tag tag, uint64_t index) const {
  if (index >= count(tag)) {
    failDecode("expected at least ", index + 1, " values in tag ", static_cast<int>(tag), ", but got ",
               count(tag));
  }
  ByteReader reader(storage(tag));
  const size_t bytesEach = fields_.at(tag).bytesEach;
  reader.seek(index * bytesEach);
  return number(reader, bytesEach);
}

double Directory::rational(Tag tag, uint64_t index, double fallback) const {
  if (index >= count(tag) || !fields_.at(tag).isRational) return fallback;
  ByteReader reader(storage(tag));
  reader.seek(8 * index);
  const auto numerator = static_cast<double>(number(reader, 4));
  const auto denominator = static_cast<double>(number(reader, 4));
  return denominator > 0 ? numerator / denominator : fallback;
}

int exifOrientation(Bytes exif) {
  if (exif.empty()) return 1;
  try {
    return static_cast<uint16_t>(Directory(exif).get(Tag::Orientation, 1));
  } catch (const Error&) {
    return 1;
  }
}

}  // namespace texelkit::tiff
