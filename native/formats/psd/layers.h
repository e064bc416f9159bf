#pragma once

#include "formats/psd/document.h"

namespace texelkit::psd {

// For a document that lacks the merged image: blends its visible layers, without their effects. Whatever else
// would change the picture, such as a blend mode or a mask, is UNSUPPORTED_FORMAT.
Image flattenLayers(Context& context, const Document& document, PixelFormat format);

}  // namespace texelkit::psd
