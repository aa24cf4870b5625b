// Rounding to decimal places, for every dialect.
#pragma once

#include <array>
#include <cstdint>

#include "value/raw.hpp"

namespace reckon::detail {

enum class Rounding : std::uint8_t { HalfAway, Up, Down };

/// Rounding in binary gives the same as in decimal, and much faster, where the scaled number is so
/// far from a turning point that its own error cannot matter.
struct BinaryRounding {
  static constexpr std::array<double, 10> kScales{1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
  static constexpr double kLargestScaled = 1e12;
  static constexpr double kMargin = 0.001;

  /// What is added to the scaled number before its floor is taken, and what is added after.
  static constexpr double before(Rounding rounding) noexcept {
    return rounding == Rounding::HalfAway ? 0.5 : 0;
  }
  static constexpr double after(Rounding rounding) noexcept {
    return rounding == Rounding::Up ? 1 : 0;
  }
};

/// Rounds the decimal that a number prints as, so 1.005 to two places is 1.01. Negative places
/// round to tens, hundreds and so on. With no places after the point, the result is an integer
/// where one fits.
Value round_to_places(Value number, std::int64_t places, Rounding rounding);

}  // namespace reckon::detail
