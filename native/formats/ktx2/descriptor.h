// The data format descriptor (Khronos Data Format Specification), which says what a texel's bits mean.
#pragma once

#include "formats/common/byte_writer.h"
#include "formats/gpu/target.h"

namespace texelkit::ktx2 {

ByteWriter makeDescriptor(const Target& target, const EncodeOptions& options);

enum class BasisForm { None, Etc1s, Uastc, UastcHdr4x4, UastcHdr6x6 };

struct Descriptor {
  BasisForm basis = BasisForm::None;
  // Basis Universal: where the file's channels are in the RGBA that it decodes to, as Swizzle::then takes it.
  std::string_view order = "rgba";
  bool isSrgb = false;
  bool premultiplied = false;
  uint8_t primaries = 0;
};

Descriptor readDescriptor(Bytes bytes);

}  // namespace texelkit::ktx2
