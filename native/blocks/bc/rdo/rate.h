// Estimates how many bits a compressor of the LZ77 family spends on the next bytes of a stream.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace texelkit::bc {

// As far as deflate looks back.
constexpr int kWindowBytes = 32000;
// What a repeat costs besides the logarithm of its distance.
constexpr float kRepeatBits = 7;

// Linear between the powers of two, so that it is the same everywhere.
inline float roughLog2(int value) {
  return static_cast<float>(std::bit_cast<int32_t>(static_cast<float>(value))) / (1 << 23) - 127;
}

class RateModel {
 public:
  explicit RateModel(const uint8_t* stream);

  int position() const { return position_; }
  // How far back the repeat lies that the stream ends with, or 0.
  int openDistance() const { return openDistance_; }

  // Of the `count` bytes that stand in the stream at `position()`. They may repeat those `hint` bytes before.
  float bitsOf(int count, int hint) const { return parse(count, hint).bits; }
  // Moves on past them.
  void accept(int count, int hint);

 private:
  struct Parse {
    float bits = 0;
    int openDistance = 0;
    uint32_t literals = 0;  // one bit per byte
  };

  Parse parse(int count, int hint) const;
  int repeatLength(int at, int end, int distance) const;
  size_t slotOf(int at) const;
  void priceLiterals();

  const uint8_t* stream_;
  int position_ = 0;
  int openDistance_ = 0;
  // By the hash of four bytes, where they last stood.
  std::vector<int> latest_;
  std::array<int, 256> literalCounts_{};
  std::array<float, 256> literalBits_{};
};

}  // namespace texelkit::bc
