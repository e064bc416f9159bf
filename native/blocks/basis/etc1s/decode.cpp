#include "blocks/basis/etc1s/decode.h"

namespace texelkit::etc1s {
namespace {

constexpr int kBlocksPerCheckpoint = 1 << 16;

std::array<uint32_t, 4> paletteOf(Endpoint endpoint) {
  std::array<uint32_t, 4> colors{};
  for (int rank = 0; rank < 4; ++rank) {
    for (int channel = 0; channel < 3; ++channel)
      colors[rank] |= endpoint.shade(rank, channel) << (8 * channel);
  }
  return colors;
}

Size blocksOf(Size size) { return {divideRoundingUp(size.width, 4), divideRoundingUp(size.height, 4)}; }

}  // namespace

class Decoder::SliceReader {
 public:
  SliceReader(const Decoder& decoder, Bytes bytes, Size blocks)
      : decoder_(decoder),
        reader_(bytes),
        size_(blocks),
        groups_(divideRoundingUp(blocks.width, 2)),
        history_(decoder.historySize_) {}

  // With `isPredicted`, `block` holds the frame before.
  void read(Context& context, bool isPredicted, Indices* block) {
    uint32_t endpoint = 0;
    for (int y = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x, ++block) {
        if (x % kBlocksPerCheckpoint == 0) context.checkpoint();
        if (x % 2 == 0 && y % 2 == 0) groups_[x / 2] = nextGroup();
        const int prediction = groups_[x / 2] >> (4 * (y % 2) + 2 * (x % 2)) & 3;
        if (isPredicted && prediction == kAboveLeft) {
          endpoint = block->endpoint;
          continue;
        }
        endpoint = prediction == kDelta ? nextEndpoint(endpoint) : neighbour(prediction, x, y, block);
        *block = {static_cast<uint16_t>(endpoint), nextSelector()};
      }
    }
  }

 private:
  uint8_t nextGroup() {
    if (repeats_ > 0) {
      --repeats_;
      return group_;
    }
    const uint32_t symbol = decoder_.predictionCode_.next(reader_);
    if (symbol > kRepeatSymbol) failDamaged("a prediction is unknown");
    if (symbol == kRepeatSymbol) {
      repeats_ = reader_.takeChunks(kRepeatChunkBits) + kShortestRun - 1;
    } else {
      group_ = static_cast<uint8_t>(symbol);
    }
    return group_;
  }

  uint32_t neighbour(int prediction, int x, int y, const Indices* block) const {
    const int left = prediction != kAbove;
    const int up = prediction != kLeft;
    if (x < left || y < up) failDamaged("a block refers to one outside the image");
    return block[-left - up * size_.width].endpoint;
  }

  uint32_t nextEndpoint(uint32_t previous) {
    const auto count = static_cast<uint32_t>(decoder_.palettes_.size());
    const uint32_t sum = previous + decoder_.deltaCode_.next(reader_);
    if (sum >= 2 * count) failDamaged("an endpoint is not in the codebook");
    return sum < count ? sum : sum - count;
  }

  uint16_t nextSelector() {
    if (run_ > 0) {
      --run_;
      return history_[0];
    }
    const uint32_t symbol = decoder_.selectorCode_.next(reader_);
    if (symbol < decoder_.selectors_.size()) {
      if (history_.size() > 0) history_.add(static_cast<uint16_t>(symbol));
      return static_cast<uint16_t>(symbol);
    }
    const size_t place = symbol - decoder_.selectors_.size();
    if (place > history_.size() || history_.size() == 0) failDamaged("a selector is not in the codebook");
    if (place == history_.size()) {
      const uint32_t length = decoder_.runCode_.next(reader_);
      run_ = (length == kLongRunSymbol ? reader_.takeChunks(kRunChunkBits) : length) + kShortestRun - 1;
      if (run_ >= size_.pixels()) failDamaged("a run is longer than the image");
      return history_[0];
    }
    history_.use(place);
    return history_[place / 2];
  }

  const Decoder& decoder_;
  BitReader reader_;
  const Size size_;
  std::vector<uint8_t> groups_;  // the predictions of two rows
  uint8_t group_ = 0;
  uint64_t repeats_ = 0;
  History history_;
  uint64_t run_ = 0;
};

Decoder::Decoder(const Codebooks<Bytes>& codebooks) {
  if (codebooks.endpointCount == 0 || codebooks.selectorCount == 0) failDamaged("a codebook is empty");
  readEndpoints(codebooks.endpoints, codebooks.endpointCount);
  readSelectors(codebooks.selectors, codebooks.selectorCount);
  readTables(codebooks.tables);
}

