// DWAA and DWAB. Rules on channel names send colour through a lossy transform, alpha through run-length
// coding, and all else through zlib.
#include <map>

#include "formats/common/compression.h"
#include "formats/exr/dwa_dct.h"
#include "formats/exr/unpack.h"

namespace texelkit::exr {
namespace {

using Planes = std::vector<const Block::Plane*>;

// As in the file.
struct Sizes {
  uint64_t version;
  uint64_t plainBytes, plainPacked;
  uint64_t acPacked, dcPacked;
  uint64_t runsPacked, runsBytes, runsExpanded;
  uint64_t acCount, dcCount;
  uint64_t acMethod;
};

enum class Scheme { Plain, Dct, Runs };

struct Rule {
  std::string_view suffix;
  bool ignoresCase;
  SampleType type;
  Scheme scheme;
  int rgbIndex;  // or -1
};

[[noreturn]] void failDwa() { failDecode("the DWA data is damaged"); }

// Before version 2 the rules were not stored.
std::vector<Rule> legacyRules() {
  constexpr std::pair<std::string_view, int> kColors[] = {{"r", 0},     {"red", 0}, {"g", 1},   {"grn", 1},
                                                          {"green", 1}, {"b", 2},   {"blu", 2}, {"blue", 2},
                                                          {"y", -1},    {"by", -1}, {"ry", -1}};
  std::vector<Rule> rules;
  for (const SampleType type : {SampleType::UInt, SampleType::Half, SampleType::Float}) {
    rules.push_back({"a", true, type, Scheme::Runs, -1});
    if (type == SampleType::UInt) continue;
    for (const auto& [suffix, index] : kColors) rules.push_back({suffix, true, type, Scheme::Dct, index});
  }
  return rules;
}

std::vector<Rule> readRules(ByteReader& chunk) {
  // Coders store a few dozen at most, and each is tried on every channel.
  constexpr size_t kMaxRules = 256;
  const size_t bytes = chunk.little<uint16_t>();
  if (bytes < 2) failDwa();
  std::vector<Rule> rules;
  for (ByteReader reader(chunk.take(bytes - 2)); !reader.atEnd();) {
    const std::string_view suffix = reader.textUntil(0);
    const int flags = reader.u8();
    const int type = reader.u8();
    const int scheme = flags >> 2 & 3;
    if (flags >> 4 > 3 || scheme > 2 || type > 2 || rules.size() == kMaxRules) failDwa();
    rules.push_back({suffix, (flags & 1) != 0, static_cast<SampleType>(type), static_cast<Scheme>(scheme),
                     (flags >> 4) - 1});
  }
  return rules;
}

struct Groups {
  Planes plain;
  Planes runs;
  std::vector<Planes> dct;  // in the order of the data: the RGB triples by layer, then single planes
};

Groups classify(const Block& block, const std::vector<Rule>& rules) {
  Groups groups;
  Planes lossy;
  std::map<std::string_view, std::array<const Block::Plane*, 3>> layers;
  for (const Block::Plane& plane : block.planes()) {
    const std::string_view suffix = plane.channel->suffix();
    const auto rule = std::find_if(rules.rbegin(), rules.rend(), [&](const Rule& candidate) {
      return candidate.type == plane.channel->type &&
             (candidate.ignoresCase ? equalsIgnoringCase(candidate.suffix, suffix)
                                    : candidate.suffix == suffix);
    });
    const Scheme scheme = rule == rules.rend() ? Scheme::Plain : rule->scheme;
    (scheme == Scheme::Plain ? groups.plain : scheme == Scheme::Runs ? groups.runs : lossy).push_back(&plane);
    if (scheme != Scheme::Dct) continue;
    if (plane.channel->type == SampleType::UInt) failDwa();
    if (rule->rgbIndex >= 0) layers[plane.channel->layer()][rule->rgbIndex] = &plane;
  }
  std::vector<bool> inTriple(block.planes().size());
  for (const auto& layer : layers) {
    const auto& rgb = layer.second;
    const auto isLikeRed = [&](const Block::Plane* plane) {
      return plane && plane->channel->xSampling == rgb[0]->channel->xSampling &&
             plane->channel->ySampling == rgb[0]->channel->ySampling;
    };
    if (!std::all_of(rgb.begin(), rgb.end(), isLikeRed)) continue;
    groups.dct.emplace_back(rgb.begin(), rgb.end());
    for (const Block::Plane* plane : rgb) inTriple[plane - block.planes().data()] = true;
  }
  for (const Block::Plane* plane : lossy) {
    if (!inTriple[plane - block.planes().data()]) groups.dct.push_back({plane});
  }
  return groups;
}

size_t totalBytes(const Planes& planes) {
  size_t bytes = 0;
  for (const Block::Plane* plane : planes) bytes += plane->bytes();
  return bytes;
}

Buffer inflate(Bytes packed, uint64_t bytes) {
  if (bytes > packed.size() * kMaxDeflateRatio) failDwa();
  Buffer buffer(bytes);
  if (bytes > 0) zlibDecompress(packed, {buffer.data(), buffer.size()});
  return buffer;
}

void decodePlain(const Planes& planes, Bytes packed, uint8_t* to) {
  const Buffer data = inflate(packed, totalBytes(planes));
  ByteReader reader(data.bytes());
  for (const Block::Plane* plane : planes) placePlane(reader.take(plane->bytes()).data(), *plane, to);
}

// Each byte of a channel's samples has a plane of its own.
void decodeRuns(const Planes& planes, const Sizes& sizes, Bytes packed, uint8_t* to) {
  const size_t bytes = totalBytes(planes);
  if (sizes.runsExpanded != bytes || sizes.runsBytes > 2 * bytes || bytes > 64 * sizes.runsBytes) failDwa();
  const Buffer runs = inflate(packed, sizes.runsBytes);
  const Buffer data(bytes);
  expandRuns(runs.bytes(), {data.data(), bytes});
  const uint8_t* from = data.data();
  for (const Block::Plane* plane : planes) {
    const size_t step = plane->sampleBytes();
    const size_t width = plane->width;
    for (size_t byte = 0; byte < step; ++byte) {
      for (const size_t row : plane->rows) {
        for (size_t x = 0; x < width; ++x) to[row + x * step + byte] = *from++;
      }
    }
  }
}

Buffer unpackAc(const Sizes& sizes, Bytes packed) {
  enum Method { kHuffman, kDeflate };
  if (sizes.acMethod == kDeflate) return inflate(packed, 2 * sizes.acCount);
  if (sizes.acMethod != kHuffman || sizes.acCount > 256 * packed.size()) failDwa();
  Buffer values(2 * sizes.acCount);
  decodeHuffman(packed, {reinterpret_cast<uint16_t*>(values.data()), sizes.acCount});
  return values;
}

void decodeLossy(const std::vector<Planes>& groups, const Sizes& sizes, Bytes acPacked, Bytes dcPacked,
                 uint8_t* to) {
  size_t cells = 0;
  for (const Planes& planes : groups) cells += planes.size() * dctCells(*planes[0]);
  if (cells == 0) return;
  if (sizes.dcCount != cells || sizes.acCount > 63 * cells) failDwa();
  const Buffer acValues = unpackAc(sizes, acPacked);
  const Buffer dcValues(2 * cells);
  unzip(dcPacked, {dcValues.data(), dcValues.size()});
  ByteReader ac(acValues.bytes());
  ByteReader dc(dcValues.bytes());
  for (const Planes& planes : groups) decodeDctPlanes(planes, dc, ac, to);
}

}  // namespace

void unpackDwa(Bytes packed, const Block& block, uint8_t* to) {
  ByteReader reader(packed);
  const auto sizes = reader.little<Sizes>();
  if (sizes.version > 2) failUnsupported("DWA version ", sizes.version);
  const Groups groups = classify(block, sizes.version == 2 ? readRules(reader) : legacyRules());
  const Bytes plain = reader.take(sizes.plainPacked);
  const Bytes ac = reader.take(sizes.acPacked);
  const Bytes dc = reader.take(sizes.dcPacked);
  const Bytes runs = reader.take(sizes.runsPacked);
  decodePlain(groups.plain, plain, to);
  decodeRuns(groups.runs, sizes, runs, to);
  decodeLossy(groups.dct, sizes, ac, dc, to);
}

}  // namespace texelkit::exr
