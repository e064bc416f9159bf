#pragma once

#include <algorithm>
#include <cstdint>
#include <ostream>

namespace texelkit {

// Keeps coordinates, and a kernel's reach beyond them, well inside an int.
constexpr int kMaxSide = 1 << 28;

struct Size {
  int width = 0;
  int height = 0;

  constexpr uint64_t pixels() const { return static_cast<uint64_t>(width) * static_cast<uint64_t>(height); }
  // The size of a mip level: halved, rounded down, at least 1.
  constexpr Size mipLevel(int level) const {
    return {std::max(1, width >> level), std::max(1, height >> level)};
  }
  bool operator==(const Size&) const = default;
};

inline std::ostream& operator<<(std::ostream& out, Size size) {
  return out << size.width << 'x' << size.height;
}

struct Rect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  constexpr int right() const { return x + width; }
  constexpr int bottom() const { return y + height; }
  constexpr Size size() const { return {width, height}; }
  constexpr bool empty() const { return width <= 0 || height <= 0; }
  bool operator==(const Rect&) const = default;

  // The part of a rectangle, which may lie anywhere, that is inside this one.
  constexpr Rect clip(int64_t left, int64_t top, int64_t w, int64_t h) const {
    const int64_t x0 = std::clamp<int64_t>(left, x, right());
    const int64_t y0 = std::clamp<int64_t>(top, y, bottom());
    const int64_t x1 = std::clamp<int64_t>(left + w, x0, right());
    const int64_t y1 = std::clamp<int64_t>(top + h, y0, bottom());
    return {static_cast<int>(x0), static_cast<int>(y0), static_cast<int>(x1 - x0), static_cast<int>(y1 - y0)};
  }
  constexpr Rect clip(const Rect& other) const { return clip(other.x, other.y, other.width, other.height); }
};

constexpr Rect frameOf(Size size) { return {0, 0, size.width, size.height}; }

template <class T>
constexpr T divideRoundingUp(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
constexpr T roundUp(T value, T multiple) {
  return divideRoundingUp(value, multiple) * multiple;
}

}  // namespace texelkit
