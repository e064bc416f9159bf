#include "blocks/packed/encode.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/packed/encode.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace texelkit::HWY_NAMESPACE {
namespace {

template <class W>
struct Packer {
  using D = hn::ScalableTag<W>;
  using U = hn::RebindToUnsigned<D>;
  using V = hn::Vec<D>;
  using Bits = hn::Vec<U>;

  static constexpr int kFraction = std::numeric_limits<W>::digits - 1;
  static constexpr int kBias = std::numeric_limits<W>::max_exponent - 1;

  static HWY_INLINE Bits bits(uint64_t value) { return hn::Set(U(), static_cast<hn::TFromD<U>>(value)); }
  static HWY_INLINE V powerOfTwo(Bits biased) { return hn::BitCast(D(), hn::ShiftLeft<kFraction>(biased)); }

  static HWY_INLINE V limited(V v, W largest) {
    return hn::Min(hn::IfThenElseZero(v > hn::Zero(D()), v), hn::Set(D(), largest));
  }

  // Adding a large power of two rounds to whole units, ties to even, and leaves their count in the low bits.
  static HWY_INLINE Bits countUnits(V v, V power) {
    return hn::BitCast(U(), v + power) - hn::BitCast(U(), power);
  }

  // A float with five bits of exponent and no sign.
  template <int kBits>
  static HWY_INLINE Bits smallFloat(V value) {
    const V v = limited(value, 65536 - (32768 >> kBits));
    const Bits exponent = hn::ShiftRight<kFraction>(hn::BitCast(U(), hn::Max(v, hn::Set(D(), 0x1p-14))));
    return hn::ShiftLeft<kBits>(exponent - bits(kBias - 14)) +
           countUnits(v, powerOfTwo(exponent + bits(kFraction - kBits)));
  }

  static HWY_INLINE Bits r11g11b10(V red, V green, V blue) {
    return smallFloat<6>(red) | hn::ShiftLeft<11>(smallFloat<6>(green)) |
           hn::ShiftLeft<22>(smallFloat<5>(blue));
  }

  // Ties round up, as the format's specification has it.
  static HWY_INLINE Bits rgb9e5(V red, V green, V blue) {
    constexpr W kLargest = 65408;
    const V rgb[3] = {limited(red, kLargest), limited(green, kLargest), limited(blue, kLargest)};
    const V brightest = hn::Max(hn::Max(rgb[0], rgb[1]), hn::Max(rgb[2], hn::Set(D(), 0x1p-16)));
    // Half a unit carries into the exponent if nine bits would round up to 512.
    const Bits rounded = hn::BitCast(U(), brightest) + bits(uint64_t{1} << (kFraction - 9));
    const Bits exponent = hn::ShiftRight<kFraction>(rounded) - bits(kBias - 16);
    const V toHalfUnits = powerOfTwo(bits(kBias + 25) - exponent);
    Bits word = hn::ShiftLeft<27>(exponent);
    for (int c = 0; c < 3; ++c) {
      const Bits halves = countUnits(hn::Floor(rgb[c] * toHalfUnits), powerOfTwo(bits(kBias + kFraction)));
      word |= hn::ShiftLeftSame(hn::ShiftRight<1>(halves + bits(1)), 9 * c);
    }
    return word;
  }
};

template <class W, bool kSharesExponent>
void encodeRow(const packed::Rgb<W>* texels, uint32_t* words, size_t count) {
  using P = Packer<W>;
  using D = typename P::D;
  mapArray<kLanes<D>>(texels, words, count, [](const packed::Rgb<W>* in, uint32_t* out) HWY_ATTR {
    hn::Vec<D> red;
    hn::Vec<D> green;
    hn::Vec<D> blue;
    hn::LoadInterleaved3(D(), reinterpret_cast<const W*>(in), red, green, blue);
    const auto word = kSharesExponent ? P::rgb9e5(red, green, blue) : P::r11g11b10(red, green, blue);
    const hn::Rebind<uint32_t, D> narrow;
    if constexpr (std::is_same_v<W, float>) {
      hn::StoreU(word, narrow, out);
    } else {
      hn::StoreU(hn::TruncateTo(narrow, word), narrow, out);
    }
  });
}

packed::RowEncoder makeRgb9e5() { return {encodeRow<float, true>, encodeRow<double, true>}; }
packed::RowEncoder makeR11g11b10() { return {encodeRow<float, false>, encodeRow<double, false>}; }

}  // namespace
}  // namespace texelkit::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace texelkit {
namespace {
TEXELKIT_EXPORT_KERNELS(packed::RowEncoder, chosenRgb9e5, makeRgb9e5)
TEXELKIT_EXPORT_KERNELS(packed::RowEncoder, chosenR11g11b10, makeR11g11b10)
}  // namespace

const packed::RowEncoder& packed::rgb9e5Encoder() { return chosenRgb9e5(); }
const packed::RowEncoder& packed::r11g11b10Encoder() { return chosenR11g11b10(); }

}  // namespace texelkit
#endif
