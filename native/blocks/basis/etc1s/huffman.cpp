#include "blocks/basis/etc1s/huffman.h"

#include <algorithm>

namespace texelkit::etc1s {
namespace {

constexpr int kSymbolCountBits = 14;
constexpr int kLengthCodeCountBits = 5;
constexpr int kLengthCodeBits = 3;
constexpr std::array<uint8_t, 21> kLengthCodeOrder = {17, 18, 19, 20, 0,  8, 7,  9, 6,  10, 5,
                                                      11, 4,  12, 3,  13, 2, 14, 1, 15, 16};

// The symbols that follow those of the lengths 0 to 16.
struct RunCode {
  bool repeats;  // the length before, else zero
  int extraBits;
  size_t shortest;
};
constexpr uint32_t kFirstRunCode = kMaxCodeBits + 1;
constexpr RunCode kRunCodes[] = {{false, 3, 3}, {false, 7, 11}, {true, 2, 3}, {true, 7, 7}};

uint16_t reversed(uint32_t code, int bits) {
  code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
  code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
  code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
  code = (code & 0x00ff) << 8 | (code >> 8 & 0x00ff);
  return static_cast<uint16_t>(code >> (kMaxCodeBits - bits));
}

// RFC 1951, section 3.2.2, in the order in which the bits are stored.
std::vector<uint16_t> codesOf(const std::vector<uint8_t>& lengths) {
  std::array<uint32_t, kMaxCodeBits + 2> next{};
  for (const uint8_t length : lengths) next[length + 1] += length > 0;
  for (size_t bits = 2; bits < next.size(); ++bits) next[bits] = 2 * (next[bits] + next[bits - 1]);
  if (next.back() > 2u << kMaxCodeBits) failDamaged("a Huffman table has too many codes");
  std::vector<uint16_t> codes(lengths.size());
  for (size_t i = 0; i < lengths.size(); ++i) {
    if (lengths[i] > 0) codes[i] = reversed(next[lengths[i]]++, lengths[i]);
  }
  return codes;
}

// How many leaves Huffman's tree has at each depth, with the deeper ones at `maxBits`. Weights rise.
std::vector<uint32_t> leavesByDepth(std::vector<uint64_t> weights, int maxBits) {
  const size_t leaves = weights.size();
  std::vector<size_t> parents(2 * leaves - 1);
  for (size_t leaf = 0, inner = leaves; weights.size() < parents.size();) {
    uint64_t sum = 0;
    for (int child = 0; child < 2; ++child) {
      const bool takesLeaf = leaf < leaves && (inner == weights.size() || weights[leaf] <= weights[inner]);
      const size_t node = takesLeaf ? leaf++ : inner++;
      parents[node] = weights.size();
      sum += weights[node];
    }
    weights.push_back(sum);
  }
  std::vector<int> depths(parents.size());
  std::vector<uint32_t> counts(maxBits + 1);
  for (size_t node = parents.size() - 1; node-- > 0;) {
    depths[node] = depths[parents[node]] + 1;
    if (node < leaves) ++counts[std::min(depths[node], maxBits)];
  }
  return counts;
}

// Makes room for the leaves that were raised: each step hangs one of them beside a leaf from further up.
void makeComplete(std::vector<uint32_t>& counts) {
  const size_t maxBits = counts.size() - 1;
  uint64_t space = 0;
  for (size_t bits = 1; bits <= maxBits; ++bits) space += uint64_t{counts[bits]} << (maxBits - bits);
  for (; space > uint64_t{1} << maxBits; --space) {
    size_t bits = maxBits - 1;
    while (counts[bits] == 0) --bits;
    --counts[bits];
    counts[bits + 1] += 2;
    --counts[maxBits];
  }
}

std::vector<uint8_t> lengthsOf(const Counts& counts, int maxBits) {
  std::vector<uint64_t> used;  // the count, then the symbol
  for (size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0) used.push_back(uint64_t{counts[i]} << 16 | i);
  }
  // Transcoders refuse an empty table.
  if (used.empty()) used.push_back(0);
  std::vector<uint8_t> lengths(static_cast<uint16_t>(used.back()) + 1);
  lengths.back() = 1;
  if (used.size() == 1) return lengths;

