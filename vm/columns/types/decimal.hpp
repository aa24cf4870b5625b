// Arrow's decimals, which are integers of `width` bytes that count units of their last place.
#pragma once

#include <array>
#include <cstdint>

#include "columns/types/type.hpp"
#include "value/arena.hpp"

namespace reckon::detail::columns {

/// A decimal of this many digits survives the trip through a double.
constexpr int kDigitsOfDouble = 15;
constexpr std::int64_t kFirstLongDecimal = 1'000'000'000'000'000;

/// The powers of ten that a double holds exactly. Dividing a short decimal's integer by one of them
/// rounds once, and so gives the nearest double.
inline constexpr auto kExactPowersOfTen = [] {
  std::array<double, 23> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) {
    powers[index] = powers[index - 1] * 10;
  }
  return powers;
}();

constexpr bool has_exact_scale(const Type& type) noexcept {
  return type.scale >= 0 && type.scale < std::ssize(kExactPowersOfTen);
}

/// The nearest double, or an integer if the scale is 0 and it fits 64 bits. A double that does not
/// hold all digits keeps them as its spelling, so that a copy is exact.
Value read_decimal(const Type& type, const char* element, Arena& arena);

enum class Written : std::uint8_t { Exactly, Rounded, NotAtAll };

/// Rounds the digits that the number prints with, and takes halves away from zero.
Written write_decimal(const Type& type, Value number, char* element) noexcept;

}  // namespace reckon::detail::columns
