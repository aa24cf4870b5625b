// JSON's numbers and strings, once their place in the text is known.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>

#include "value/arena.hpp"
#include "value/number_text.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {

// The number functions have no end to check: some byte that is no part of a number must follow.

inline const char* skip_digits(const char* text) noexcept {
  while (is_digit(*text)) {
    ++text;
  }
  return text;
}

/// Appends them to `digits`, which wraps.
[[gnu::always_inline]] inline const char* take_digits(const char* text,
                                                      std::uint64_t& digits) noexcept {
  for (std::uint64_t digit = 0;
       (digit = static_cast<unsigned char>(*text) - std::uint64_t{'0'}) < 10; ++text) {
    digits = digits * 10 + digit;
  }
  return text;
}

/// The end of the number that starts at `text`, or null if none does.
inline const char* skip_json_number(const char* text) noexcept {
  text += *text == '-' ? 1 : 0;
  if (!is_digit(*text)) {
    return nullptr;
  }
  text = *text == '0' ? text + 1 : skip_digits(text + 1);
  if (*text == '.') {
    if (!is_digit(text[1])) {
      return nullptr;
    }
    text = skip_digits(text + 2);
  }
  if (*text == 'e' || *text == 'E') [[unlikely]] {
    text += text[1] == '+' || text[1] == '-' ? 2 : 1;
    return is_digit(*text) ? skip_digits(text) : nullptr;
  }
  return text;
}

/// The number whose eight digits are a word's bytes, the lowest byte first.
constexpr std::int64_t join_digits(std::uint64_t word) noexcept {
  word = (word * 10 + (word >> 8U)) & 0x00FF'00FF'00FF'00FF;
  word = (word * 100 + (word >> 16U)) & 0x0000'FFFF'0000'FFFF;
  return static_cast<std::int64_t>((word * 10'000 + (word >> 32U)) & 0xFFFF'FFFF);
}

/// For text of 1 to 8 bytes that ends at `end`, of which the 8 before can be read. False unless it
/// is a number without sign or exponent. A loop over the digits would often be mispredicted.
[[gnu::always_inline]] inline bool read_short_json_number(const char* text, const char* end,
                                                          Value& number) noexcept {
  constexpr std::uint64_t kOnes = 0x0101'0101'0101'0101;
  constexpr int kLastByte = 56;
  const auto first_bit = static_cast<int>(64 - 8 * (end - text));
  const std::uint64_t word = (load_word<std::uint64_t>(end - 8) ^ kOnes * '0') >> first_bit
                                                                                      << first_bit;
  const std::uint64_t not_digits = ((word + kOnes * (0x80 - 10)) | word) & kOnes * 0x80;
  if (*text == '0' && first_bit != kLastByte && text[1] != '.') [[unlikely]] {
    return false;
  }
  if (not_digits == 0) {
    number = join_digits(word);
    return true;
  }
  const int point = std::countr_zero(not_digits) - 7;
  if ((not_digits & (not_digits - 1)) != 0 || end[point / 8 - 8] != '.' || point == first_bit ||
      point == kLastByte) [[unlikely]] {
    return false;
  }
  const std::uint64_t whole = word & ((std::uint64_t{1} << point) - 1);
  const std::uint64_t fraction = word >> (point + 8) << (point + 8);
  number = Raw::spelt(static_cast<double>(join_digits(whole << 8U | fraction)) /
                          kPowersOfTen[static_cast<std::size_t>(kLastByte - point) / 8],
                      text);
  return true;
}

/// read_json_number() for all that is not a short plain decimal.
const char* read_unusual_json_number(const char* text, Value& number) noexcept;

/// Like skip_json_number(), but also converts it. A double remembers its spelling.
[[gnu::always_inline]] inline const char* read_json_number(const char* text,
                                                           Value& number) noexcept {
  const bool negative = *text == '-';
  const char* first = text + (negative ? 1 : 0);
  std::uint64_t digits = 0;
  const char* point = take_digits(first, digits);
  const char* end = *point == '.' ? take_digits(point + 1, digits) : point;
  if (point == first || (*first == '0' && point != first + 1) || end == point + 1 ||
      end - first > std::ssize(kPowersOfTen) || (*end | 0x20) == 'e' || (negative && digits == 0))
      [[unlikely]] {
    return read_unusual_json_number(text, number);
  }
  const auto integer = static_cast<std::int64_t>(negative ? 0 - digits : digits);
  number = end == point ? Value{integer}
                        : Raw::spelt(static_cast<double>(integer) /
                                         kPowersOfTen[static_cast<std::size_t>(end - point - 1)],
                                     text);
  return end;
}

/// The content of a string that has escapes. Half a surrogate pair becomes U+FFFD.
std::optional<std::string_view> unescape_json(Arena& arena, std::string_view content);

}  // namespace reckon::detail
