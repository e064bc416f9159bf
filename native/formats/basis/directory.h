// The header of a .basis file and its list of slices, from the file format's specification.
#pragma once

#include "blocks/basis/etc1s/format.h"
#include "formats/common/byte_reader.h"

namespace texelkit::basis {

enum class Coding : uint8_t { Etc1s, Uastc, UastcHdr4x4, AstcHdr6x6 };
enum class Type : uint8_t { Images, Array, Cubes, Video, Volume };

// Within the file.
struct Range {
  uint32_t offset = 0;
  uint32_t bytes = 0;
};

// One level of one image.
struct Level {
  Size size;
  Range data;
  // ETC1S only.
  std::optional<Range> alpha;
  bool isKeyFrame = false;
};

struct Directory {
  Coding coding{};
  Type type{};
  bool isFlipped = false;
  bool hasAlpha = false;
  bool isSrgb = false;
  bool hasOwnCodebooks = true;
  uint64_t fileBytes = 0;
  etc1s::Codebooks<Range> codebooks;
  // There is at least one, and each has a mip chain of at least one level.
  std::vector<std::vector<Level>> images;
};

bool detect(Bytes file);
Directory readDirectory(Bytes file);

}  // namespace texelkit::basis
