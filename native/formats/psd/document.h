// The sections of a Photoshop file, after the Adobe Photoshop File Formats Specification.
#pragma once

#include "formats/common/byte_reader.h"

namespace texelkit::psd {

// The values are those in the file.
enum class Mode { Bitmap, Grey, Indexed, Rgb, Cmyk, Multichannel = 7, Duotone, Lab };

struct Document {
  bool large = false;  // PSB, where some lengths are twice as wide
  Size size;
  int channels = 0;
  int depth = 0;  // bits per sample
  Mode mode = Mode::Rgb;
  Bytes palette;
  Bytes icc;
  std::optional<int> transparentIndex;
  // The channel after the colours is the merged layers' transparency, rather than one that the artist saved.
  bool hasTransparency = false;
  bool firstExtraIsSpotColor = false;
  // Saved without Maximize Compatibility: `merged` holds only a notice.
  bool lacksMergedImage = false;
  Bytes layers;  // from the count of layers on
  Bytes merged;

  int colorChannels() const;
  ComponentType sampleType() const;
  uint64_t readLength(ByteReader& reader) const {
    return large ? reader.big<uint64_t>() : reader.big<uint32_t>();
  }
};

Document readDocument(Bytes file);

// The tagged blocks that follow a layer's record, or all layers. Stops at whatever is not one.
void forEachTaggedBlock(const Document& document, Bytes blocks,
                        FunctionRef<void(std::string_view, Bytes)> visit);

}  // namespace texelkit::psd
