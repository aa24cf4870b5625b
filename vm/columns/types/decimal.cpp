#include "columns/types/decimal.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <ranges>

#include "columns/bits.hpp"
#include "value/number_text.hpp"

namespace reckon::detail::columns {
namespace {

__extension__ using DoubleWord = unsigned __int128;

/// An integer in two's complement, from its lowest word.
class WideInteger {
 public:
  explicit WideInteger(std::int64_t value = 0) noexcept {
    words_.fill(value < 0 ? kAllBits : 0);
    words_[0] = static_cast<Word>(value);
  }
  WideInteger(const char* element, std::size_t width) noexcept
      : WideInteger(static_cast<signed char>(element[width - 1]) < 0 ? -1 : 0) {
    std::memcpy(words_.data(), element, width);
  }

  void write(char* element, std::size_t width) const noexcept {
    std::memcpy(element, words_.data(), width);
  }
  bool operator==(const WideInteger&) const = default;
  bool is_negative() const noexcept { return static_cast<std::int64_t>(words_.back()) < 0; }
  std::int64_t lowest_word() const noexcept { return static_cast<std::int64_t>(words_[0]); }

  void negate() noexcept {
    for (Word& word : words_) {
      word = ~word;
    }
    multiply_and_add(1, 1);
  }
  void multiply_and_add(Word factor, Word carry) noexcept {
    for (Word& word : words_) {
      const DoubleWord product = DoubleWord{word} * factor + carry;
      word = static_cast<Word>(product);
      carry = static_cast<Word>(product >> kWordBits);
    }
  }
  /// Takes it as unsigned, and gives the remainder.
  Word divide(Word divisor) noexcept {
    Word rest = 0;
    for (Word& word : std::views::reverse(words_)) {
      if (rest != 0 || word != 0) {
        const DoubleWord dividend = DoubleWord{rest} << kWordBits | word;
        word = static_cast<Word>(dividend / divisor);
        rest = static_cast<Word>(dividend) - word * divisor;
      }
    }
    return rest;
  }

 private:
  std::array<Word, 4> words_;
};

constexpr std::size_t kDigitsPerWord = 19;
constexpr Word kWordOfDigits = 10'000'000'000'000'000'000U;
/// Holds a sign, the digits of 256 bits, and the zeros of the largest scale.
using SpellingBuffer = std::array<char, 512>;

/// The decimal as a JSON number, without zeros at the end of its fraction.
std::string_view spell(WideInteger integer, int scale, SpellingBuffer& buffer) noexcept {
  constexpr std::size_t kRoomForTrailingZeros = 160;
  const bool is_negative = integer.is_negative();
  if (is_negative) {
    integer.negate();
  }
  char* end = buffer.data() + buffer.size() - kRoomForTrailingZeros;
  char* begin = end;
  do {
    Word digits = integer.divide(kWordOfDigits);
    const bool is_last = integer == WideInteger{};
    for (std::size_t count = 0; is_last ? digits != 0 : count < kDigitsPerWord; ++count) {
      *--begin = static_cast<char>('0' + digits % 10);
      digits /= 10;
    }
  } while (integer != WideInteger{});
  if (begin == end) {
    return "0";
  }
  for (; scale > 0 && end[-1] == '0'; --scale) {
    --end;
  }
  if (scale > 0) {
    while (end - begin <= scale) {
      *--begin = '0';
    }
    *std::copy(begin, end - scale, begin - 1) = '.';
    --begin;
  }
  end = std::fill_n(end, std::max(-scale, 0), '0');
  begin[-1] = '-';
  return {begin - (is_negative ? 1 : 0), end};
}

[[gnu::noinline]] Value read_long_decimal(const WideInteger& integer, int scale, Arena& arena) {
  SpellingBuffer buffer;
  const std::string_view spelling = spell(integer, scale, buffer);
  const Value number = scale == 0 ? *parse_number(spelling) : Value{*parse_double(spelling)};
  return is_integer(number) || spelling.size() <= kDigitsOfDouble
             ? number
             : with_spelling(arena, Raw::real(number), spelling);
}

[[gnu::noinline]] Written write_digits(const Type& type, std::string_view text,
                                       char* element) noexcept {
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  std::string_view power = text.substr(std::min(mantissa.size() + 1, text.size()));
  power.remove_prefix(power.starts_with('+') ? 1 : 0);
  std::int32_t exponent = 0;
  if (!power.empty() && std::from_chars(power.begin(), power.end(), exponent).ec != std::errc{}) {
    return Written::NotAtAll;
  }
  // The number of digits, from the current one, that stand before the type's last place.
  std::int64_t wanted = std::ssize(mantissa.substr(0, mantissa.find('.'))) + exponent + type.scale;
  WideInteger integer;
  int digits = 0;
  bool is_all_nines = true;
  const auto append = [&](char digit) {
    digits += digits > 0 || digit != '0' ? 1 : 0;
    is_all_nines &= digits == 0 || digit == '9';
    integer.multiply_and_add(10, static_cast<Word>(digit - '0'));
  };
  bool rounds_up = false;
  bool is_exact = true;
  for (const char digit : mantissa) {
    if (digit == '.') {
      continue;
    }
    if (wanted > 0) {
      append(digit);
    } else {
      rounds_up |= wanted == 0 && digit >= '5';
      is_exact &= digit == '0';
    }
    --wanted;
  }
  for (; wanted > 0 && digits > 0 && digits <= type.precision; --wanted) {
    append('0');
  }
  if (digits + (rounds_up && is_all_nines ? 1 : 0) > type.precision) {
    return Written::NotAtAll;
  }
  integer.multiply_and_add(1, rounds_up ? 1 : 0);
  if (is_negative) {
    integer.negate();
  }
  integer.write(element, type.width);
  return is_exact ? Written::Exactly : Written::Rounded;
}

}  // namespace

Value read_decimal(const Type& type, const char* element, Arena& arena) {
  const WideInteger integer{element, type.width};
  const std::int64_t units = integer.lowest_word();
  if (integer == WideInteger{units}) [[likely]] {
    if (type.scale == 0) {
      return units;
    }
    if (units > -kFirstLongDecimal && units < kFirstLongDecimal && has_exact_scale(type)) {
      return static_cast<double>(units) / kExactPowersOfTen[static_cast<std::size_t>(type.scale)];
    }
  }
  return read_long_decimal(integer, type.scale, arena);
}

Written write_decimal(const Type& type, Value number, char* element) noexcept {
  const double real = number.as_double();
  if (!std::isfinite(real)) {
    return Written::NotAtAll;
  }
  const std::string_view spelling = spelling_of(number);
  if (spelling.empty() && has_exact_scale(type)) {
    const double scale = kExactPowersOfTen[static_cast<std::size_t>(type.scale)];
    const double scaled = real * scale;
    const auto digits = static_cast<std::size_t>(std::min(type.precision, kDigitsOfDouble));
    if (std::fabs(scaled) < kExactPowersOfTen[digits] - 1) {
      const auto units = static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
      if (static_cast<double>(units) / scale == real) {
        WideInteger{units}.write(element, type.width);
        return Written::Exactly;
      }
    }
  }
  NumberBuffer buffer;
  return write_digits(type, spelling.empty() ? format_number(number, buffer) : spelling, element);
}

}  // namespace reckon::detail::columns
