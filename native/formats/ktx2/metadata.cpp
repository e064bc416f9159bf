#include "formats/ktx2/metadata.h"

#include "formats/common/byte_reader.h"

namespace texelkit::ktx2 {

void applyMetadata(Bytes metadata, Surface& surface, bool swapsBytes) {
  ByteReader reader(metadata);
  while (reader.remaining() >= sizeof(uint32_t)) {
    const auto length = swapsBytes ? reader.big<uint32_t>() : reader.little<uint32_t>();
    const std::string_view entry = reader.text(length);
    reader.skip(std::min<size_t>((4 - length % 4) % 4, reader.remaining()));
    const std::string_view key = entry.substr(0, entry.find('\0'));
    std::string_view value = entry.substr(std::min(key.size() + 1, entry.size()));
    value = value.substr(0, value.find('\0'));
    // KTX 1 writes "S=r,T=d" for "rd", and some of its writers capitalise the key.
    if (key == "KTXorientation" || key == "KTXOrientation") {
      surface.rightToLeft = value.starts_with('l') || value.starts_with("S=l");
      surface.bottomUp = (value.size() > 1 && value[1] == 'u') || value.find("T=u") != std::string_view::npos;
    } else if (key == "KTXswizzle") {
      if (value.size() != 4 || value.find_first_not_of("rgba01") != std::string_view::npos) {
        failDecode("expected KTXswizzle to be four of the letters r, g, b, a, 0 and 1");
      }
      surface.format.swizzle = surface.format.swizzle.then(value);
    }
  }
}

}  // namespace texelkit::ktx2
