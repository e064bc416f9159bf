// Tables of what earlier blocks have to offer, laid out so that many entries are judged at once.
#pragma once

#include "blocks/bc/rdo/target.h"

namespace texelkit::bc {

// What a block takes from an earlier one.
enum class Loan { Whole, Ends, Indices };

// A group of entries holds each field of all of them side by side. Its size does not depend on the vectors'.
constexpr int kGroupSize = 16;
constexpr int kEntryBits = 11;

struct alignas(64) Field {
  float values[kGroupSize];
};

// The numbers of the fields.
namespace field {

// Of every entry: where its block stands in the stream, and the bits that a borrower still has to store.
constexpr int kPosition = 0;
constexpr int kOwnBits = 1;
constexpr int kCommon = 2;

// Loan::Whole: the decoded texels, by channel.
constexpr int kTexels = kCommon;

// Loan::Ends: one bit per texel for the second line's texels and for the anchors, then each line.
constexpr int kSecondTexels = kCommon;
constexpr int kAnchors = kCommon + 1;
constexpr int kLines = kCommon + 2;
constexpr int kSteps = 0;
constexpr int kStepLength = 1;  // squared
constexpr int kOrigin = 2;
constexpr int kToPlace = 6;  // takes a colour's offset from the origin to steps along the line
constexpr int kLineFields = 10;

// Loan::Indices: the error from rounding new ends, the order they must have, whether alpha is fixed at 255, a
// 1 for the channel of a dual block's second line, then patterns. These are orthonormal, and with a constant
// they span all that a channel can be with the entry's indices.
constexpr int kRoundingError = kCommon;
constexpr int kOrder = kCommon + 1;
constexpr int kOpaque = kCommon + 2;
constexpr int kIsLone = kCommon + 3;
constexpr int kPatterns = kCommon + 7;

constexpr int patternsOf(Shape shape) { return shape == Shape::One ? 1 : shape == Shape::Dual ? 2 : 3; }

constexpr int countOf(Loan loan, Shape shape, int channels) {
  if (loan == Loan::Whole) return kTexels + 16 * channels;
  if (loan == Loan::Ends) return kLines + kLineFields * (shape == Shape::One ? 1 : 2);
  return kPatterns + 16 * patternsOf(shape);
}

}  // namespace field

struct Query {
  const Target& target;
  int position;
  float errorPerBit;
};

// For each place in a group, the lowest estimate of error and bits together. It is a float's bits, of which
// the lowest kEntryBits are the number of the entry.
using Estimates = std::array<int32_t, kGroupSize>;

using Search = Estimates (*)(const Field* table, int groups, const Query& query);
using SearchChooser = Search (*)(Loan loan, Shape shape, int channels);
const SearchChooser& searchChooser();

}  // namespace texelkit::bc
