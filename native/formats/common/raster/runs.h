// Splits a row into runs and literals, for the run-length coders.
#pragma once

#include <cstddef>

namespace texelkit {

struct RunLimits {
  size_t shortestRun;  // that is worth ending a literal for
  size_t longestRun;
  size_t longestLiteral;
};

// `same(i, j)` compares two items. `emit(isRun, first, count)` gets the packets in order.
template <class Same, class Emit>
void splitIntoRuns(size_t count, RunLimits limits, const Same& same, const Emit& emit) {
  size_t literal = 0;
  const auto flushUpTo = [&](size_t end) {
    while (literal < end) {
      const size_t length = end - literal < limits.longestLiteral ? end - literal : limits.longestLiteral;
      emit(false, literal, length);
      literal += length;
    }
  };
  for (size_t i = 0, run = 0; i < count; i += run) {
    run = 1;
    while (i + run < count && run < limits.longestRun && same(i, i + run)) ++run;
    if (run < limits.shortestRun) continue;
    flushUpTo(i);
    emit(true, i, run);
    literal = i + run;
  }
  flushUpTo(count);
}

}  // namespace texelkit
