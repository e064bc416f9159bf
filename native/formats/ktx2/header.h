// The fixed parts of a KTX 2.0 file.
#pragma once

#include <cstdint>
#include <string_view>

namespace texelkit::ktx2 {

constexpr std::string_view kSignature = "\xabKTX 20\xbb\r\n\x1a\n";

enum class Supercompression : uint32_t { None, BasisLz, Zstd, Zlib };

struct Header {
  uint32_t vkFormat = 0;
  uint32_t typeSize = 1;
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t depth = 0;
  uint32_t layers = 0;
  uint32_t faces = 1;
  uint32_t levels = 0;
  Supercompression supercompression = Supercompression::None;
  uint32_t descriptorOffset = 0;
  uint32_t descriptorBytes = 0;
  uint32_t metadataOffset = 0;
  uint32_t metadataBytes = 0;
};

// The data that all levels of a supercompressed file share.
struct GlobalDataEntry {
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

constexpr size_t kLevelIndexOffset = kSignature.size() + sizeof(Header) + sizeof(GlobalDataEntry);

struct LevelEntry {
  uint64_t offset = 0;
  uint64_t bytes = 0;
  uint64_t uncompressedBytes = 0;
};

}  // namespace texelkit::ktx2
