// Numbers from text and text from numbers, whatever the locale.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "value/arena.hpp"
#include "value/raw.hpp"

namespace reckon::detail {

constexpr bool is_digit(char byte) noexcept { return byte >= '0' && byte <= '9'; }

/// All of `text` as a decimal: an optional sign, digits with an optional point, and an optional
/// exponent. One that is too large is infinite, and one that is too small is zero.
std::optional<double> parse_double(std::string_view text) noexcept;

/// The same, but exact where `text` is an integer that fits 64 bits.
std::optional<Value> parse_number(std::string_view text) noexcept;

/// The integer that a double equals, if int64 has one.
constexpr std::optional<std::int64_t> exact_integer(double number) noexcept {
  if (number >= -0x1p63 && number < 0x1p63) {
    const auto integer = static_cast<std::int64_t>(number);
    if (static_cast<double>(integer) == number) {
      return integer;
    }
  }
  return std::nullopt;
}

/// An Int if the double is whole and fits, or else the double.
constexpr Value integer_if_whole(double number) noexcept {
  const std::optional<std::int64_t> integer = exact_integer(number);
  return integer ? Value{*integer} : Value{number};
}

/// A double that prints with the digits of `spelling`, which is a JSON number.
Value with_spelling(Arena& arena, double number, std::string_view spelling);
/// Empty if the number remembers none.
std::string_view spelling_of(Value number) noexcept;

/// Whether the shortest form would be this very text, which saves working it out.
bool is_shortest_form(std::string_view spelling, double number) noexcept;

using NumberBuffer = std::array<char, 32>;

/// The shortest digits that read back, laid out as in ECMAScript, or the number's own spelling if a
/// double cannot hold its digits. Non-finite numbers are Infinity, -Infinity and NaN.
std::string_view format_number(Value number, NumberBuffer& buffer) noexcept;

}  // namespace reckon::detail
