// The decompressors. Each fills the block's bytes in `to`, a Buffer, or throws DECODE_FAILED.
#pragma once

#include <span>

#include "formats/exr/chunks.h"

namespace texelkit::exr {

void unpack(Compression compression, Bytes packed, const Block& block, uint8_t* to);

void unpackPiz(Bytes packed, const Block& block, uint8_t* to);
void unpackB44(Bytes packed, const Block& block, uint8_t* to);
void unpackDwa(Bytes packed, const Block& block, uint8_t* to);

// Stages that several methods share.
void unzip(Bytes packed, std::span<uint8_t> to);
void expandRuns(Bytes packed, std::span<uint8_t> to);
void decodeHuffman(Bytes packed, std::span<uint16_t> to);
// Spreads the rows of a plane, which follow one another in `from`, over the block.
void placePlane(const uint8_t* from, const Block::Plane& plane, uint8_t* to);

// A function of every half, by its bits. Infinities and NaN give 0.
using HalfTable = std::array<uint16_t, 65536>;
HalfTable tabulateHalves(double (*function)(double));

}  // namespace texelkit::exr
