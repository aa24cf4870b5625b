#include "library/rounding.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "value/number_text.hpp"

namespace reckon::detail {
namespace {

// Beyond the exponent of any double, on either side.
constexpr std::int64_t kMostPlaces = 400;

/// digits * 10^exponent
struct Decimal {
  bool negative = false;
  std::uint64_t digits = 0;
  std::int64_t exponent = 0;
};

Decimal shortest_decimal(Value number) {
  if (is_integer(number)) {
    const bool negative = number.as_double() < 0;
    return {negative, negative ? 0 - Raw::payload(number) : Raw::payload(number), 0};
  }
  NumberBuffer buffer;
  const double real = Raw::real(number);
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), std::fabs(real), std::chars_format::scientific)
          .ptr;
  Decimal decimal{std::signbit(real), 0, 1};
  const char* cursor = buffer.data();
  for (; *cursor != 'e'; ++cursor) {
    if (is_digit(*cursor)) {
      decimal.digits = decimal.digits * 10 + static_cast<std::uint64_t>(*cursor - '0');
      --decimal.exponent;
    }
  }
  std::int64_t power = 0;
  std::from_chars(cursor + (cursor[1] == '+' ? 2 : 1), end, power);
  decimal.exponent += power;
  return decimal;
}

Value to_number(Decimal decimal) {
  constexpr std::int64_t kMostZeros = 19;
  constexpr std::size_t kMostDigits = 20;
  std::array<char, 64> buffer;
  char* out = std::fill_n(buffer.data(), decimal.negative ? 1 : 0, '-');
  out = std::to_chars(out, out + kMostDigits, decimal.digits).ptr;
  if (decimal.exponent >= 0 && (decimal.exponent <= kMostZeros || decimal.digits == 0)) {
    out = std::fill_n(out, std::min(decimal.exponent, kMostZeros), '0');
  } else {
    *out++ = 'e';
    out = std::to_chars(out, buffer.end(), decimal.exponent).ptr;
  }
  return parse_number({buffer.data(), out}).value_or(Value{});
}

std::optional<double> round_if_clear(double number, std::int64_t places, Rounding rounding) {
  using Binary = BinaryRounding;
  if (places <= 0 || places >= std::ssize(Binary::kScales)) {
    return std::nullopt;
  }
  const double scale = Binary::kScales[static_cast<std::size_t>(places)];
  const double shifted = number * scale + Binary::before(rounding);
  const double below = std::floor(shifted);
  if (!(std::fabs(shifted) < Binary::kLargestScaled && shifted - below > Binary::kMargin &&
        shifted - below < 1 - Binary::kMargin)) {
    return std::nullopt;
  }
  return (below + Binary::after(rounding)) / scale;
}

}  // namespace

Value round_to_places(Value number, std::int64_t places, Rounding rounding) {
  if (number.kind() == Kind::Double) {
    const double real = Raw::real(number);
    if (!std::isfinite(real)) {
      return real;
    }
    if (const std::optional<double> rounded = round_if_clear(real, places, rounding)) {
      return *rounded;
    }
  }
  places = std::clamp(places, -kMostPlaces, kMostPlaces);
  Decimal decimal = shortest_decimal(number);
  if (decimal.exponent >= -places) {
    return places <= 0 && number.kind() == Kind::Double ? integer_if_whole(Raw::real(number))
                                                        : number;
  }
  std::uint64_t first_dropped = 0;
  bool any_dropped = false;
  for (; decimal.exponent < -places; ++decimal.exponent, decimal.digits /= 10) {
    first_dropped = decimal.digits % 10;
    any_dropped |= first_dropped != 0;
  }
  const bool away = rounding == Rounding::HalfAway
                        ? first_dropped >= 5
                        : any_dropped && decimal.negative == (rounding == Rounding::Down);
  decimal.digits += away ? 1 : 0;
  decimal.negative &= decimal.digits != 0;
  return to_number(decimal);
}

}  // namespace reckon::detail
