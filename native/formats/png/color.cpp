// The chunks that describe colour, by the precedence of the PNG specification's third edition.
#include "formats/color/icc.h"
#include "formats/common/byte_reader.h"
#include "formats/common/deflate.h"
#include "formats/png/file.h"

namespace texelkit::png {
namespace {

const Chunk* findChunk(const File& file, std::string_view type) {
  for (const Chunk& chunk : file.colorChunks) {
    if (chunk.type() == type) return &chunk;
  }
  return nullptr;
}

// Empty unless it is there, intact and of its proper size.
Bytes dataOf(const File& file, std::string_view type, size_t bytes) {
  const Chunk* chunk = findChunk(file, type);
  return chunk && chunk->data().size() == bytes && chunk->intact() ? chunk->data() : Bytes();
}

// Stops a little beyond the largest size that a profile may have.
std::vector<uint8_t> inflateProfile(const Chunk& chunk) {
  chunk.requireIntact();
  ByteReader reader(chunk.data());
  reader.textUntil(0);
  if (reader.u8() != 0) failDecode("unknown compression");
  Bytes compressed = reader.takeRest();
  std::vector<uint8_t> icc;
  for (Inflater inflater(DeflateFraming::Zlib); !inflater.ended() && icc.size() <= color::kMostIccBytes;) {
    constexpr size_t kStep = 8192;
    icc.resize(icc.size() + kStep);
    std::span<uint8_t> room = std::span(icc).last(kStep);
    inflater.run(compressed, room);
    icc.resize(icc.size() - room.size());
    // Without an end, the profile's own structure tells whether it is whole.
    if (!room.empty()) break;
  }
  if (icc.empty()) failDecode("no profile");
  return icc;
}

Declared declareProfile(const Chunk& chunk) {
  if (chunk.data().size() > color::kMostIccBytes) return color::declareUnusable(color::kOversizedIcc);
  try {
    return color::declareIcc(inflateProfile(chunk));
  } catch (const Error&) {
    return color::declareUnusable(color::kDamagedIcc);
  }
}

Declared declareGammaAndChromaticities(Bytes gamma, Bytes chromaticities) {
  constexpr double kUnit = 100000;
  color::Chromaticities xy = color::kSrgb.xy;
  ByteReader reader(chromaticities);
  // White comes first.
  for (size_t i = 0; !reader.atEnd(); ++i) xy[(i + 6) % 8] = reader.big<int32_t>() / kUnit;
  const uint32_t inverse = gamma.empty() ? 0 : ByteReader(gamma).big<uint32_t>();
  if (inverse > 0) return color::declareGamma(xy, kUnit / inverse);
  return color::areAlike(xy, color::kSrgb.xy) ? Declared() : color::declareGamma(xy, 2.2);
}

}  // namespace

Declared declaredBy(const File& file) {
  if (const Bytes codes = dataOf(file, "cICP", 4); !codes.empty() && codes[2] == 0) {
    if (codes[3] == 0) return color::declareUnusable("video's narrow range");
    if (Declared declared = color::declareCodePoints(codes[0], codes[1]);
        declared.colorSpace || declared.profile) {
      return declared;
    }
  }
  if (const Chunk* profile = findChunk(file, "iCCP")) return declareProfile(*profile);
  if (!dataOf(file, "sRGB", 1).empty()) return {ColorSpace::Srgb};
  return declareGammaAndChromaticities(dataOf(file, "gAMA", 4), dataOf(file, "cHRM", 32));
}

}  // namespace texelkit::png