  std::ranges::sort(used);
  std::vector<uint64_t> weights = used;
  for (uint64_t& weight : weights) weight >>= 16;
  std::vector<uint32_t> leaves = leavesByDepth(std::move(weights), maxBits);
  makeComplete(leaves);
  int bits = maxBits;
  for (const uint64_t entry : used) {
    while (leaves[bits] == 0) --bits;
    --leaves[bits];
    lengths[static_cast<uint16_t>(entry)] = static_cast<uint8_t>(bits);
  }
  return lengths;
}

struct LengthSymbol {
  uint32_t symbol;
  uint32_t extra = 0;
  int extraBits = 0;
};

std::vector<LengthSymbol> symbolsOf(const std::vector<uint8_t>& lengths) {
  std::vector<LengthSymbol> symbols;
  for (size_t at = 0; at < lengths.size();) {
    const uint8_t length = lengths[at];
    const uint32_t shorter = length == 0 ? 0 : 2;
    const RunCode& longer = kRunCodes[shorter + 1];
    const size_t most = std::min(lengths.size() - at, longer.shortest + (1u << longer.extraBits) - 1);
    size_t run = 1;
    while (run < most && lengths[at + run] == length) ++run;
    if (run < kRunCodes[shorter].shortest || (length != 0 && (at == 0 || lengths[at - 1] != length))) {
      symbols.push_back({length});
      ++at;
      continue;
    }
    const uint32_t kind = shorter + (run >= longer.shortest);
    const RunCode& code = kRunCodes[kind];
    symbols.push_back({kFirstRunCode + kind, static_cast<uint32_t>(run - code.shortest), code.extraBits});
    at += run;
  }
  return symbols;
}

}  // namespace

HuffmanDecoder::HuffmanDecoder(const std::vector<uint8_t>& lengths) : shortCodes_(size_t{1} << kShortBits) {
  const std::vector<uint16_t> codes = codesOf(lengths);
  for (int bits = 1; bits <= kMaxCodeBits; ++bits) {
    for (size_t i = 0; i < lengths.size(); ++i) {
      if (lengths[i] != bits) continue;
      const Entry entry{static_cast<uint16_t>(i), lengths[i]};
      ++countOfLength_[bits];
      symbolsByCode_.push_back(entry.symbol);
      if (bits > kShortBits) continue;
      for (size_t at = codes[i]; at < shortCodes_.size(); at += size_t{1} << bits) shortCodes_[at] = entry;
    }
  }
}

uint32_t HuffmanDecoder::nextLong(BitReader& reader) const {
  const uint32_t word = reader.peek();
  uint32_t offset = 0;  // from the first code of this length
  uint32_t shorter = 0;
  for (int bits = 1; bits <= kMaxCodeBits; ++bits) {
    offset = 2 * offset + (word >> (bits - 1) & 1);
    if (offset < countOfLength_[bits]) {
      reader.skip(bits);
      return symbolsByCode_[shorter + offset];
    }
    offset -= countOfLength_[bits];
    shorter += countOfLength_[bits];
  }
  failDamaged("a code is not in its Huffman table");
}

HuffmanDecoder HuffmanDecoder::read(BitReader& reader) {
  const size_t symbols = reader.take(kSymbolCountBits);
  std::vector<uint8_t> lengths;
  if (symbols == 0) return HuffmanDecoder(lengths);

  const size_t stored = reader.take(kLengthCodeCountBits);
  if (stored > kLengthCodeOrder.size()) failDamaged("a Huffman table has too many length codes");
  std::vector<uint8_t> codeLengths(kLengthCodeOrder.size());
  for (size_t i = 0; i < stored; ++i) {
    codeLengths[kLengthCodeOrder[i]] = static_cast<uint8_t>(reader.take(kLengthCodeBits));
  }
  const HuffmanDecoder lengthCode(codeLengths);
  while (lengths.size() < symbols) {
    const uint32_t symbol = lengthCode.next(reader);
    if (symbol < kFirstRunCode) {
      lengths.push_back(static_cast<uint8_t>(symbol));
      continue;
    }
    const RunCode& code = kRunCodes[symbol - kFirstRunCode];
    const uint8_t length = code.repeats && !lengths.empty() ? lengths.back() : 0;
    if (code.repeats && length == 0) failDamaged("a Huffman table repeats no length");
    lengths.resize(lengths.size() + code.shortest + reader.take(code.extraBits), length);
  }
  if (lengths.size() > symbols) failDamaged("a Huffman table has too many lengths");
  return HuffmanDecoder(lengths);
}

HuffmanEncoder::HuffmanEncoder(const Counts& counts, int maxBits)
    : lengths_(lengthsOf(counts, maxBits)), codes_(codesOf(lengths_)) {}

void HuffmanEncoder::writeTable(BitWriter& writer) const {
  const std::vector<LengthSymbol> symbols = symbolsOf(lengths_);
  Counts counts(kLengthCodeOrder.size());
  for (const LengthSymbol& each : symbols) ++counts[each.symbol];
  const HuffmanEncoder lengthCode(counts, (1 << kLengthCodeBits) - 1);
  auto stored = static_cast<uint32_t>(counts.size());
  while (counts[kLengthCodeOrder[stored - 1]] == 0) --stored;

  writer.put(static_cast<uint32_t>(lengths_.size()), kSymbolCountBits);
  writer.put(stored, kLengthCodeCountBits);
  for (const uint8_t symbol : std::span(kLengthCodeOrder).first(stored)) {
    writer.put(counts[symbol] > 0 ? lengthCode.lengths_[symbol] : 0, kLengthCodeBits);
  }
  for (const LengthSymbol& each : symbols) {
    lengthCode.put(writer, each.symbol);
    writer.put(each.extra, each.extraBits);
  }
}

}  // namespace texelkit::etc1s
