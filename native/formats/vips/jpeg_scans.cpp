#include "formats/vips/jpeg_scans.h"

#include "formats/vips/jpeg_huffman.h"

namespace texelkit::jpeg {
namespace {

constexpr uint8_t kHuffmanTables = 0xc4;
constexpr uint8_t kFirstRestart = 0xd0;
constexpr uint8_t kRestartInterval = 0xdd;
constexpr uint64_t kAllCoefficients = ~uint64_t{0};

// A set of a block's coefficients, in zigzag order.
uint64_t coefficientsFrom(int first) { return first < 64 ? kAllCoefficients << first : 0; }

uint8_t nextMarker(ByteReader& reader) {
  for (;;) {
    while (reader.u8() != 0xff) continue;
    while (reader.peek() == 0xff) reader.skip(1);
    if (const uint8_t marker = reader.u8(); marker != 0) return marker;
  }
}

void readHuffmanTables(ByteReader reader, Tables& tables) {
  while (reader.remaining() > 16) {
    const uint8_t slot = reader.u8();
    if (slot & ~0x13) failDecode("there is no Huffman table ", int{slot});
    tables[(slot >> 2) + (slot & 3)] = std::make_shared<const HuffmanTable>(reader);
  }
}

struct Component {
  uint8_t id;
  Size sampling;
  uint64_t finished = 0;
  // For each block of a progressive image, the coefficients that are not 0 so far.
  std::vector<uint64_t> nonzero;
};

struct Frame {
  Frame(const Segment& segment, Size largest) : progressive(segment.marker == 0xc2) {
    ByteReader reader(segment.content);
    reader.skip(1);
    size.height = reader.big<uint16_t>();
    size.width = reader.big<uint16_t>();
    if (size.pixels() > std::max<uint64_t>(largest.pixels(), 1 << 24))
      failDecode("the JPEG data is of ", size, ", not ", largest);
    components.resize(reader.u8());
    if (components.empty() || components.size() > 10)
      failDecode("the frame has ", components.size(), " components");
    for (Component& component : components) {
      const Bytes fields = reader.take(3);
      component.id = fields[0];
      component.sampling = {fields[1] >> 4, fields[1] & 15};
      if (component.sampling.pixels() == 0) failDecode("a component has a sampling of ", component.sampling);
      finest = {std::max(finest.width, component.sampling.width),
                std::max(finest.height, component.sampling.height)};
    }
  }

  // With a sampling of 1x1, the units of an interleaved scan.
  uint64_t blocks(Size sampling) const {
    return Size{divideRoundingUp(size.width * sampling.width, 8 * finest.width),
                divideRoundingUp(size.height * sampling.height, 8 * finest.height)}
        .pixels();
  }
  bool isFinished() const {
    return std::all_of(components.begin(), components.end(),
                       [](const Component& each) { return each.finished == kAllCoefficients; });
  }

  bool progressive;
  Size size;
  Size finest;
  std::vector<Component> components;
};

class Scan {
 public:
  Scan(ByteReader header, Frame& frame, const Tables& tables) : progressive_(frame.progressive) {
    for (int count = header.u8(); count > 0; --count) {
      Component& component = choose(frame, header.u8());
      const uint8_t slots = header.u8();
      members_.push_back({&component, tables[slots >> 4 & 3].get(), tables[4 + (slots & 3)].get(),
                          component.sampling.pixels()});
    }
    const Bytes fields = header.take(3);
    if (progressive_) {
      first_ = fields[0];
      last_ = fields[1];
      refines_ = fields[2] >> 4 != 0;
    }
    if (members_.empty() || first_ > last_ || last_ > 63 || (first_ > 0 && members_.size() > 1)) failScan();
    band_ = coefficientsFrom(first_) & ~coefficientsFrom(last_ + 1);
    for (const Member& member : members_) {
      if ((first_ == 0 && !refines_ && !member.dc) || (last_ > 0 && !member.ac))
        failDecode("a Huffman table is missing");
      if (!progressive_ || (fields[2] & 15) == 0) member.component->finished |= band_;
    }
    if (members_.size() == 1) members_[0].blocks = 1;
    units_ = frame.blocks(members_.size() == 1 ? members_[0].component->sampling : Size{1, 1});
    if (first_ > 0) members_[0].component->nonzero.resize(units_);
  }

  // Moves the reader on to the end of the scan's data.
  void pass(const Context& context, ByteReader& reader, uint64_t restartInterval) {
    const uint64_t interval = restartInterval > 0 ? restartInterval : units_;
    for (uint64_t unit = 0; unit < units_; unit += interval) {
      if (unit > 0 && nextMarker(reader) != kFirstRestart + (unit / interval - 1) % 8) failScan();
      const Bytes data = ByteReader(reader).passRest();
      ScanBits bits(data);
      emptyBlocks_ = 0;
      for (uint64_t i = unit; i < std::min(unit + interval, units_); ++i) {
        if (i % 4096 == 0) context.checkpoint();
        passUnit(bits, i);
        if (bits.overran()) failScan();
      }
      reader.skip(bits.position() - data.data());
    }
  }

 private:
  struct Member {
    Component* component;
    const HuffmanTable* dc;
    const HuffmanTable* ac;
    uint64_t blocks;  // in a unit
  };

