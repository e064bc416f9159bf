// The headers of an OpenEXR file, after "The OpenEXR File Layout".
#pragma once

#include <string_view>

#include "formats/codec.h"

namespace texelkit::exr {

constexpr std::string_view kMagic = "\x76\x2f\x31\x01";

// The values of these enums are those in the file.
enum class SampleType : uint8_t { UInt, Half, Float };
enum class Compression : uint8_t { None, Rle, Zips, Zip, Piz, Pxr24, B44, B44a, Dwaa, Dwab };
enum class LevelMode : uint8_t { One, Mip, Rip };

constexpr size_t bytesOf(SampleType type) { return type == SampleType::Half ? 2 : 4; }

constexpr int linesPerChunk(Compression compression) {
  constexpr int kLines[] = {1, 1, 1, 16, 32, 16, 32, 32, 32, 256};
  return kLines[static_cast<int>(compression)];
}

struct Channel {
  std::string_view name;
  SampleType type;
  bool perceptuallyLinear;
  // The channel has a sample at each pixel whose coordinates these divide.
  int xSampling;
  int ySampling;

  // "R" and "diffuse" for "diffuse.R".
  std::string_view suffix() const { return name.substr(name.rfind('.') + 1); }
  std::string_view layer() const {
    return name.substr(0, name.rfind('.') == name.npos ? 0 : name.rfind('.'));
  }
};

struct Tiling {
  int64_t width;
  int64_t height;
  LevelMode mode;
  bool roundsUp;
};

struct Part {
  std::string_view name;
  std::vector<Channel> channels;  // in the order of the pixel data
  Compression compression = Compression::None;
  int64_t left = 0;  // of the data window
  int64_t top = 0;
  Size size;
  // Left, top, right and bottom, all included.
  std::optional<std::array<int32_t, 4>> displayWindow;
  std::optional<Tiling> tiling;
  // x and y of red, green, blue and white.
  std::array<float, 8> chromaticities{0.64f, 0.33f, 0.30f, 0.60f, 0.15f, 0.06f, 0.3127f, 0.3290f};
  // A name for the colour space, which some writers give instead.
  std::string_view colorInteropId;
  std::optional<uint32_t> declaredChunks;
  // What keeps the part from being read. The file's other parts may be fine.
  std::string unsupported;
};

struct Headers {
  std::vector<Part> parts;
  bool multiPart = false;
  size_t end = 0;  // where the offset tables start
};

// The result points into the file.
Headers readHeaders(Bytes file);

bool equalsIgnoringCase(std::string_view a, std::string_view b);

}  // namespace texelkit::exr
