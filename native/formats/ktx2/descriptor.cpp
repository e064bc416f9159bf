#include "formats/ktx2/descriptor.h"

#include "formats/common/byte_reader.h"

namespace texelkit::ktx2 {
namespace {

enum Model : uint8_t {
  kRgbsda = 1,
  kBc1 = 128,
  kEtc2 = 161,
  kAstc = 162,
  kEtc1s = 163,
  kUastc = 166,
  kUastcHdr4x4 = 167,
  kUastcHdr6x6 = 168,
};

constexpr uint8_t kUnspecified = 0;
constexpr uint8_t kPremultiplied = 1;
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
  static constexpr uint8_t kExponent = 0x20;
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

// The channels of a format, which share its bits evenly.
struct Channels {
  Model model;
  std::vector<uint8_t> ids;
};

Channels channelsOf(const Target& target) {
  constexpr uint8_t kAlpha = Sample::kAlpha;
  constexpr uint8_t kEtc2Color = 2;
  const Layout layout = target.pixels.layout;
  const bool alpha = target.pixels.hasAlpha();
  if (target.isEtc1s) {
    return alpha ? Channels{kEtc1s, {0, kAlpha}}
                 : Channels{kEtc1s, {static_cast<uint8_t>(layout == Layout::Lum ? 3 : 0)}};
  }
  if (target.uses("uastc"))
    return {kUastc,
            {static_cast<uint8_t>(alpha                   ? 3
                                  : layout == Layout::Lum ? 4
                                  : layout == Layout::RG  ? 6
                                                          : 0)}};
  if (target.uses("astc")) return {kAstc, {0}};
  if (target.uses("etc2a1")) return {kEtc2, {kEtc2Color, kAlpha}};
  if (target.uses("etc"))
    return alpha ? Channels{kEtc2, {kAlpha, kEtc2Color}} : Channels{kEtc2, {kEtc2Color}};
  Channels channels{target.uses("eac") ? kEtc2 : kRgbsda, {0, 1, 2, kAlpha}};
  channels.ids.resize(target.pixels.channels());
  if (!target.uses("bc")) return channels;
  const int number = target.codec->compression[2] - '0';
  channels.model = static_cast<Model>(kBc1 + number - 1);
  if (number == 1) channels.ids = {alpha};
  if (number == 2 || number == 3) channels.ids = {kAlpha, 0};
  if (number >= 6) channels.ids = {0};
  return channels;
}

Sample makeSample(const Target& target, uint8_t channel, int offset, int bits) {
  const TypeInfo& type = info(target.pixels.type);
  Sample sample{static_cast<uint16_t>(offset), static_cast<uint8_t>(bits - 1), channel};
  if (target.srgb && channel == Sample::kAlpha) sample.channel |= Sample::kLinear;
  const bool isSigned = target.codec && type.isFloat ? target.codec->name.ends_with("SFLOAT") : type.isSigned;
  if (isSigned) sample.channel |= Sample::kSigned;
  if (type.isFloat) {
    sample.channel |= Sample::kFloat;
    sample.lower = std::bit_cast<uint32_t>(isSigned ? -1.0f : 0.0f);
    sample.upper = std::bit_cast<uint32_t>(1.0f);
  } else if (target.isPlain()) {
    sample.upper = static_cast<uint32_t>(type.unitCode());
    sample.lower = type.isSigned ? 0 - sample.upper : 0;
  } else {
    sample.lower = type.isSigned ? 0x80000000 : 0;
    sample.upper = sample.lower - 1;
  }
  return sample;
}

std::vector<Sample> samplesOf(const Target& target, const Channels& channels, int blockBits) {
  std::vector<Sample> samples;
  const int bits = blockBits / static_cast<int>(channels.ids.size());
  for (uint8_t i = 0, count = channels.ids.size(); i < count; ++i) {
    if (target.uses("rgb9e5")) {
      // The specification's own example gives these bounds.
      samples.push_back({static_cast<uint16_t>(9 * i), 8, i, {}, 0, 8448});
      samples.push_back({27, 4, static_cast<uint8_t>(i | Sample::kExponent), {}, 15, 31});
    } else if (target.uses("r11g11b10")) {
      samples.push_back(makeSample(target, i, 11 * i, i < 2 ? 11 : 10));
    } else if (target.uses("etc2a1")) {
      samples.push_back(makeSample(target, channels.ids[i], 0, blockBits));
    } else {
      samples.push_back(makeSample(target, channels.ids[i], i * bits, bits));
    }
  }
  // Basis Universal's own files do not mark their alpha as linear.
  if (target.isEtc1s) samples.back().channel &= Sample::kChannelMask;
  return samples;
}

// ETC1S keeps a second channel in a second slice, which is transcoded to alpha.
std::string_view etc1sOrder(int first, std::optional<int> second) {
  constexpr int kRrr = 3;
  constexpr int kGgg = 4;
  if (first != kRrr) return second ? "rgba" : "rgb1";
  return !second ? "rrr1" : second == kGgg ? "ra01" : "rrra";
}

std::string_view uastcOrder(int channel) {
  constexpr std::string_view kOrders[] = {"rgb1", "rgba", "rgba", "rgba", "rrr1", "ra01", "rg01"};
  return channel < std::ssize(kOrders) ? kOrders[channel] : "rgba";
}

}  // namespace

ByteWriter makeDescriptor(const Target& target, const EncodeOptions& options) {
  constexpr int kEtc1sBlockBytes = 8;
  const Channels channels = channelsOf(target);
  const int planes = target.isEtc1s ? static_cast<int>(channels.ids.size()) : 1;
  const int planeBytes = target.isEtc1s ? kEtc1sBlockBytes : texelFormatNamed(target.name()).blockBytes;
  const std::vector<Sample> samples = samplesOf(target, channels, 8 * planes * planeBytes);
  Head head{.totalBytes = static_cast<uint32_t>(sizeof(Head) + samples.size() * sizeof(Sample)),
            .model = channels.model,
            .flags = options.premultiplied ? kPremultiplied : uint8_t{0}};
  head.blockBytes = static_cast<uint16_t>(head.totalBytes - sizeof(head.totalBytes));
  std::fill_n(head.planeBytes.begin(), planes, planeBytes);
  const Size block = target.codec ? target.codec->block : target.isEtc1s ? Size{4, 4} : Size{1, 1};
  head.sidesLessOne = {static_cast<uint8_t>(block.width - 1), static_cast<uint8_t>(block.height - 1)};
  const TypeInfo& type = info(target.pixels.type);
  if (target.srgb) {
    head.transfer = kTransferSrgb;
  } else if (target.isBasis()) {
    // KHR_texture_basisu wants BT.709 with sRGB, and no primaries with linear data.
    head.primaries = kUnspecified;
  } else if (!type.isFloat && !type.isNormalized) {
    head.primaries = head.transfer = kUnspecified;
  }
  ByteWriter writer;
  writer.little<Head>(head);
  for (const Sample& sample : samples) writer.little<Sample>(sample);
  return writer;
}

Descriptor readDescriptor(Bytes bytes) {
  if (bytes.size() < sizeof(Head) + sizeof(Sample)) return {};
  ByteReader reader(bytes);
  const auto head = reader.little<Head>();
  Descriptor result{.isSrgb = head.transfer == kTransferSrgb,
                    .premultiplied = (head.flags & kPremultiplied) != 0,
                    .primaries = head.primaries};
  const auto nextChannel = [&] { return reader.little<Sample>().channel & Sample::kChannelMask; };
  const int first = nextChannel();
  if (head.model == kEtc1s) {
    const bool two = head.blockBytes >= sizeof(Head) - sizeof(head.totalBytes) + 2 * sizeof(Sample);
    result.basis = BasisForm::Etc1s;
    result.order = etc1sOrder(first, two ? std::optional(nextChannel()) : std::nullopt);
  } else if (head.model == kUastc) {
    result.basis = BasisForm::Uastc;
    result.order = uastcOrder(first);
  } else if (head.model == kUastcHdr4x4 || head.model == kUastcHdr6x6) {
    result.basis = head.model == kUastcHdr4x4 ? BasisForm::UastcHdr4x4 : BasisForm::UastcHdr6x6;
    result.order = "rgb1";
  }
  return result;
}

}  // namespace texelkit::ktx2
