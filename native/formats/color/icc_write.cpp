#include <cmath>

#include "formats/color/icc.h"

namespace texelkit::color {
namespace {

struct Tag {
  // Several signatures may share the data.
  std::vector<std::string_view> signatures;
  ByteWriter data;
};

ByteWriter& putFixed(ByteWriter& writer, std::initializer_list<double> values) {
  for (const double value : values) writer.big<int32_t>(static_cast<int32_t>(std::lround(value * 65536)));
  return writer;
}

ByteWriter numbers(std::string_view type, std::initializer_list<double> values) {
  return putFixed(ByteWriter().text(type).zeros(4), values);
}

// Of an even length, which keeps the next tag aligned.
ByteWriter text(std::string_view letters) {
  ByteWriter tag;
  tag.text("mluc").zeros(4).big<uint32_t>(1).big<uint32_t>(12).text("enUS");
  tag.big<uint32_t>(static_cast<uint32_t>(2 * letters.size())).big<uint32_t>(28);
  for (const char letter : letters) tag.u8(0).u8(static_cast<uint8_t>(letter));
  return tag;
}

ByteWriter parametric(ColorSpace space) {
  const Curve curve = Curve::of(space);
  return putFixed(ByteWriter().text("para").zeros(4).big<uint16_t>(3).zeros(2),
                  {curve.gamma, curve.scale, curve.offset, curve.slope, curve.threshold});
}

std::vector<Tag> tagsOf(ColorSpace space, bool grey) {
  std::vector<Tag> tags{{{"desc"}, text(space == ColorSpace::Srgb ? "sRGB" : "Linear")},
                        {{"cprt"}, text("None")},
                        {{"wtpt"}, numbers("XYZ ", {0.9642, 1, 0.8249})}};
  if (grey) {
    tags.push_back({{"kTRC"}, parametric(space)});
    return tags;
  }
  // Bradford's adaptation from D65 to D50, and sRGB's primaries after it.
  tags.push_back({{"chad"},
                  numbers("sf32", {1.04788, 0.02292, -0.05022, 0.02959, 0.99048, -0.01707, -0.00925, 0.01507,
                                   0.75168})});
  tags.push_back({{"rXYZ"}, numbers("XYZ ", {0.43604, 0.22248, 0.01392})});
  tags.push_back({{"gXYZ"}, numbers("XYZ ", {0.38511, 0.71690, 0.09707})});
  tags.push_back({{"bXYZ"}, numbers("XYZ ", {0.14305, 0.06061, 0.71391})});
  tags.push_back({{"rTRC", "gTRC", "bTRC"}, parametric(space)});
  return tags;
}

}  // namespace

ByteWriter writeIcc(ColorSpace space, bool grey) {
  const std::vector<Tag> tags = tagsOf(space, grey);
  uint32_t count = 0;
  for (const Tag& tag : tags) count += static_cast<uint32_t>(tag.signatures.size());
  const uint32_t start = 132 + 12 * count;
  ByteWriter table;
  ByteWriter data;
  for (const Tag& tag : tags) {
    for (const std::string_view signature : tag.signatures) {
      table.text(signature).big<uint32_t>(start + static_cast<uint32_t>(data.size()));
      table.big<uint32_t>(static_cast<uint32_t>(tag.data.size()));
    }
    data.append(tag.data.bytes());
  }

  ByteWriter icc;
  icc.big<uint32_t>(start + static_cast<uint32_t>(data.size())).zeros(4).big<uint32_t>(0x04200000);
  icc.text("mntr").text(grey ? "GRAY" : "RGB ").text("XYZ ");
  // A fixed date keeps exports reproducible.
  icc.big<uint16_t>(2000).big<uint16_t>(1).big<uint16_t>(1).zeros(6).text("acsp").zeros(28);
  putFixed(icc, {0.9642, 1, 0.8249}).zeros(48);
  return icc.big<uint32_t>(count).append(table.bytes()).append(data.bytes());
}

}  // namespace texelkit::color
