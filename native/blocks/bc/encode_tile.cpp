#include "blocks/bc/encode_tile.h"

namespace texelkit::bc {
namespace {

// Runs `encode` whenever its batch is full, and on `finish`.
template <class AnyBatch, class Encode>
struct Queue {
  // Takes the block whose texels have been written to the lane `batch.count`.
  void add(uint8_t* destination) {
    batch.destinations[batch.count++] = destination;
    if (batch.count == Batch::kCapacity) finish();
  }

  void finish() {
    encode(batch);
    batch.count = 0;
  }

  Encode encode;
  AnyBatch batch{};
};

template <class AnyBatch, class Encode>
Queue<AnyBatch, Encode> queueOf(Encode encode) {
  return {encode};
}

// Blocks that are one value in the bits of `used` go to `solid`, so that they take up no lane.
template <class Solid, class Varied>
void encodeBytes(const SourceTile& tile, size_t offset, uint32_t flip, uint32_t used, Solid solid,
                 Varied varied) {
  auto queue = queueOf<Batch>(varied);
  for (int y = 0; y < tile.blocks.height; ++y) {
    for (int x = 0; x < tile.blocks.width; ++x) {
      const auto* block = tile.block<uint32_t>(x, y);
      uint32_t differences = 0;
      for (int i = 0; i < 16; ++i) {
        const uint32_t texel = block[i / 4 * tile.stride + i % 4];
        queue.batch.texels[i][queue.batch.count] = texel ^ flip;
        differences |= texel ^ block[0];
      }
      if ((differences & used) == 0) {
        solid(block[0] ^ flip, tile.destination(x, y) + offset);
      } else {
        queue.add(tile.destination(x, y) + offset);
      }
    }
  }
  queue.finish();
}

void encodeBytePart(const SourceTile& tile, size_t offset, const Part& part, const Job& job) {
  if (part.kind == Part::Kind::Color) {
    encodeBytes(
        tile, offset, 0, part.form == ColorForm::CutOut ? 0x80ffffff : 0xffffff,
        [&](uint32_t texel, uint8_t* block) { encodeSolidColor(texel, part.form, block); },
        [&](const Batch& batch) { colorEncoder()(batch, part.form, job.effort); });
  } else if (part.kind == Part::Kind::Channel) {
    const ChannelForm form{part.channel, job.isSigned};
    encodeBytes(
        tile, offset, job.isSigned ? 0x80808080 : 0, 0xffu << (8 * part.channel),
        [&](uint32_t texel, uint8_t* block) { encodeSolidChannel(texel, form, block); },
        [&](const Batch& batch) { channelEncoder()(batch, form, job.effort); });
  } else {
    encodeBytes(tile, offset, 0, 0xffffffff, encodeSolidBc7,
                [&](const Batch& batch) { bc7Encoder()(batch, job.effort); });
  }
}

// A block whose values all fit 8 bits gets the bytes that it would get from an 8-bit image.
void encodeFinePart(const SourceTile& tile, size_t offset, int channel, const Job& job) {
  constexpr float kFloatNoise = 1e-3f;
  const ChannelForm form{0, job.isSigned};
  auto fine = queueOf<FineBatch>(
      [&](const FineBatch& batch) { fineChannelEncoder()(batch, job.isSigned, job.effort); });
  auto coarse = queueOf<Batch>([&](const Batch& batch) { channelEncoder()(batch, form, job.effort); });
  for (int y = 0; y < tile.blocks.height; ++y) {
    for (int x = 0; x < tile.blocks.width; ++x) {
      const auto* block = tile.block<std::array<float, 4>>(x, y);
      bool fitsBytes = true;
      uint32_t differences = 0;
      for (int i = 0; i < 16; ++i) {
        const float value = job.fineCode(block[i / 4 * tile.stride + i % 4][channel]);
        const auto code = static_cast<uint32_t>(value + kFloatNoise);
        fine.batch.values[0][i][fine.batch.count] = value;
        coarse.batch.texels[i][coarse.batch.count] = code;
        fitsBytes &= value - static_cast<float>(code) < kFloatNoise;
        differences |= code ^ coarse.batch.texels[0][coarse.batch.count];
      }
      uint8_t* destination = tile.destination(x, y) + offset;
      if (!fitsBytes) {
        fine.add(destination);
      } else if (differences != 0) {
        coarse.add(destination);
      } else {
        encodeSolidChannel(coarse.batch.texels[0][coarse.batch.count], form, destination);
      }
    }
  }
  fine.finish();
  coarse.finish();
}

}  // namespace

void encodeTile(const SourceTile& tile, const Job& job) {
  size_t offset = 0;
  for (const Part& part : job.parts) {
    if (job.isFine) {
      encodeFinePart(tile, offset, part.channel, job);
    } else {
      encodeBytePart(tile, offset, part, job);
    }
    offset += part.bytes();
  }
}

void encodeBc6hTile(const SourceTile& tile, bool isSigned, int effort) {
  auto queue = queueOf<HalfBatch>([&](const HalfBatch& batch) { bc6hEncoder()(batch, isSigned, effort); });
  for (int y = 0; y < tile.blocks.height; ++y) {
    for (int x = 0; x < tile.blocks.width; ++x) {
      const auto* block = tile.block<std::array<uint16_t, 4>>(x, y);
      for (int i = 0; i < 16; ++i) {
        for (int c = 0; c < 3; ++c)
          queue.batch.values[c][i][queue.batch.count] = block[i / 4 * tile.stride + i % 4][c];
      }
      queue.add(tile.destination(x, y));
    }
  }
  queue.finish();
}

}  // namespace texelkit::bc
