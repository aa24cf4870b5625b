// Numbers as spreadsheets write them, with either decimal mark and with thousands separators.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "json/tokens.hpp"
#include "reckon/internal/text.hpp"
#include "reckon/value.hpp"

namespace reckon::io {

/// How a column writes its numbers.
enum class NumberStyle : std::uint8_t {
  Point,      ///< 1,250.5
  Comma,      ///< 1.250,5
  Plain,      ///< 1250.5 only: the column holds things such as addresses or lists.
  Undecided,  ///< Each cell must settle it by itself.
  /// 1.250 has a decimal point, as is usual unless semicolons separate the cells. A cell that may
  /// have a decimal comma is ambiguous.
  ProbablyPoint,
  /// As Point, but only other columns show it. A cell that must have a decimal comma is ambiguous.
  BorrowedPoint,
  Text,  ///< No cell is a number, nor a bool.
};

/// Rewrites `text` as a JSON number, if it is a number in the style Point, Comma or Plain.
bool normalize_number(std::string_view text, NumberStyle style, std::string& json);

enum class NumberReading : std::uint8_t { Text, Number, Ambiguous };

/// As normalize_number(), for any style.
NumberReading read_number(std::string_view text, NumberStyle style, std::string& json);

/// Digits with a zero before them, such as 09 or 01234.
bool is_padded(std::string_view text);
/// A plus and many digits.
bool is_phone_number(std::string_view text);

struct ShortNumberMarks {
  char decimal = '.';  ///< Zero if only integers are read.
  /// Whether a cell such as 1.250 needs a closer look.
  bool refuses_three_places = false;
};

/// 9 to 16 digits, as ids and Unix times have, in two words. The text must lie in a ByteBuffer.
[[gnu::always_inline]] inline bool read_long_integer(std::string_view text, Value& number) {
  constexpr std::uint64_t kOnes = 0x0101'0101'0101'0101;
  if (text.size() <= 8 || text.size() > 16 || text.front() < '1' || text.front() > '9') {
    return false;
  }
  const char* end = text.data() + text.size();
  const std::size_t unused_bits = 8 * (16 - text.size());
  const std::uint64_t high =
      (detail::load_word<std::uint64_t>(end - 16) ^ kOnes * '0') >> unused_bits << unused_bits;
  const std::uint64_t low = detail::load_word<std::uint64_t>(end - 8) ^ kOnes * '0';
  // Adding sets the top bit of each byte that is above nine.
  if ((((high + kOnes * (0x80 - 10)) | high | (low + kOnes * (0x80 - 10)) | low) & kOnes * 0x80) !=
      0) {
    return false;
  }
  number = detail::join_digits(high) * 100'000'000 + detail::join_digits(low);
  return true;
}

/// The quick way for most cells, which must lie in a ByteBuffer: a sign, at most 15 digits and a
/// decimal mark. False for any other.
[[gnu::always_inline]] inline bool read_short_number(std::string_view text, ShortNumberMarks marks,
                                                     Value& number) {
  const char* end = text.data() + text.size();
  if (marks.refuses_three_places && text.size() > 4 && end[-4] == marks.decimal) {
    return false;
  }
  if (text.size() <= sizeof(std::uint64_t) &&
      detail::read_short_json_number(text.data(), end, number)) {
    return marks.decimal == '.' || number.kind() == Kind::Int;
  }
  if (read_long_integer(text, number)) {
    return true;
  }
  const bool negative = text.front() == '-';
  const char* first = text.data() + (negative ? 1 : 0);
  std::uint64_t digits = 0;
  const char* mark = detail::take_digits(first, digits);
  if (mark == first || (*first == '0' && mark != first + 1) ||
      text.size() >= detail::kPowersOfTen.size()) {
    return false;
  }
  if (mark != end && (*mark != marks.decimal || marks.decimal == '\0' || mark + 1 == end ||
                      detail::take_digits(mark + 1, digits) != end)) {
    return false;
  }
  const auto integer = static_cast<std::int64_t>(digits);
  if (mark == end && !(negative && integer == 0)) {
    number = negative ? -integer : integer;
    return true;
  }
  const double real =
      static_cast<double>(integer) /
      detail::kPowersOfTen[mark == end ? 0 : static_cast<std::size_t>(end - mark - 1)];
  number = negative ? -real : real;
  return true;
}

}  // namespace reckon::io
