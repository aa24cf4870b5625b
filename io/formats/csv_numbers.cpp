#include "formats/csv_numbers.hpp"

#include <algorithm>

namespace reckon::io {
namespace {

bool take(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits{text.begin(), std::ranges::find_if_not(text, is_digit)};
  text.remove_prefix(digits.size());
  return digits;
}

/// The thousands separator that `text` starts with, or nothing.
std::string_view group_mark(std::string_view text, NumberStyle style) {
  if (style == NumberStyle::Plain) {
    return {};
  }
  for (const std::string_view mark : {style == NumberStyle::Point ? "," : ".", " ", "'", "\u00A0",
                                      "\u202F", "\u2009", "\u2019"}) {
    if (text.starts_with(mark)) {
      return mark;
    }
  }
  return {};
}

/// Takes the groups that follow the first digits. The last has three digits; those before it have
/// three or, as in India, two.
bool take_groups(std::string_view& text, std::string_view mark, std::size_t first_size,
                 std::string& json) {
  std::size_t inner_size = 0;
  std::size_t last_size = 0;
  while (take(text, mark)) {
    if (inner_size != 0 && last_size != inner_size) {
      return false;
    }
    inner_size = last_size;
    const std::string_view group = take_digits(text);
    last_size = group.size();
    if (last_size != 3 && (last_size != 2 || mark != "," || first_size > 2)) {
      return false;
    }
    json += group;
  }
  return last_size == 3;
}

bool take_exponent(std::string_view& text, std::string& json) {
  if (!take(text, "e") && !take(text, "E")) {
    return true;
  }
  const bool negative = !take(text, "+") && take(text, "-");
  const std::string_view digits = take_digits(text);
  json += negative ? "e-" : "e";
  json += digits;
  return !digits.empty();
}

}  // namespace

bool normalize_number(std::string_view text, NumberStyle style, std::string& json) {
  if (is_phone_number(text)) {
    return false;
  }
  const bool plus = take(text, "+");
  const bool negative = !plus && (take(text, "-") || take(text, "\u2212"));
  json.clear();
  json.append(negative ? 1 : 0, '-');

  const std::string_view first = take_digits(text);
  if (first.size() > 1 && first.front() == '0') {
    return false;
  }
  json += first.empty() ? "0" : first;
  const std::string_view mark = group_mark(text, style);
  if (!mark.empty() && (first.empty() || first == "0" || first.size() > 3 ||
                        !take_groups(text, mark, first.size(), json))) {
    return false;
  }

  std::string_view fraction;
  if (take(text, style == NumberStyle::Comma ? "," : ".")) {
    fraction = take_digits(text);
    if (fraction.empty()) {
      return false;  // "1." is a rank or a list's label at least as often as a number.
    }
    json += '.';
    json += fraction;
  }
  // Without a fraction, digits in groups with plain spaces are more often a code or a phone number.
  if (fraction.empty() && (first.empty() || mark == " ")) {
    return false;
  }
  return take_exponent(text, json) && text.empty();
}

NumberReading read_number(std::string_view text, NumberStyle style, std::string& json) {
  const auto reading = [&](NumberStyle tried) {
    return normalize_number(text, tried, json) ? NumberReading::Number : NumberReading::Text;
  };
  if (style == NumberStyle::ProbablyPoint || style == NumberStyle::BorrowedPoint) {
    if (style == NumberStyle::BorrowedPoint && normalize_number(text, NumberStyle::Point, json)) {
      return NumberReading::Number;
    }
    // To accept a decimal comma would give one column both marks.
    const bool has_decimal_comma = text.find(',') != std::string_view::npos &&
                                   normalize_number(text, NumberStyle::Comma, json);
    return has_decimal_comma ? NumberReading::Ambiguous : reading(NumberStyle::Point);
  }
  if (style != NumberStyle::Undecided) {
    return reading(style);
  }
  std::string with_comma;
  if (!normalize_number(text, NumberStyle::Comma, with_comma)) {
    return reading(NumberStyle::Point);
  }
  if (normalize_number(text, NumberStyle::Point, json) && json != with_comma) {
    return NumberReading::Ambiguous;
  }
  json = with_comma;
  return NumberReading::Number;
}

bool is_padded(std::string_view text) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  return text.size() > 1 && text.front() == '0' && std::ranges::all_of(text, is_digit);
}

bool is_phone_number(std::string_view text) {
  constexpr std::size_t kFewestDigits = 7;
  return text.size() > kFewestDigits && text.front() == '+' &&
         std::ranges::all_of(text.substr(1), is_digit);
}

}  // namespace reckon::io
