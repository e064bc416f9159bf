#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace texelkit {

// The values of both enums are public: lib/enums.ts has the same.
enum class Layout : uint8_t { Undefined, R, G, B, A, RG, RGB, RGBA, BGR, BGRA, ABGR, Lum, LumA };

enum class ComponentType : uint8_t {
  Undefined,
  UInt8Norm,
  UInt8Int,
  SInt8Norm,
  SInt8Int,
  UInt16Norm,
  UInt16Int,
  SInt16Norm,
  SInt16Int,
  Float16,
  UInt32Norm,
  UInt32Int,
  SInt32Norm,
  SInt32Int,
  Float32,
  UInt64Norm,
  UInt64Int,
  SInt64Norm,
  SInt64Int,
  Float64,
};

// R, G, B and A are also the indices into a Color.
enum class Channel : uint8_t { R, G, B, A, Lum };

// How a component sits in memory, whatever it stands for.
enum class Storage : uint8_t { U8, I8, U16, I16, U32, I32, U64, I64, F16, F32, F64 };

// Real values, in RGBA order.
using Color = std::array<double, 4>;

constexpr int kMaxPixelBytes = 32;

struct LayoutInfo {
  const char* name;
  int count;
  std::array<Channel, 4> channels;

  // The stored position of a channel, or -1.
  constexpr int indexOf(Channel channel) const {
    for (int i = 0; i < count; ++i) {
      if (channels[i] == channel) return i;
    }
    return -1;
  }
};

struct TypeInfo {
  const char* name;
  Storage storage;
  int bytes;
  bool isFloat;
  bool isSigned;
  bool isNormalized;

  // The largest code of an integer type.
  constexpr uint64_t maxCode() const { return ~uint64_t{0} >> (64 - 8 * bytes + (isSigned ? 1 : 0)); }
  // The code that stands for 1.
  constexpr uint64_t unitCode() const { return isNormalized ? maxCode() : 1; }
  constexpr double unit() const { return static_cast<double>(unitCode()); }
  // The lowest code with a value of its own: -128 and -127 both stand for -1 in SInt8_Norm.
  constexpr int64_t minCode() const {
    return isSigned ? -static_cast<int64_t>(maxCode()) - !isNormalized : 0;
  }
  // Doubles cannot hold every value of such a type.
  constexpr bool isInteger64() const { return bytes == 8 && !isFloat; }
  // Floats hold every value of such a type.
  constexpr bool fitsFloat() const { return bytes <= 2 || storage == Storage::F32; }
};

inline constexpr std::array<LayoutInfo, 13> kLayouts = [] {
  using enum Channel;
  return std::array<LayoutInfo, 13>{{
      {"Undefined", 0, {}},
      {"R", 1, {R}},
      {"G", 1, {G}},
      {"B", 1, {B}},
      {"A", 1, {A}},
      {"RG", 2, {R, G}},
      {"RGB", 3, {R, G, B}},
      {"RGBA", 4, {R, G, B, A}},
      {"BGR", 3, {B, G, R}},
      {"BGRA", 4, {B, G, R, A}},
      {"ABGR", 4, {A, B, G, R}},
      {"Lum", 1, {Lum}},
      {"LumA", 2, {Lum, A}},
  }};
}();

inline constexpr std::array<TypeInfo, 20> kTypes{{
    {"Undefined", Storage::U8, 0, false, false, false},
    {"UInt8_Norm", Storage::U8, 1, false, false, true},
    {"UInt8_Int", Storage::U8, 1, false, false, false},
    {"SInt8_Norm", Storage::I8, 1, false, true, true},
    {"SInt8_Int", Storage::I8, 1, false, true, false},
    {"UInt16_Norm", Storage::U16, 2, false, false, true},
    {"UInt16_Int", Storage::U16, 2, false, false, false},
    {"SInt16_Norm", Storage::I16, 2, false, true, true},
    {"SInt16_Int", Storage::I16, 2, false, true, false},
    {"Float16", Storage::F16, 2, true, true, false},
    {"UInt32_Norm", Storage::U32, 4, false, false, true},
    {"UInt32_Int", Storage::U32, 4, false, false, false},
    {"SInt32_Norm", Storage::I32, 4, false, true, true},
    {"SInt32_Int", Storage::I32, 4, false, true, false},
    {"Float32", Storage::F32, 4, true, true, false},
    {"UInt64_Norm", Storage::U64, 8, false, false, true},
    {"UInt64_Int", Storage::U64, 8, false, false, false},
    {"SInt64_Norm", Storage::I64, 8, false, true, true},
    {"SInt64_Int", Storage::I64, 8, false, true, false},
    {"Float64", Storage::F64, 8, true, true, false},
}};

constexpr const LayoutInfo& info(Layout layout) { return kLayouts[static_cast<size_t>(layout)]; }
constexpr const TypeInfo& info(ComponentType type) { return kTypes[static_cast<size_t>(type)]; }

struct PixelFormat {
  Layout layout = Layout::Undefined;
  ComponentType type = ComponentType::Undefined;

  constexpr int channels() const { return info(layout).count; }
  constexpr size_t componentBytes() const { return static_cast<size_t>(info(type).bytes); }
  constexpr size_t pixelBytes() const { return channels() * componentBytes(); }
  // The stored position of alpha, or -1.
  constexpr int alphaIndex() const { return info(layout).indexOf(Channel::A); }
  constexpr bool hasAlpha() const { return alphaIndex() >= 0; }
  // Takes what is Undefined here from `other`.
  constexpr PixelFormat orElse(PixelFormat other) const {
    return {layout == Layout::Undefined ? other.layout : layout,
            type == ComponentType::Undefined ? other.type : type};
  }
  std::string name() const { return std::string(info(layout).name) + "_" + info(type).name; }

  bool operator==(const PixelFormat&) const = default;
};

}  // namespace texelkit
