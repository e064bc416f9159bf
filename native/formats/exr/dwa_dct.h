// The lossy part of DWA: 8x8 cosine transforms of perceptually coded halves.
#pragma once

#include <span>

#include "formats/common/byte_reader.h"
#include "formats/exr/chunks.h"

namespace texelkit::exr {

inline size_t dctCells(const Block::Plane& plane) {
  return divideRoundingUp<size_t>(plane.width, 8) * divideRoundingUp<size_t>(plane.height, 8);
}

// Decodes one plane, or the red, green and blue planes of a layer, which are coded together as Y'CbCr.
void decodeDctPlanes(std::span<const Block::Plane* const> planes, ByteReader& dc, ByteReader& ac,
                     uint8_t* to);

}  // namespace texelkit::exr
