#include "formats/csv_cells.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "formats/csv_scanner.hpp"

namespace reckon::io {
namespace {

bool may_be_number(std::string_view text) { return !text.empty() && is_digit(text.back()); }

bool has(std::string_view text, char byte) { return text.find(byte) != std::string_view::npos; }

/// Whether a code is digits that a number can stand for exactly.
bool counts_as_number(std::string_view text, NumberStyle style) {
  constexpr std::size_t kMostDigits = 18;
  const bool has_doubtful_point =
      has(text, '.') && (style == NumberStyle::Comma || style == NumberStyle::Undecided);
  if (!may_be_number(text) || text.size() > kMostDigits || is_phone_number(text) ||
      has_doubtful_point) {
    return false;
  }
  const std::optional<Value> number = detail::parse_number(text);
  return number && std::isfinite(number->as_double());
}

}  // namespace

CellReader::CellReader(std::size_t column, const ColumnStyle& style, const CellOptions& options)
    : cell_{.column = column},
      text_head_(detail::text_cell_head(column) |
                 (style.holds_numbers ? detail::kAmongNumbers : 0U)),
      options_(options),
      style_(style) {
  choose_short_cuts();
}

void CellReader::choose_short_cuts() {
  const NumberStyle numbers = style_.numbers;
  takes_short_cuts_ = options_.null_cells.empty();
  reads_short_numbers_ = takes_short_cuts_ && numbers != NumberStyle::Text && !style_.holds_codes;
  const bool needs_closer_look = numbers == NumberStyle::Undecided ||
                                 style_.rival == NumberStyle::Plain ||
                                 (numbers == NumberStyle::Comma && options_.keeps_text);
  marks_.decimal = needs_closer_look ? '\0' : numbers == NumberStyle::Comma ? ',' : '.';
  marks_.refuses_three_places = style_.rival && style_.doubts_points;
}

void CellReader::stop_raising(CellDoubt doubt) {
  if (doubt == CellDoubt::Guessed) {
    style_.rival.reset();
    choose_short_cuts();
  } else {
    raises_late_doubts_ = false;
  }
}

bool CellReader::is_null_cell(std::string_view trimmed) const {
  return std::ranges::find(options_.null_cells, trimmed) != options_.null_cells.end();
}

/// Nothing for a number that no value can hold, which is then probably an id.
std::optional<Value> CellReader::convert_number(std::string_view spelling) {
  const Value number = detail::parse_number(number_).value_or(Value{});
  if (number.kind() != Kind::Double) {
    return typed(number, spelling);
  }
  const bool is_whole = number_.find_first_of(".e") == std::string::npos;
  const bool has_vanished =
      number.as_double() == 0 && number_.find_first_of("123456789") < number_.find('e');
  if (is_whole || has_vanished || !std::isfinite(number.as_double())) {
    return std::nullopt;
  }
  const bool is_long = number_.size() > std::numeric_limits<double>::digits10;
  return typed(number, spelling, is_long ? number_.c_str() : nullptr);
}

CellDoubt CellReader::find_doubt(std::string_view trimmed) {
  const NumberStyle numbers = style_.numbers;
  if (numbers == NumberStyle::Text || !may_be_number(trimmed) ||
      (style_.holds_codes && counts_as_number(trimmed, numbers))) {
    return CellDoubt::None;
  }
  const NumberReading reading = read_number(trimmed, numbers, number_);
  if (reading == NumberReading::Ambiguous) {
    return CellDoubt::Ambiguous;
  }
  const bool is_number = reading == NumberReading::Number;
  if (style_.rival && (style_.doubts_points || has(trimmed, ','))) {
    const bool has_rival = normalize_number(trimmed, *style_.rival, rival_number_);
    if (has_rival ? !is_number || rival_number_ != number_
                  : is_number && style_.rival == NumberStyle::Plain) {
      return CellDoubt::Guessed;
    }
  }
  if (!raises_late_doubts_) {
    return CellDoubt::None;
  }
  if (!is_number) {
    const bool is_late = style_.holds_numbers && !style_.holds_codes && is_padded(trimmed);
    return is_late ? CellDoubt::LateCode : CellDoubt::None;
  }
  const bool is_late = numbers == NumberStyle::Undecided && !options_.file_has_decimal_comma &&
                       !normalize_number(trimmed, NumberStyle::Point, rival_number_);
  return is_late && has(trimmed, ',') ? CellDoubt::LateComma : CellDoubt::None;
}

Value CellReader::read_slowly(std::string_view cell) {
  const std::string_view content = unquote(cell, options_.quoting, text_);
  const std::string_view trimmed = trim(content);
  if (is_null_cell(trimmed)) {
    return typed(nullptr, "");
  }
  if (Value number; reads_short_numbers_ && !trimmed.empty() && content.data() != text_.data() &&
                    read_short_number(trimmed, marks_, number)) {
    return options_.keeps_text ? text(content) : typed(number, trimmed);
  }
  doubt_ = find_doubt(trimmed);
  return doubt_ == CellDoubt::None ? read_in_style(cell, style_.numbers) : Value::absent();
}

Value CellReader::read_doubtful(std::string_view cell, bool as_rival) {
  if (doubt_ == CellDoubt::Ambiguous) {
    return read_in_style(cell, as_rival ? NumberStyle::Comma : NumberStyle::Point);
  }
  return read_in_style(cell,
                       as_rival && doubt_ == CellDoubt::Guessed ? *style_.rival : style_.numbers);
}

Value CellReader::read_in_style(std::string_view cell, NumberStyle style) {
  const std::string_view content = unquote(cell, options_.quoting, text_);
  const std::string_view trimmed = trim(content);
  const bool was_quoted = content.size() != cell.size();
  const std::string_view kept = options_.keeps_text || was_quoted ? content : trimmed;
  if (kept.empty()) {
    return typed(nullptr, "");
  }
  if (style == NumberStyle::Text) {
    return text(kept);
  }
  if (!options_.keeps_text && (style_.holds_codes || is_padded(trimmed)) &&
      counts_as_number(trimmed, style)) {
    return text(trimmed, detail::kCountsAsNumber | detail::kAmongNumbers);
  }
  if (may_be_number(trimmed) && read_number(trimmed, style, number_) == NumberReading::Number) {
    if (options_.keeps_text) {
      // FME knows only plain numbers, so the others are spelt anew.
      const bool is_plain = normalize_number(trimmed, NumberStyle::Plain, rival_number_) &&
                            rival_number_ == number_ && !trimmed.starts_with("\u2212");
      return text(is_plain ? content : std::string_view(number_));
    }
    if (const std::optional<Value> number = convert_number(trimmed)) {
      return *number;
    }
  }
  const bool is_true = equals_ignoring_case(trimmed, "true");
  if (!options_.keeps_text && !style_.holds_codes &&
      (is_true || equals_ignoring_case(trimmed, "false"))) {
    return typed(is_true, trimmed);
  }
  return text(kept);
}

}  // namespace reckon::io