void Decoder::readEndpoints(Bytes bytes, size_t count) {
  BitReader reader(bytes);
  std::array<HuffmanDecoder, kBaseCodes> baseCodes;
  for (HuffmanDecoder& code : baseCodes) code = HuffmanDecoder::read(reader);
  const HuffmanDecoder tableCode = HuffmanDecoder::read(reader);
  const bool isGrey = reader.take(1) != 0;
  for (Endpoint endpoint = kFirstEndpoint; palettes_.size() < count;) {
    endpoint.table = (endpoint.table + tableCode.next(reader)) % kTables;
    for (uint8_t& base : std::span(endpoint.base).first(isGrey ? 1 : 3)) {
      base = (base + baseCodes[baseCodeAfter(base)].next(reader)) & kMaxBase;
    }
    if (isGrey) endpoint.base[1] = endpoint.base[2] = endpoint.base[0];
    palettes_.push_back(paletteOf(endpoint));
  }
}

void Decoder::readSelectors(Bytes bytes, size_t count) {
  BitReader reader(bytes);
  if (reader.take(2) != 0) {
    fail(ErrorCode::UnsupportedFormat, "ETC1S with a global selector codebook is not supported");
  }
  const bool isRaw = reader.take(1) != 0;
  const HuffmanDecoder rowCode = isRaw ? HuffmanDecoder() : HuffmanDecoder::read(reader);
  while (selectors_.size() < count) {
    const bool isCoded = !isRaw && !selectors_.empty();
    Selector selector = isCoded ? selectors_.back() : 0;
    for (int row = 0; row < 4; ++row) {
      selector ^= (isCoded ? rowCode.next(reader) & 255 : reader.take(8)) << (8 * row);
    }
    selectors_.push_back(selector);
  }
}

void Decoder::readTables(Bytes bytes) {
  BitReader reader(bytes);
  for (HuffmanDecoder* code : {&predictionCode_, &deltaCode_, &selectorCode_, &runCode_}) {
    *code = HuffmanDecoder::read(reader);
  }
  historySize_ = reader.take(kHistorySizeBits);
}

void Decoder::advance(Context& context, Size blocks, const Frame& frame, Blocks& state) const {
  if (frame.isPredicted && frame.alpha.has_value() != (state.alpha.size() > 0)) {
    failDamaged("only some frames have alpha");
  }
  if (!frame.isPredicted) {
    state.color = Scratch<Indices>(blocks.pixels());
    state.alpha = frame.alpha ? Scratch<Indices>(blocks.pixels()) : Scratch<Indices>();
  }
  const Context::Stage unreported(context, 0, 0);
  context.parallelRanges(frame.alpha ? 2 : 1, 32 * blocks.pixels(), [&](size_t begin, size_t end) {
    for (size_t slice = begin; slice < end; ++slice) {
      SliceReader(*this, slice == 0 ? frame.color : *frame.alpha, blocks)
          .read(context, frame.isPredicted, (slice == 0 ? state.color : state.alpha).data());
    }
  });
}

Buffer Decoder::paint(Context& context, Size size, const Blocks& blocks) const {
  Buffer pixels(4 * size.pixels());
  const size_t across = blocksOf(size).width;
  const bool hasAlpha = blocks.alpha.size() > 0;
  const auto rowOf = [&](Indices block, int y) {
    std::array<uint32_t, 4> texels{};
    const Selector ranks = selectors_[block.selector] >> (8 * (y % 4));
    for (int x = 0; x < 4; ++x) texels[x] = palettes_[block.endpoint][ranks >> (2 * x) & 3];
    return texels;
  };
  context.parallelRows(size.height, size_t{8} * size.width, [&](int begin, int end) {
    constexpr std::array<uint32_t, 4> kOpaque = {0xff00, 0xff00, 0xff00, 0xff00};
    for (int y = begin; y < end; ++y) {
      uint8_t* to = pixels.data() + size_t{4} * size.width * y;
      for (size_t x = 0, at = y / 4 * across; x < across; ++x, ++at, to += 16) {
        std::array<uint32_t, 4> texels = rowOf(blocks.color[at], y);
        const std::array<uint32_t, 4> alphas = hasAlpha ? rowOf(blocks.alpha[at], y) : kOpaque;
        for (int i = 0; i < 4; ++i) texels[i] |= (alphas[i] & 0xff00) << 16;
        if (x + 1 < across) {
          std::memcpy(to, texels.data(), sizeof texels);
        } else {
          std::memcpy(to, texels.data(), 4 * (size.width - 4 * x));
        }
      }
    }
  });
  return pixels;
}

Buffer Decoder::decode(Context& context, Size size, int sequence, int number,
                       FunctionRef<Frame(int)> frameAt) {
  context.checkSize(size.width, size.height);
  Blocks state = std::exchange(lastFrames_[sequence], {});
  int first = number;
  for (; frameAt(first).isPredicted; --first) {
    if (first == 0) failDamaged("the first frame builds on one before it");
    if (first - 1 == state.number) break;
  }
  for (int each = first; each <= number; ++each) advance(context, blocksOf(size), frameAt(each), state);
  Buffer pixels = paint(context, size, state);
  state.number = number;
  if (frameAt(number).isPredicted) lastFrames_[sequence] = std::move(state);
  return pixels;
}

}  // namespace texelkit::etc1s
