// The recent blocks of one shape that can make one kind of loan. Blocks that offer the same share an entry.
#pragma once

#include <vector>

#include "blocks/bc/rdo/search.h"

namespace texelkit::bc {

struct Offer {
  float estimate;  // of error and bits together
  Loan loan;
  int position;  // of the lender, in the stream
};

class Lenders {
 public:
  // `capacity` is a multiple of kGroupSize. The format must outlive the object.
  Lenders(Loan loan, Shape shape, const PartFormat& format, int capacity);

  // Takes a finished part, if it is of the right shape.
  void remember(const uint8_t* bytes, const BlockLines& block, int position);
  // Adds the best few offers that may cost less than `limit`.
  void search(const Query& query, float limit, std::vector<Offer>& offers) const;

 private:
  uint64_t keyOf(const uint8_t* bytes, const BlockLines& block) const;
  int freeEntry();
  float& at(int entry, int number);
  void describeWhole(int entry, const Texels& texels);
  void describeEnds(int entry, const BlockLines& block);
  void describeIndices(int entry, const BlockLines& block);
  void setPattern(int entry, int number, int texels, const Indices& values);

  Loan loan_;
  Shape shape_;
  const PartFormat& format_;
  Search search_;
  size_t fields_;
  std::vector<Field> table_;

  struct Entry {
    uint64_t key = 0;
    int position = 0;
    bool wasReused = false;
  };
  std::vector<Entry> entries_;
  int used_ = 0;
  int oldest_ = 0;
  // By a key's highest bits, the entry that probably has it.
  std::vector<uint16_t> byKey_;
};

}  // namespace texelkit::bc
