#include "formats/common/pack_bits.h"

#include "formats/common/byte_reader.h"

namespace texelkit {

void unpackBits(Bytes packed, std::span<uint8_t> out) {
  ByteReader reader(packed);
  while (!out.empty()) {
    const size_t header = reader.u8();
    if (header == 128) continue;
    const size_t count = std::min(out.size(), header < 128 ? header + 1 : 257 - header);
    if (header < 128) {
      std::memcpy(out.data(), reader.take(count).data(), count);
    } else {
      std::memset(out.data(), reader.u8(), count);
    }
    out = out.subspan(count);
  }
}

size_t packBits(Bytes data, uint8_t* out) {
  // A run of two saves nothing between literals.
  const auto startsRun = [&](size_t i) {
    return i + 2 < data.size() && data[i] == data[i + 1] && data[i] == data[i + 2];
  };
  uint8_t* to = out;
  while (!data.empty()) {
    const size_t longest = std::min<size_t>(128, data.size());
    size_t count = 1;
    if (startsRun(0)) {
      while (count < longest && data[count] == data[0]) ++count;
      *to++ = static_cast<uint8_t>(257 - count);
      *to++ = data[0];
    } else {
      while (count < longest && !startsRun(count)) ++count;
      *to++ = static_cast<uint8_t>(count - 1);
      to = std::copy_n(data.begin(), count, to);
    }
    data = data.subspan(count);
  }
  return static_cast<size_t>(to - out);
}

}  // namespace texelkit