  // Some writers give all components one number.
  Component& choose(Frame& frame, uint8_t id) const {
    for (Component& component : frame.components) {
      const auto isIt = [&](const Member& member) { return member.component == &component; };
      if (component.id == id && std::none_of(members_.begin(), members_.end(), isIt)) return component;
    }
    failDecode("a scan names the unknown component ", int{id});
  }

  void passUnit(ScanBits& bits, uint64_t unit) {
    if (first_ > 0) {
      const Member& only = members_[0];
      uint64_t& nonzero = only.component->nonzero[unit];
      return refines_ ? passRefinement(bits, *only.ac, nonzero) : passBand(bits, *only.ac, nonzero);
    }
    for (const Member& member : members_) {
      for (uint64_t block = 0; block < member.blocks; ++block) {
        refines_ ? bits.read(1) : bits.symbol(*member.dc);
        if (!progressive_) passSequential(bits, *member.ac);
      }
    }
  }

  static void passSequential(ScanBits& bits, const HuffmanTable& table) {
    for (int k = 1; k < 64;) {
      const int symbol = bits.symbol(table);
      if (endsBlock(symbol)) return;
      k += (symbol >> 4) + 1;
    }
  }

  static bool endsBlock(int symbol) { return (symbol & 15) == 0 && symbol != 0xf0; }
  // Of blocks with nothing new, this one included.
  static int readRun(ScanBits& bits, int symbol) { return (1 << (symbol >> 4)) + bits.read(symbol >> 4); }

  void passBand(ScanBits& bits, const HuffmanTable& table, uint64_t& nonzero) {
    for (int k = first_; k <= last_ && emptyBlocks_ == 0; ++k) {
      const int symbol = bits.symbol(table);
      if (endsBlock(symbol)) emptyBlocks_ = readRun(bits, symbol);
      k += symbol >> 4;
      if (symbol & 15) nonzero |= uint64_t{1} << std::min(k, 63);
    }
    if (emptyBlocks_ > 0) --emptyBlocks_;
  }

  // Runs count only coefficients that are still 0. Each of the others that they pass has one more bit.
  void passRefinement(ScanBits& bits, const HuffmanTable& table, uint64_t& nonzero) {
    uint64_t ahead = band_;
    while (ahead != 0 && emptyBlocks_ == 0) {
      const int symbol = bits.symbol(table);
      if (endsBlock(symbol)) {
        emptyBlocks_ = readRun(bits, symbol);
        break;
      }
      uint64_t zeros = ahead & ~nonzero;
      for (int run = symbol >> 4; run > 0; --run) zeros &= zeros - 1;
      const uint64_t reached = zeros & (0 - zeros);
      const uint64_t passed = ahead & (2 * reached - 1);
      bits.skip(std::popcount(passed & nonzero));
      if (symbol & 15) nonzero |= reached;
      ahead &= ~passed;
    }
    bits.skip(std::popcount(ahead & nonzero));
    if (emptyBlocks_ > 0) --emptyBlocks_;
  }

  const bool progressive_;
  std::vector<Member> members_;
  int first_ = 0;
  int last_ = 63;
  bool refines_ = false;
  uint64_t band_ = 0;
  uint64_t units_ = 0;
  int emptyBlocks_ = 0;
};

}  // namespace

Segment nextSegment(ByteReader& reader) {
  for (;;) {
    const uint8_t marker = nextMarker(reader);
    if (marker == kEndOfImage) return {marker};
    const bool standsAlone = marker == 1 || (marker >= kFirstRestart && marker < kEndOfImage);
    if (!standsAlone) return {marker, reader.pass(std::max(2, int{reader.big<uint16_t>()}) - 2)};
  }
}

Tables readTables(Bytes stream) {
  // Never destroyed: pool threads may still run while the process exits.
  static const Tables* standard = [] {
    auto* all = new Tables;
    for (const int slot : {0, 1, 4, 5}) (*all)[slot] = HuffmanTable::standard(slot >= 4, slot & 1);
    return all;
  }();
  Tables tables = *standard;
  for (ByteReader reader(stream); reader.remaining() > 4;) {
    const Segment segment = nextSegment(reader);
    if (segment.marker == kEndOfImage) break;
    if (segment.marker == kHuffmanTables) readHuffmanTables(ByteReader(segment.content), tables);
  }
  return tables;
}

void requireWholeScans(const Context& context, Bytes stream, Size largest, Tables tables) {
  ByteReader reader(stream);
  std::optional<Frame> frame;
  uint64_t restartInterval = 0;
  while (!frame || !frame->isFinished()) {
    const Segment segment = nextSegment(reader);
    ByteReader content(segment.content);
    if (startsFrame(segment.marker)) {
      // Arithmetic coding may end early by design.
      if (segment.marker > 0xc2) return;
      frame.emplace(segment, largest);
    } else if (segment.marker == kHuffmanTables) {
      readHuffmanTables(content, tables);
    } else if (segment.marker == kRestartInterval) {
      restartInterval = content.big<uint16_t>();
    } else if (segment.marker == kStartOfScan && frame) {
      Scan(content, *frame, tables).pass(context, reader, restartInterval);
    } else if (segment.marker == kEndOfImage) {
      failScan();
    }
  }
}

}  // namespace texelkit::jpeg
