#include "formats/basis/directory.h"

#include "formats/gpu/surface.h"

namespace texelkit::basis {
namespace {

constexpr size_t kHeaderBytes = 77;
constexpr size_t kSliceBytes = 23;
constexpr size_t kChecksumBytes = 2;

enum FileFlag : uint8_t { kFlipped = 2, kHasAlpha = 4, kForeignCodebooks = 8, kSrgb = 16 };
enum SliceFlag : uint8_t { kAlphaSlice = 1, kKeyFrame = 2 };

uint32_t read24(ByteReader& reader) {
  const uint32_t low = reader.little<uint16_t>();
  return low | uint32_t{reader.u8()} << 16;
}

void readKind(ByteReader& reader, Directory& directory) {
  const int coding = reader.u8();
  const auto flags = reader.little<uint16_t>();
  const int type = reader.u8();
  if (coding > static_cast<int>(Coding::AstcHdr6x6)) {
    failUnsupported(coding == 4 ? "UASTC HDR 6x6 in a .basis file" : concat("the texture format ", coding));
  }
  if (type > static_cast<int>(Type::Volume)) failUnsupported("the texture type ", type);
  directory.coding = static_cast<Coding>(coding);
  directory.type = static_cast<Type>(type);
  directory.isFlipped = (flags & kFlipped) != 0;
  directory.hasAlpha = (flags & kHasAlpha) != 0;
  directory.hasOwnCodebooks = (flags & kForeignCodebooks) == 0;
  directory.isSrgb = (flags & kSrgb) != 0;
}

etc1s::Codebooks<Range> readCodebooks(ByteReader& reader) {
  etc1s::Codebooks<Range> codebooks;
  codebooks.endpointCount = reader.little<uint16_t>();
  codebooks.endpoints = {reader.little<uint32_t>(), read24(reader)};
  codebooks.selectorCount = reader.little<uint16_t>();
  codebooks.selectors = {reader.little<uint32_t>(), read24(reader)};
  codebooks.tables = reader.little<Range>();
  return codebooks;
}

struct Slice {
  size_t image;
  size_t level;
  uint8_t flags;
  Size size;
  Range data;
};

Slice readSlice(ByteReader& reader, Coding coding) {
  const int side = coding == Coding::AstcHdr6x6 ? 6 : 4;
  Slice slice{read24(reader), reader.u8(), reader.u8()};
  const auto [width, height, across, down] = reader.little<std::array<uint16_t, 4>>();
  slice.size = declaredSize(width, height);
  if (across != divideRoundingUp<int>(width, side) || down != divideRoundingUp<int>(height, side)) {
    failDecode("a slice of ", slice.size, " declares ", across, 'x', down, " blocks");
  }
  slice.data = reader.little<Range>();
  reader.skip(kChecksumBytes);
  return slice;
}

// Images come in order, and the levels of each from the largest on.
Level& addLevel(const Slice& slice, std::vector<std::vector<Level>>& images) {
  if (slice.image == images.size()) images.emplace_back();
  if (slice.image + 1 != images.size() || slice.level != images.back().size()) {
    failDecode("level ", slice.level, " of image ", slice.image, " is out of order");
  }
  std::vector<Level>& levels = images.back();
  const Size whole = levels.empty() ? slice.size : levels[0].size;
  const auto level = static_cast<int>(slice.level);
  if (level >= fullMipCount(whole, 1) || slice.size != whole.mipLevel(level)) {
    failDecode("an image of ", whole, " has no level ", level, " of ", slice.size);
  }
  return levels.emplace_back(Level{slice.size, slice.data, std::nullopt, (slice.flags & kKeyFrame) != 0});
}

void readSlices(ByteReader& reader, uint32_t count, Directory& directory) {
  const uint32_t slicesEach = directory.coding == Coding::Etc1s && directory.hasAlpha ? 2 : 1;
  if (count == 0 || count % slicesEach != 0) failDecode("the header declares ", count, " slices");
  reader.require(count, kSliceBytes);
  for (uint32_t i = 0; i < count; i += slicesEach) {
    const Slice slice = readSlice(reader, directory.coding);
    Level& level = addLevel(slice, directory.images);
    if (slicesEach == 1) continue;
    const Slice alpha = readSlice(reader, directory.coding);
    if ((alpha.flags & kAlphaSlice) == 0 || alpha.size != slice.size) {
      failDecode("level ", slice.level, " of image ", slice.image, " lacks its alpha");
    }
    level.alpha = alpha.data;
  }
}

}  // namespace

bool detect(Bytes file) {
  return startsWith(file, "sB") && file.size() >= 6 && file[4] == kHeaderBytes && file[5] == 0;
}

Directory readDirectory(Bytes file) {
  ByteReader reader(file);
  Directory directory;
  reader.skip(6 + kChecksumBytes);
  directory.fileBytes = kHeaderBytes + reader.little<uint32_t>();
  reader.skip(kChecksumBytes);
  const uint32_t slices = read24(reader);
  const uint32_t images = read24(reader);
  readKind(reader, directory);
  // A frame's duration, and three words that mean nothing to us.
  reader.skip(3 + 3 * sizeof(uint32_t));
  directory.codebooks = readCodebooks(reader);
  reader.seek(reader.little<uint32_t>());
  readSlices(reader, slices, directory);
  if (images != directory.images.size()) {
    failDecode("the header declares ", images, " images, but the slices make ", directory.images.size());
  }
  return directory;
}

}  // namespace texelkit::basis
