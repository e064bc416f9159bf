#include "formats/exr/chunks.h"

#include "formats/common/byte_reader.h"
#include "formats/common/compression.h"

namespace texelkit::exr {
namespace {

int levelsAlong(const Tiling& tiling, int length) {
  const auto bits = static_cast<uint32_t>(length);
  return static_cast<int>(tiling.roundsUp ? std::bit_width(bits - 1) + 1 : std::bit_width(bits));
}

int lengthAt(const Tiling& tiling, int length, int level) {
  return tiling.roundsUp ? divideRoundingUp(length, 1 << level) : std::max(1, length >> level);
}

// The chunks of one level, which follow one another in the offset table.
struct Grid {
  int xLevel = 0;
  int yLevel = 0;
  Size size;
  int64_t chunkWidth;
  int64_t chunkHeight;

  int64_t columns() const { return divideRoundingUp<int64_t>(size.width, chunkWidth); }
  uint64_t count() const { return columns() * divideRoundingUp<int64_t>(size.height, chunkHeight); }
};

Grid gridAt(const Part& part, int xLevel, int yLevel) {
  if (!part.tiling) return {0, 0, part.size, part.size.width, linesPerChunk(part.compression)};
  const Tiling& tiling = *part.tiling;
  const Size size{lengthAt(tiling, part.size.width, xLevel), lengthAt(tiling, part.size.height, yLevel)};
  return {xLevel, yLevel, size, tiling.width, tiling.height};
}

bool isRipMap(const Part& part) { return part.tiling && part.tiling->mode == LevelMode::Rip; }

Grid gridOf(const Part& part, int level) {
  if (!isRipMap(part)) return gridAt(part, level, level);
  return gridAt(part, std::min(level, levelsAlong(*part.tiling, part.size.width) - 1),
                std::min(level, levelsAlong(*part.tiling, part.size.height) - 1));
}

// How many entries of the part's offset table come before a level; all of them for null.
uint64_t chunksBefore(const Part& part, const Grid* wanted) {
  const bool rip = isRipMap(part);
  const int xLevels = rip ? levelsAlong(*part.tiling, part.size.width) : 1;
  const int yLevels = rip ? levelsAlong(*part.tiling, part.size.height) : levelCount(part);
  uint64_t count = 0;
  for (int y = 0; y < yLevels; ++y) {
    for (int x = 0; x < xLevels; ++x) {
      const Grid grid = gridAt(part, rip ? x : y, y);
      if (wanted && grid.xLevel == wanted->xLevel && grid.yLevel == wanted->yLevel) return count;
      count += grid.count();
    }
  }
  return count;
}

// The file's last chunk may be of another part or level, but without it the file is truncated all the same.
void requireLastChunk(ByteReader file, Bytes table, const Part& part, bool multiPart) {
  uint64_t last = 0;
  for (ByteReader offsets(table); !offsets.atEnd();) last = std::max(last, offsets.little<uint64_t>());
  file.seek(last);
  if (last == 0 || !part.unsupported.empty()) return;
  file.skip((multiPart ? 4 : 0) + (part.tiling ? 16 : 4));
  file.skip(file.little<uint32_t>());
}

Bytes findOffsetTable(Bytes file, const Headers& headers, size_t wanted) {
  ByteReader reader(file);
  reader.seek(headers.end);
  Bytes found;
  for (size_t index = 0; index < headers.parts.size(); ++index) {
    const Part& part = headers.parts[index];
    if (!part.unsupported.empty() && !part.declaredChunks) failDecode("a part's header lacks its chunkCount");
    const uint64_t count = part.unsupported.empty() ? chunksBefore(part, nullptr) : *part.declaredChunks;
    reader.require(count, sizeof(uint64_t));
    const Bytes table = reader.take(count * sizeof(uint64_t));
    requireLastChunk(reader, table, part, headers.multiPart);
    if (index == wanted) found = table;
  }
  return found;
}

// The data window starts on a sample, so lines count from its top.
size_t sampledRows(const Channel& channel, Rect area) {
  const auto step = static_cast<size_t>(channel.ySampling);
  return divideRoundingUp<size_t>(area.bottom(), step) - divideRoundingUp<size_t>(area.y, step);
}

// The most that each method can expand its data by.
uint64_t maxExpansion(Compression compression) {
  constexpr uint64_t kRle = 64;
  constexpr uint64_t kZip = kMaxDeflateRatio;
  constexpr uint64_t kDwa = 128 * kZip;  // 64 floats from one deflated half
  constexpr uint64_t kByMethod[] = {1, kRle, kZip, kZip, 512, kZip * 4 / 3, 11, 11, kDwa, kDwa};
  return kByMethod[static_cast<int>(compression)];
}

void checkChunkSize(const Part& part, const Chunk& chunk) {
  uint64_t bytes = 0;
  for (const Channel& channel : part.channels) {
    bytes +=
        sampledRows(channel, chunk.area) * (chunk.area.width / channel.xSampling) * bytesOf(channel.type);
    if (bytes > INT32_MAX)
      failDecode("a chunk of ", chunk.area.size(), " pixels is larger than the format allows");
  }
  if (bytes > chunk.packed.size() * maxExpansion(part.compression)) {
    failDecode("a chunk of ", chunk.packed.size(), " bytes cannot hold ", chunk.area.size(), " pixels");
  }
}

}  // namespace

int levelCount(const Part& part) {
  if (!part.tiling || part.tiling->mode == LevelMode::One) return 1;
  return levelsAlong(*part.tiling, std::max(part.size.width, part.size.height));
}

Size levelSize(const Part& part, int level) { return gridOf(part, level).size; }

std::vector<Chunk> findChunks(Context& context, Bytes file, const Headers& headers, size_t partIndex,
                              int level) {
  const Part& part = headers.parts[partIndex];
  const Grid grid = gridOf(part, level);
  ByteReader offsets(findOffsetTable(file, headers, partIndex));
  offsets.skip(chunksBefore(part, &grid) * sizeof(uint64_t));

  std::vector<Chunk> chunks;
  ByteReader reader(file);
  uint64_t packedBytes = 0;
  for (int64_t index = 0; index < static_cast<int64_t>(grid.count()); ++index) {
    context.checkpoint();
    const int64_t column = index % grid.columns();
    const int64_t row = index / grid.columns();
    const auto offset = offsets.little<uint64_t>();
    if (offset == 0) failDecode("the file is incomplete: chunk ", index, " was never written");
    reader.seek(offset);
    const auto is = [&](int64_t expected) { return reader.little<int32_t>() == expected; };
    const bool placed = (!headers.multiPart || is(static_cast<int64_t>(partIndex))) &&
                        (part.tiling ? is(column) && is(row) && is(grid.xLevel) && is(grid.yLevel)
                                     : is(part.top + row * grid.chunkHeight));
    if (!placed) failDecode("expected chunk ", index, " at byte ", offset, ", but found another");
    const Rect area = frameOf(grid.size).clip(column * grid.chunkWidth, row * grid.chunkHeight,
                                              grid.chunkWidth, grid.chunkHeight);
    chunks.push_back({area, reader.take(reader.little<uint32_t>())});
    checkChunkSize(part, chunks.back());
    packedBytes += chunks.back().packed.size();
    if (packedBytes > file.size()) failDecode("the chunks overlap");
  }
  return chunks;
}

Block::Block(const Part& part) {
  for (const Channel& channel : part.channels) planes_.push_back({&channel, 0, 0});
}

void Block::moveTo(Rect area) {
  area_ = area;
  bytes_ = 0;
  for (Plane& plane : planes_) {
    plane.width = static_cast<size_t>(area.width / plane.channel->xSampling);
    plane.height = sampledRows(*plane.channel, area);
    plane.rows.clear();
    bytes_ += plane.bytes();
  }
  forEachRow([&](const Plane& plane, size_t offset) {
    planes_[&plane - planes_.data()].rows.push_back(static_cast<uint32_t>(offset));
  });
}

}  // namespace texelkit::exr
