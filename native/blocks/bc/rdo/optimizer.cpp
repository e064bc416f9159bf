#include "blocks/bc/rdo/optimizer.h"

#include <cstring>

namespace texelkit::bc {
namespace {

struct Plan {
  // How many entries each table has.
  int lenders;
  // How many of the best offers are tried exactly.
  int tries;
};

// By effort.
constexpr Plan kPlans[] = {{16, 1},  {32, 1},  {48, 2},  {64, 2},    {96, 3},   {160, 3},
                           {256, 4}, {384, 6}, {512, 8}, {1024, 12}, {2048, 16}};

// An offer is tried although its estimate is this much above the best cost.
constexpr float kEstimateSlack = 1.2f;

}  // namespace

PartOptimizer::PartOptimizer(const Part& part, const Job& job, uint8_t* stream, RateModel& rate)
    : format_(part, job),
      size_(part.bytes()),
      blockBytes_(size_ * static_cast<int>(job.parts.size())),
      tries_(kPlans[job.effort].tries),
      stream_(stream),
      rate_(rate) {
  const int capacity = kPlans[job.effort].lenders;
  lenders_.emplace_back(Loan::Whole, Shape::One, format_, capacity);
  for (const Shape shape : {Shape::One, Shape::Split, Shape::Dual}) {
    if (shape != Shape::One && part.kind != Part::Kind::Bc7) break;
    lenders_.emplace_back(Loan::Indices, shape, format_, capacity);
    // The two bytes of a channel's ends are too few for a repeat.
    if (part.kind != Part::Kind::Channel) lenders_.emplace_back(Loan::Ends, shape, format_, capacity);
  }
}

PartOptimizer::Bytes PartOptimizer::bytesAt(int position) const {
  Bytes bytes{};
  std::memcpy(bytes.data(), stream_ + position, size_);
  return bytes;
}

void PartOptimizer::consider(const Bytes& bytes, int distance, const Query& query, Choice& best) {
  const float error = query.target.errorOf(format_.decode(bytes.data()));
  if (error >= best.cost) return;
  std::memcpy(stream_ + query.position, bytes.data(), size_);
  const float cost = error + query.errorPerBit * rate_.bitsOf(size_, distance);
  if (cost < best.cost) best = {bytes, distance, cost};
}

void PartOptimizer::considerLoan(Loan loan, int lender, const Query& query, Choice& best) {
  Bytes bytes = bytesAt(lender);
  if (loan != Loan::Whole) {
    BlockLines block = format_.takeApart(bytes.data());
    if (block.shape == Shape::Other) return;
    if (loan == Loan::Ends) query.target.chooseIndices(block);
    if (loan == Loan::Indices) query.target.chooseEnds(block);
    format_.putTogether(block, bytes.data());
  }
  consider(bytes, query.position - lender, query, best);
}

void PartOptimizer::considerOffers(const Query& query, Choice& best) {
  offers_.clear();
  for (const Lenders& lenders : lenders_) lenders.search(query, best.cost * kEstimateSlack, offers_);
  for (int tried = 0; tried < tries_ && !offers_.empty(); ++tried) {
    const auto offer = std::ranges::min_element(offers_, {}, &Offer::estimate);
    if (offer->estimate >= best.cost * kEstimateSlack) return;
    considerLoan(offer->loan, offer->position, query, best);
    offers_.erase(offer);
  }
}

void PartOptimizer::optimize(const Texels& source, float errorPerBit) {
  const Target target(source, format_);
  const Query query{target, rate_.position(), errorPerBit};
  Choice best{bytesAt(query.position)};
  const float ownError = target.errorOf(format_.decode(best.bytes.data()));
  best.cost = ownError + query.errorPerBit * rate_.bitsOf(size_, 0);

  // To go on with the repeat that is open costs next to nothing.
  if (const int distance = rate_.openDistance();
      distance > 0 && distance % blockBytes_ == 0 && distance <= query.position) {
    considerLoan(Loan::Whole, query.position - distance, query, best);
    considerLoan(Loan::Ends, query.position - distance, query, best);
  }
  if (best.cost > ownError + query.errorPerBit * kRepeatBits) considerOffers(query, best);

  std::memcpy(stream_ + query.position, best.bytes.data(), size_);
  rate_.accept(size_, best.distance);
  remember(query.position);
}

void PartOptimizer::remember(int position) {
  const BlockLines block = format_.takeApart(stream_ + position);
  for (Lenders& lenders : lenders_) lenders.remember(stream_ + position, block, position);
}

}  // namespace texelkit::bc
