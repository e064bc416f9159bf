#include "formats/tiff/predictor.h"

namespace texelkit::tiff {
namespace {

template <class T>
void subtract(T* values, size_t count, size_t stride) {
  for (size_t i = count; i-- > stride;) values[i] = static_cast<T>(values[i] - values[i - stride]);
}

// A channel at a time keeps the sum in a register.
template <class T>
void accumulate(T* values, size_t count, size_t stride) {
  for (size_t channel = 0; channel < stride; ++channel) {
    T sum = 0;
    for (size_t i = channel; i < count; i += stride) values[i] = sum = static_cast<T>(sum + values[i]);
  }
}

template <class Action>
void asIntegers(uint8_t* row, size_t sampleBytes, Action action) {
  if (sampleBytes == 1) action(row);
  if (sampleBytes == 2) action(reinterpret_cast<uint16_t*>(row));
  if (sampleBytes == 4) action(reinterpret_cast<uint32_t*>(row));
  if (sampleBytes == 8) action(reinterpret_cast<uint64_t*>(row));
}

// The float predictor has the samples' highest bytes first, then their next, and so on.
template <class Move>
void forEachByte(RowShape shape, Move move) {
  for (size_t byte = 0; byte < shape.sampleBytes; ++byte) {
    const size_t plane = (shape.sampleBytes - 1 - byte) * shape.samples;
    for (size_t i = 0; i < shape.samples; ++i) move(i * shape.sampleBytes + byte, plane + i);
  }
}

}  // namespace

void applyPredictor(Predictor predictor, RowShape shape, uint8_t* row, uint8_t* scratch) {
  if (predictor == Predictor::Horizontal) {
    asIntegers(row, shape.sampleBytes, [=](auto* values) { subtract(values, shape.samples, shape.stride); });
  } else if (predictor == Predictor::Float) {
    std::memcpy(scratch, row, shape.bytes());
    forEachByte(shape, [=](size_t interleaved, size_t planar) { row[planar] = scratch[interleaved]; });
    subtract(row, shape.bytes(), shape.stride);
  }
}

void undoPredictor(Predictor predictor, RowShape shape, uint8_t* row, uint8_t* scratch) {
  if (predictor == Predictor::Horizontal) {
    asIntegers(row, shape.sampleBytes,
               [=](auto* values) { accumulate(values, shape.samples, shape.stride); });
  } else if (predictor == Predictor::Float) {
    accumulate(row, shape.bytes(), shape.stride);
    std::memcpy(scratch, row, shape.bytes());
    forEachByte(shape, [=](size_t interleaved, size_t planar) { row[interleaved] = scratch[planar]; });
  }
}

}  // namespace texelkit::tiff
