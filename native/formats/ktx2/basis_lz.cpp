#include "formats/ktx2/basis_lz.h"

#include "blocks/basis/etc1s/decode.h"
#include "blocks/basis/etc1s/encode.h"
#include "formats/common/byte_reader.h"

namespace texelkit::ktx2 {
namespace {

// The global data has this, a record for each page of each level, and the codebooks.
struct GlobalHeader {
  uint16_t endpointCount;
  uint16_t selectorCount;
  uint32_t endpointBytes;
  uint32_t selectorBytes;
  uint32_t tableBytes;
  uint32_t extendedBytes;
};

// Within its level.
struct SliceRange {
  uint32_t offset;
  uint32_t bytes;
};

struct ImageRecord {
  static constexpr uint32_t kPredicted = 2;

  uint32_t flags;
  SliceRange color;
  SliceRange alpha;
};

uint32_t sizeOf(const std::string& bytes) { return static_cast<uint32_t>(bytes.size()); }

SliceRange append(ByteWriter& level, const std::string& slice) {
  const SliceRange range{static_cast<uint32_t>(level.size()), sizeOf(slice)};
  level.text(slice);
  return range;
}

}  // namespace

BasisLzData encodeBasisLz(Context& context, const Levels& images, bool withAlpha,
                          const BlockSettings& settings) {
  std::vector<Image> all;
  for (const auto& level : images) all.insert(all.end(), level.begin(), level.end());
  const auto [codebooks, slices] = etc1s::encode(context, all, withAlpha, settings);

  BasisLzData data;
  data.globalData.little<GlobalHeader>({codebooks.endpointCount, codebooks.selectorCount,
                                        sizeOf(codebooks.endpoints), sizeOf(codebooks.selectors),
                                        sizeOf(codebooks.tables), 0});
  size_t image = 0;
  for (const auto& pages : images) {
    ByteWriter& level = data.levels.emplace_back();
    for (const size_t end = image + pages.size(); image < end; ++image) {
      ImageRecord record{.color = append(level, slices[image])};
      if (withAlpha) record.alpha = append(level, slices[all.size() + image]);
      data.globalData.little<ImageRecord>(record);
    }
  }
  data.globalData.text(codebooks.endpoints).text(codebooks.selectors).text(codebooks.tables);
  return data;
}

struct BasisLzReader::State {
  etc1s::Frame frame(int level, int page) const {
    ByteReader reader(records[level]);
    reader.seek(page * sizeof(ImageRecord));
    const auto record = reader.little<ImageRecord>();
    const ByteReader stored(levels[level]);
    etc1s::Frame result{.color = stored.slice(record.color.offset, record.color.bytes),
                        .isPredicted = (record.flags & ImageRecord::kPredicted) != 0};
    if (record.alpha.bytes > 0) result.alpha = stored.slice(record.alpha.offset, record.alpha.bytes);
    return result;
  }

  Extent extent;
  std::vector<Bytes> levels;
  std::vector<Bytes> records;  // by level
  etc1s::Decoder decoder;
};

BasisLzReader::BasisLzReader(Context&, const Extent& extent, Bytes globalData, std::vector<Bytes> levels) {
  ByteReader reader(globalData);
  const auto header = reader.little<GlobalHeader>();
  std::vector<Bytes> records(extent.levels);
  for (int level = 0; level < extent.levels; ++level) {
    records[level] = reader.take(extent.pagesOf(level) * sizeof(ImageRecord));
  }
  const etc1s::Codebooks<Bytes> codebooks{header.endpointCount, header.selectorCount,
                                          reader.take(header.endpointBytes),
                                          reader.take(header.selectorBytes), reader.take(header.tableBytes)};
  state_ = std::make_unique<State>(
      State{extent, std::move(levels), std::move(records), etc1s::Decoder(codebooks)});
}

BasisLzReader::~BasisLzReader() = default;

Buffer BasisLzReader::decode(Context& context, int level, int page) {
  // The frames of a video are its layers.
  const int faces = state_->extent.hasFaces() ? kCubeFaces : 1;
  const int face = page % faces;
  return state_->decoder.decode(context, state_->extent.size.mipLevel(level), level * faces + face,
                                page / faces,
                                [&](int layer) { return state_->frame(level, layer * faces + face); });
}

}  // namespace texelkit::ktx2
