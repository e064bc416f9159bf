// Encoders of 4x4 blocks. A block's bytes depend on its texels and the settings alone.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace texelkit::bc {

// Blocks to encode side by side, one in each lane, as 8-bit RGBA with red in the lowest byte.
// Those beyond `count` are read, but not written.
struct Batch {
  static constexpr size_t kCapacity = 16;

  alignas(64) uint32_t texels[16][kCapacity] = {};
  std::array<uint8_t*, kCapacity> destinations{};
  size_t count = 0;
};

// The same for texels that are finer than 8 bits.
template <class Value, int kChannels>
struct DeepBatch {
  alignas(64) Value values[kChannels][16][Batch::kCapacity] = {};
  std::array<uint8_t*, Batch::kCapacity> destinations{};
  size_t count = 0;
};

// The bits of RGB halves.
using HalfBatch = DeepBatch<int32_t, 3>;
// One channel on the scale of its codes, from 0 to 255; signed values are moved up by 128.
using FineBatch = DeepBatch<float, 1>;

enum class ColorForm {
  Opaque,     // BC1
  CutOut,     // BC1, transparent where alpha is below a half
  FourColors  // BC3, which lacks the mode with three
};

// Signed codes come with their highest bit flipped, which keeps them in order.
struct ChannelForm {
  int channel;
  bool isSigned;
};

// The colour block of BC1 and BC3, the one-channel block of BC3 to BC5, and BC7. Effort is from 0 to 10.
using ColorEncoder = void (*)(const Batch&, ColorForm, int effort);
using ChannelEncoder = void (*)(const Batch&, ChannelForm, int effort);
using Bc7Encoder = void (*)(const Batch&, int effort);
using FineChannelEncoder = void (*)(const FineBatch&, bool isSigned, int effort);
using Bc6hEncoder = void (*)(const HalfBatch&, bool isSigned, int effort);
const ColorEncoder& colorEncoder();
const ChannelEncoder& channelEncoder();
const Bc7Encoder& bc7Encoder();
const FineChannelEncoder& fineChannelEncoder();
const Bc6hEncoder& bc6hEncoder();

// The best that each format can do for a block of one value.
void encodeSolidColor(uint32_t texel, ColorForm form, uint8_t* block);
void encodeSolidChannel(uint32_t texel, ChannelForm form, uint8_t* block);
void encodeSolidBc7(uint32_t texel, uint8_t* block);

}  // namespace texelkit::bc
