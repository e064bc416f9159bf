#pragma once

#include <cstddef>
#include <cstdint>

namespace texelkit::exr {

// ZIP and RLE code the even bytes and then the odd ones, each as its difference from the one before, plus
// 128. Both take an even count of bytes in Buffers, whose slack they read and write.
void applyPredictor(const uint8_t* from, uint8_t* to, size_t bytes);
// Overwrites `from`.
void undoPredictor(uint8_t* from, uint8_t* to, size_t bytes);

}  // namespace texelkit::exr
