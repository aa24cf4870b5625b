// The two steps of the elementary functions that need more digits than two doubles hold.
#pragma once

#include <cstdint>

namespace reckon::detail::elementary {

/// The same as std::fma. Without the instruction, the C library's is many times slower, because it
/// changes the rounding mode.
double emulated_fma(double a, double b, double c);

/// Some right angles, and a rest, head + tail, of at most an eighth of a turn either way.
struct LargeAngle {
  std::uint64_t quadrant;
  double head;
  double tail;
};

/// The angle is finite, and its magnitude is at least 1.
LargeAngle reduce_large_angle(double radians);

}  // namespace reckon::detail::elementary
