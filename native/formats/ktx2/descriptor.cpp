#include "formats/ktx2/descriptor.h"

#include "formats/common/byte_reader.h"

namespace texelkit::ktx2 {
namespace {

enum Model : uint8_t {
  kRgbsda = 1,
  kBc1 = 128,
  kEtc1s = 163,
  kUastc = 166,
  kUastcHdr4x4 = 167,
  kUastcHdr6x6 = 168,
};

constexpr uint8_t kPrimariesBt709 = 1;
constexpr uint8_t kTransferLinear = 1;
constexpr uint8_t kTransferSrgb = 2;

// The descriptor's total size, then the header of its basic block.
struct Head {
  uint32_t totalBytes = 0;
  uint32_t vendorAndType = 0;
  uint16_t version = 2;
  uint16_t blockBytes = 0;
  uint8_t model = kRgbsda;
  uint8_t primaries = kPrimariesBt709;
  uint8_t transfer = kTransferLinear;
  uint8_t flags = 0;
  std::array<uint8_t, 4> sidesLessOne{};
  std::array<uint8_t, 8> planeBytes{};
};

struct Sample {
  static constexpr uint8_t kChannelMask = 0x0f;
  static constexpr uint8_t kAlpha = 15;
  static constexpr uint8_t kLinear = 0x10;
  static constexpr uint8_t kSigned = 0x40;
  static constexpr uint8_t kFloat = 0x80;

  uint16_t bitOffset = 0;
  uint8_t bitsLessOne = 0;
  uint8_t channel = 0;
  std::array<uint8_t, 4> position{};
  // The codes that stand for 0 (or -1) and for 1.
  uint32_t lower = 0;
  uint32_t upper = 0;
};

std::vector<uint8_t> channelsOf(const Target& target) {
  switch (target.packing) {
    case Packing::Plain: {
      std::vector<uint8_t> channels{0, 1, 2, Sample::kAlpha};
      channels.resize(target.pixels.channels());
      return channels;
    }
    case Packing::Bc1:
      return {target.pixels.hasAlpha()};
    case Packing::Bc3:
      return {Sample::kAlpha, 0};
    case Packing::Bc5:
      return {0, 1};
    default:
      return {0};
  }
}

Sample makeSample(const Target& target, uint8_t channel, int offset, int bits) {
  const TypeInfo& type = info(target.pixels.type);
  Sample sample{static_cast<uint16_t>(offset), static_cast<uint8_t>(bits - 1), channel};
  if (target.srgb && channel == Sample::kAlpha) sample.channel |= Sample::kLinear;
  if (type.isSigned) sample.channel |= Sample::kSigned;
  if (type.isFloat) {
    sample.channel |= Sample::kFloat;
    sample.lower = std::bit_cast<uint32_t>(-1.0f);
    sample.upper = std::bit_cast<uint32_t>(1.0f);
  } else if (target.packing == Packing::Plain) {
    sample.upper = static_cast<uint32_t>(type.unitCode());
    sample.lower = type.isSigned ? 0 - sample.upper : 0;
  } else {
    sample.lower = type.isSigned ? 0x80000000 : 0;
    sample.upper = sample.lower - 1;
  }
  return sample;
}

// ETC1S keeps a second channel in a second slice, which is transcoded to alpha.
std::string_view etc1sOrder(int first, std::optional<int> second) {
  constexpr int kRrr = 3;
  constexpr int kGgg = 4;
  if (first != kRrr) return second ? "rgba" : "rgb1";
  return !second ? "rrr1" : second == kGgg ? "ra01" : "rrra";
}

std::string_view uastcOrder(int channel) {
  constexpr std::string_view kOrders[] = {"rgb1", "rgba", "rgba", "rgba", "rrr1", "rrra", "rg01"};
  return channel < std::ssize(kOrders) ? kOrders[channel] : "rgba";
}

}  // namespace

ByteWriter makeDescriptor(const Target& target) {
  const TexelFormat format = texelFormatNamed(target.name());
  const std::vector<uint8_t> channels = channelsOf(target);
  Head head{.totalBytes = static_cast<uint32_t>(sizeof(Head) + channels.size() * sizeof(Sample))};
  head.blockBytes = static_cast<uint16_t>(head.totalBytes - sizeof(head.totalBytes));
  head.planeBytes[0] = static_cast<uint8_t>(format.blockBytes);
  if (target.srgb) head.transfer = kTransferSrgb;
  if (target.packing != Packing::Plain) {
    head.model = static_cast<uint8_t>(kBc1 + bcNumber(target.packing) - 1);
    head.sidesLessOne = {3, 3};
  }
  ByteWriter writer;
  writer.little<Head>(head);
  const int bits = 8 * format.blockBytes / static_cast<int>(channels.size());
  for (int i = 0; i < std::ssize(channels); ++i) {
    writer.little<Sample>(makeSample(target, channels[i], i * bits, bits));
  }
  return writer;
}

std::optional<TexelFormat> basisFormat(Bytes descriptor) {
  if (descriptor.size() < sizeof(Head) + sizeof(Sample)) return std::nullopt;
  ByteReader reader(descriptor);
  const auto head = reader.little<Head>();
  const auto nextChannel = [&] { return reader.little<Sample>().channel & Sample::kChannelMask; };
  const int first = nextChannel();
  TexelFormat format = texelFormatNamed("R8G8B8A8_UNORM");
  if (head.model == kEtc1s) {
    const bool two = head.blockBytes >= sizeof(Head) - sizeof(head.totalBytes) + 2 * sizeof(Sample);
    format.swizzle =
        format.swizzle.then(etc1sOrder(first, two ? std::optional(nextChannel()) : std::nullopt));
  } else if (head.model == kUastc) {
    format.swizzle = format.swizzle.then(uastcOrder(first));
  } else if (head.model == kUastcHdr4x4 || head.model == kUastcHdr6x6) {
    format = texelFormatNamed("R16G16B16X16_FLOAT");
  } else {
    return std::nullopt;
  }
  return format;
}

}  // namespace texelkit::ktx2
