#include "formats/gpu/texel_format.h"

#include <algorithm>
#include <optional>

#include "blocks/table.h"
#include "formats/codec.h"

namespace texelkit {
namespace {

using enum ComponentType;

struct SpecialFormat {
  std::string_view name;
  Packing packing;
  Size block;
  int blockBytes;
  int components;
  ComponentType type;
  std::string_view order;
};

constexpr SpecialFormat kSpecialFormats[] = {
    {"R1", Packing::Bits, {8, 1}, 1, 1, UInt8Norm, "r001"},
    {"P8", Packing::Palette, {1, 1}, 1, 4, UInt8Norm, "rgba"},
    {"P8A8", Packing::Palette, {1, 1}, 2, 4, UInt8Norm, "rgba"},
};

struct Suffix {
  std::string_view name;
  Number number;
};

// The scaled formats hold integers, which shaders see as floats.
constexpr Suffix kSuffixes[] = {
    {"UNORM", Number::UNorm},  {"SRGB", Number::UNorm},       {"SNORM", Number::SNorm},
    {"UINT", Number::UInt},    {"USCALED", Number::UInt},     {"SINT", Number::SInt},
    {"SSCALED", Number::SInt}, {"FLOAT", Number::Float},      {"SFLOAT", Number::Float},
    {"UFLOAT", Number::Float}, {"XR", Number::ExtendedRange},
};

bool isSigned(Number number) { return number == Number::SNorm || number == Number::SInt; }

// The narrowest type that holds every field.
ComponentType typeOf(const std::vector<Field>& fields) {
  int bits = 0;
  bool anySigned = false;
  for (const Field& field : fields) anySigned |= isSigned(field.number);
  for (const Field& field : fields)
    bits = std::max(bits, field.bits + (anySigned && !isSigned(field.number)));
  const Number number = fields[0].number;
  if (number == Number::ExtendedRange) return Float32;
  if (number == Number::Float) return bits <= 16 ? Float16 : bits <= 32 ? Float32 : Float64;
  const bool normalized = number == Number::UNorm || number == Number::SNorm;
  const auto found = std::ranges::find_if(kTypes, [&](const TypeInfo& type) {
    return !type.isFloat && type.isSigned == anySigned && type.isNormalized == normalized &&
           8 * type.bytes >= bits;
  });
  return static_cast<ComponentType>(found - kTypes.begin());
}

// Nothing if the text is not all channels with their widths.
std::optional<std::vector<Field>> parseFields(std::string_view text, Number number) {
  std::vector<Field> fields;
  for (const char letter : text) {
    if (letter >= '0' && letter <= '9' && !fields.empty()) {
      fields.back().bits = fields.back().bits * 10 + (letter - '0');
    } else if (std::string_view("RGBALYUVX").find(letter) != std::string_view::npos) {
      fields.push_back({letter, fields.empty() ? 0 : fields.back().shift + fields.back().bits, 0, number});
    } else {
      return std::nullopt;
    }
  }
  return fields;
}

}  // namespace

Swizzle Swizzle::then(std::string_view order) const {
  Swizzle result;
  for (size_t i = 0; i < 4; ++i) {
    const size_t from = std::string_view("rgba").find(order[i]);
    result.sources[i] = from < 4 ? sources[from] : order[i] == '1' ? kOne : kZero;
  }
  return result;
}

Layout Swizzle::layout() const {
  const auto [r, g, b, a] = sources;
  const bool grey = r == g && g == b;
  if (a != kOne) return !grey ? Layout::RGBA : r == kZero ? Layout::A : Layout::LumA;
  if (grey) return Layout::Lum;
  return b != kZero ? Layout::RGB : g != kZero ? Layout::RG : Layout::R;
}

uint64_t TexelFormat::surfaceBytes(Size size) const {
  if (packing != Packing::TwoPlanes) return rowBytes(size) * blocksDown(size);
  const uint64_t chromaBytes = rowBytes(size) / 2 * ((size.height + 1) / 2);
  return size.pixels() * info(type).bytes + chromaBytes;
}

TexelFormat texelFormatOf(std::vector<Field> fields, int blockBytes) {
  std::erase_if(fields, [](const Field& field) { return field.channel == 'X'; });
  TexelFormat format{.blockBytes = blockBytes, .fields = fields, .type = typeOf(fields)};
  const int typeBits = 8 * info(format.type).bytes;
  bool plain = 8 * blockBytes % typeBits == 0;
  for (const Field& field : fields) {
    const bool repeated = std::ranges::count(fields, field.channel, &Field::channel) > 1;
    if (repeated) format.block.width = 2;
    plain &= !repeated && field.channel != 'Y' && field.bits == typeBits && field.shift % typeBits == 0;
  }
  if (plain) format.components = 8 * blockBytes / typeBits;
  if (!plain) format.packing = Packing::Fields;
  // Such as an unsigned field of 32 bits that overlaps signed ones.
  if (!plain && typeBits > 32) failUnsupported("a pixel format whose bit fields need more than 32 bits each");

  auto& sources = format.swizzle.sources;
  for (const Field& field : fields) {
    sources[field.position()] = plain ? field.shift / typeBits : field.position();
    if (field.channel == 'L') sources[1] = sources[2] = sources[0];
  }
  return format;
}

TexelFormat texelFormatNamed(std::string_view name) {
  const size_t split = name.rfind('_');
  const std::string_view stem = name.substr(0, split);
  const auto* suffix = std::ranges::find(kSuffixes, name.substr(split + 1), &Suffix::name);
  if (suffix == std::end(kSuffixes)) failUnsupported("the pixel format ", name);

  const bool srgb = suffix->name == "SRGB";
  if (const BlockCodec* codec = findBlockCodec(srgb ? std::string(stem) + "_UNORM" : name)) {
    constexpr std::string_view kOrders[] = {"r001", "rg01", "rgb1", "rgba"};
    return {.packing = Packing::Blocks,
            .block = codec->block,
            .blockBytes = codec->blockBytes,
            .codec = codec,
            .srgb = srgb,
            .components = codec->texels.channels(),
            .type = codec->texels.type,
            .swizzle = Swizzle{{0, 1, 2, 3}}.then(kOrders[info(codec->holds).count - 1])};
  }

  if (const auto* special = std::ranges::find(kSpecialFormats, stem, &SpecialFormat::name);
      special != std::end(kSpecialFormats)) {
    return {.packing = special->packing,
            .block = special->block,
            .blockBytes = special->blockBytes,
            .components = special->components,
            .type = special->type,
            .swizzle = Swizzle{{0, 1, 2, 3}}.then(special->order)};
  }

  constexpr std::string_view kPlanes = "_2PLANE";
  const bool twoPlanes = stem.ends_with(kPlanes);
  const auto fields = parseFields(stem.substr(0, stem.size() - twoPlanes * kPlanes.size()), suffix->number);
  if (!fields) failUnsupported("the pixel format ", name);
  TexelFormat format = texelFormatOf(*fields, (fields->back().shift + fields->back().bits) / 8);
  format.srgb = srgb;
  if (twoPlanes) format.packing = Packing::TwoPlanes;
  return format;
}

}  // namespace texelkit
