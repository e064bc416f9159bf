// From one file to another.
#pragma once

#include "texture/export_options.h"
#include "texture/import.h"

namespace texelkit {

struct Conversion {
  Bytes file;
  std::string origin;  // the input, and the output, as messages name them
  std::string name;
  TextureImport input;
  TextureExport output;
};

// GPU blocks that need no change are copied. All else is imported and exported.
ExportResult convertTexture(Context& context, Conversion conversion, Output& output);

}  // namespace texelkit
