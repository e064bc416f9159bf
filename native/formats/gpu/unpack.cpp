#include "formats/gpu/unpack.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace texelkit {
namespace {

// Reads the field of each block into every `step`th value.
template <class T, class Convert>
void readField(const Field& field, const uint8_t* from, size_t blockBytes, size_t blocks, T* to, size_t step,
               Convert convert) {
  const uint64_t mask = (uint64_t{1} << field.bits) - 1;
  for (size_t i = 0; i < blocks; ++i) {
    uint64_t word = 0;
    if ((blocks - i) * blockBytes >= sizeof(word)) {
      std::memcpy(&word, from + i * blockBytes, sizeof(word));
    } else {
      std::memcpy(&word, from + i * blockBytes, blockBytes);
    }
    to[i * step] = static_cast<T>(convert(static_cast<int64_t>((word >> field.shift) & mask)));
  }
}

template <class T>
void unpackField(const TexelFormat& format, const Field& field, const uint8_t* from, size_t blocks, T* to,
                 size_t step) {
  const auto read = [&](auto convert) {
    readField(field, from, format.blockBytes, blocks, to, step, convert);
  };
  const int64_t half = int64_t{1} << (field.bits - 1);
  const auto largest = static_cast<double>(2 * half - 1);
  const double unit = info(format.type).unit();
  switch (field.number) {
    case Number::UNorm: {
      // Video levels are defined by shifting, not by scaling.
      const bool video = field.channel == 'Y' || field.channel == 'U' || field.channel == 'V';
      const double scale = video ? (unit + 1) / (largest + 1) : unit / largest;
      return read([=](int64_t code) {
        // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and llround is a call for each texel.
        return static_cast<int64_t>(static_cast<double>(code) * scale + 0.5);
      });
    }
    case Number::SNorm:
      return read([=, scale = unit / static_cast<double>(std::max<int64_t>(half - 1, 1))](int64_t code) {
        return std::llround(std::max(-unit, static_cast<double>((code ^ half) - half) * scale));
      });
    case Number::UInt:
      return read([](int64_t code) { return code; });
    case Number::SInt:
      return read([=](int64_t code) { return (code ^ half) - half; });
    case Number::Float:
      // The 10- and 11-bit floats are halves without the sign and the lowest bits.
      return read([shift = 15 - field.bits](int64_t code) { return code << shift; });
    case Number::ExtendedRange:
      if (field.channel == 'A')
        return read([=](int64_t code) { return static_cast<double>(code) / largest; });
      return read([](int64_t code) { return static_cast<double>(code - 0x180) / 510; });
  }
}

// BT.601 with studio range, as Direct3D converts video formats.
template <class T>
void videoToRgb(T* texels, size_t count) {
  constexpr double kUnit = std::numeric_limits<T>::max();
  constexpr double kStep = (kUnit + 1) / 256;
  const auto store = [=](double value) {
    return static_cast<T>(std::lround(std::clamp(value, 0.0, 1.0) * kUnit));
  };
  for (T* texel = texels; texel < texels + 4 * count; texel += 4) {
    const double y = (texel[0] / kStep - 16) / 219;
    const double blue = (texel[1] / kStep - 128) / 224 * 1.772;
    const double red = (texel[2] / kStep - 128) / 224 * 1.402;
    texel[0] = store(y + red);
    texel[1] = store(y - (0.299 * red + 0.114 * blue) / 0.587);
    texel[2] = store(y + blue);
  }
}

// Signed components go through the unsigned type of their size.
template <class T>
void unpackFields(const TexelFormat& format, const uint8_t* from, size_t blocks, uint8_t* bytes) {
  T* to = reinterpret_cast<T*>(bytes);
  const size_t width = format.block.width;
  std::string seen;
  for (const Field& field : format.fields) {
    // In a pair of texels, a channel's second field replaces the second texel's value.
    const size_t first = seen.find(field.channel) != std::string::npos;
    seen += field.channel;
    for (size_t texel = first; texel < width; ++texel) {
      unpackField(format, field, from, blocks, to + 4 * texel + field.position(), 4 * width);
    }
  }
  if constexpr (sizeof(T) <= 2) {
    if (seen.find('Y') != std::string::npos) videoToRgb(to, blocks * width);
  }
}

void unpackPalette(const TexelFormat& format, const uint8_t* from, size_t texels, uint8_t* to) {
  for (size_t i = 0; i < texels; ++i, from += format.blockBytes, to += 4) {
    std::memcpy(to, &format.palette[size_t{4} * from[0]], 4);
    if (format.blockBytes == 2) to[3] = from[1];
  }
}

}  // namespace

void unpackBlocks(const TexelFormat& format, const uint8_t* from, size_t blocks, uint8_t* to, size_t stride) {
  switch (format.packing) {
    case Packing::Plain:
      return;
    case Packing::Fields:
    case Packing::TwoPlanes:
      if (info(format.type).bytes == 1) return unpackFields<uint8_t>(format, from, blocks, to);
      if (info(format.type).bytes == 2) return unpackFields<uint16_t>(format, from, blocks, to);
      if (info(format.type).isFloat) return unpackFields<float>(format, from, blocks, to);
      return unpackFields<uint32_t>(format, from, blocks, to);
    case Packing::Bits:
      for (size_t x = 0; x < 8 * blocks; ++x) to[x] = (from[x / 8] << (x % 8)) & 0x80 ? 255 : 0;
      return;
    case Packing::Palette:
      return unpackPalette(format, from, blocks, to);
    case Packing::Blocks:
      for (size_t i = 0, step = format.block.width * format.unpackedBytes(); i < blocks; ++i) {
        format.codec->decode(*format.codec, from + i * format.blockBytes, {to + i * step, stride},
                             format.srgb);
      }
  }
}

}  // namespace texelkit
