// Goes through one part of the blocks of a stream, and chooses for each between its own bytes and loans.
#pragma once

#include "blocks/bc/rdo/lenders.h"
#include "blocks/bc/rdo/rate.h"

namespace texelkit::bc {

class PartOptimizer {
 public:
  // `rate` follows `stream`, and is shared by the parts of a block.
  PartOptimizer(const Part& part, const Job& job, uint8_t* stream, RateModel& rate);
  PartOptimizer(const PartOptimizer&) = delete;
  PartOptimizer& operator=(const PartOptimizer&) = delete;

  // Settles the part at the rate model's position, and moves on.
  void optimize(const Texels& source, float errorPerBit);
  // Makes the finished part at a position a lender.
  void remember(int position);

 private:
  using Bytes = std::array<uint8_t, 16>;

  struct Choice {
    Bytes bytes{};
    int distance = 0;  // to the lender
    float cost = 0;
  };

  Bytes bytesAt(int position) const;
  void consider(const Bytes& bytes, int distance, const Query& query, Choice& best);
  void considerLoan(Loan loan, int lender, const Query& query, Choice& best);
  void considerOffers(const Query& query, Choice& best);

  PartFormat format_;
  int size_;
  int blockBytes_;
  int tries_;
  uint8_t* stream_;
  RateModel& rate_;
  std::vector<Lenders> lenders_;
  std::vector<Offer> offers_;
};

}  // namespace texelkit::bc
