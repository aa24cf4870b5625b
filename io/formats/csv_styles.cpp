#include "formats/csv_styles.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "bytes/encoding.hpp"
#include "formats/csv_columns.hpp"
#include "formats/csv_layout.hpp"

namespace reckon::io {
namespace {

bool has_only(std::string_view text, std::string_view marks) {
  return std::ranges::all_of(text, [&](char byte) {
    return is_digit(byte) || marks.find(byte) != std::string_view::npos;
  });
}

/// Such as 192.168.100.200, which with thousands points would be a number too.
bool is_address(std::string_view text) {
  if (std::ranges::count(text, '.') != 3 || !has_only(text, ".")) {
    return false;
  }
  for (; !text.empty(); text.remove_prefix(std::min(text.find('.'), text.size() - 1) + 1)) {
    if (const std::string_view part = text.substr(0, text.find('.'));
        part.size() == 3 && part > "255") {
      return false;
    }
  }
  return true;
}

/// Digits that no one writes for an amount. A number's exponent comes with a point or a sign.
bool is_code(std::string_view text) {
  constexpr std::size_t kDigitsOf64Bits = 20;
  const auto letters = std::ranges::count(text, 'E');
  return is_padded(text) || is_phone_number(text) ||
         (is_digit(text.front()) && has_only(text, "E") &&
          (letters == 1 ||
           (letters == 0 &&
            std::pair{text.size(), text} >
                std::pair{kDigitsOf64Bits, std::string_view{"18446744073709551615"}})));
}

/// The short way to tell what add_marked() would, for most amounts.
bool has_only_a_decimal_point(std::string_view text) {
  const auto* point = std::ranges::find_if_not(text, is_digit);
  const std::string_view fraction{point + 1, text.end()};
  return *point == '.' && (text.front() != '0' || point == text.begin() + 1) &&
         fraction.size() != 3 && std::ranges::all_of(fraction, is_digit);
}

/// Words that stand in a column of numbers for a missing one.
bool means_no_value(std::string_view text) {
  constexpr std::array<std::string_view, 12> kWords{"na",  "n/a", "#n/a", "nan", "null", "none",
                                                    "nil", "-",   "--",   "?",   "\\n",  "unknown"};
  return std::ranges::any_of(
      kWords, [&](std::string_view word) { return equals_ignoring_case(text, word); });
}

/// What the cells of a column say about it. Each cell counts for one of the first four.
struct Evidence {
  std::size_t numbers = 0;
  std::size_t codes = 0;
  std::size_t with_digits = 0;  ///< Other text that has digits, such as A100 or 1.2.3.
  std::size_t words = 0;
  std::size_t bools = 0;

  std::size_t point = 0;
  std::size_t comma = 0;
  std::size_t neither = 0;  ///< Digits and marks that make no number, such as 10.0.0.1.
  bool may_have_points = false;
  bool is_no_list = false;  ///< It has a cell such as 0,5 or 12,05 or 1.250.

  void add(std::string_view text) {
    if (!is_digit(text.back()) || is_letter(text.front())) {
      add_text(text);
    } else if (is_code(text)) {
      ++codes;
    } else if (std::ranges::all_of(text, is_digit)) {
      ++numbers;
    } else if (text.find_first_of("-:/", 1) != std::string_view::npos &&
               text.find_first_of("eE") == std::string_view::npos) {
      ++with_digits;
    } else if (has_only_a_decimal_point(text)) {
      ++numbers;
      ++point;
      may_have_points = true;
    } else {
      add_marked(text);
    }
  }

  bool holds_codes() const {
    // A few slips of the pen do not make a column of numbers text.
    constexpr std::size_t kNumbersPerSlip = 10;
    return comma <= neither &&
           (codes > 0 || words > numbers + bools ||
            (with_digits > 0 && with_digits * kNumbersPerSlip >= numbers + bools));
  }

 private:
  void add_text(std::string_view text) {
    if (std::ranges::any_of(text, is_digit)) {
      ++with_digits;
    } else if (equals_ignoring_case(text, "true") || equals_ignoring_case(text, "false")) {
      ++bools;
    } else if (!means_no_value(text)) {
      ++words;
    }
  }

  void add_marked(std::string_view text) {
    std::string json;
    const bool with_point = normalize_number(text, NumberStyle::Point, json);
    const bool with_comma = !is_address(text) && normalize_number(text, NumberStyle::Comma, json);
    const bool has_point = text.find('.') != std::string_view::npos;
    const bool has_comma = text.find(',') != std::string_view::npos;
    ++(with_point || with_comma ? numbers : with_digits);
    may_have_points = may_have_points || (with_point && has_point);
    is_no_list = is_no_list || (with_comma && (has_point || text.starts_with("0,") ||
                                               text.find(",0") != std::string_view::npos));
    if (with_point != with_comma) {
      point += with_point ? 1 : 0;
      comma += with_comma && has_comma ? 1 : 0;  // 1.100.200 may as well be a version.
    } else if (!with_point && (has_point || has_comma) && has_only(text, ".,")) {
      ++neither;
    }
  }
};

std::vector<Evidence> gather_evidence(const CsvLayout& layout, std::string_view body,
                                      const ReadOptions& options) {
  std::vector<Evidence> columns(layout.names.size());
  std::string converted;
  if (!is_utf8(body)) {
    append_as_utf8(converted, body);
    body = converted;
  }
  std::string scratch;
  for (CsvScanner scanner{layout.syntax, body}; scanner.next();) {
    if (!layout.fits(scanner) || layout.is_comment(scanner)) {
      continue;
    }
    for (std::size_t index = 0; index < scanner.size(); ++index) {
      const std::string_view cell = trim(unquote(scanner[index], layout.syntax.quoting, scratch));
      if (!cell.empty() && layout.styles[index].numbers != NumberStyle::Text &&
          std::ranges::count(options.null_cells, cell) == 0) {
        columns[index].add(cell);
      }
    }
  }
  return columns;
}

ColumnStyle choose_style(const Evidence& column, const Evidence& file, char separator,
                         bool is_cut_short) {
  using enum NumberStyle;
  using enum ColumnStyle::Reason;
  const bool commas = separator == ',';
  const bool semicolons = separator == ';';
  if (column.neither > 0 && column.neither >= column.point + column.comma) {
    return {Plain};
  }
  if (column.point > 0) {
    return {column.comma > 0 && !commas ? Undecided : Point};
  }
  if (column.comma > 0) {
    // Among commas, and beside decimal points, "1,2" is likelier a list than a number.
    if (commas && file.point > 0) {
      return {Plain};
    }
    const bool may_be_list =
        commas || column.neither > 0 || (semicolons ? file.point > 0 : file.may_have_points);
    return may_be_list && !column.is_no_list ? ColumnStyle{Comma, Plain, MayBeList}
                                             : ColumnStyle{Comma};
  }
  if (file.comma > 0) {
    if (file.point == 0) {
      return commas ? ColumnStyle{Undecided} : ColumnStyle{Comma, Point, OtherColumns};
    }
    return {commas ? ProbablyPoint : Undecided};
  }
  if (file.point > 0) {
    // Among semicolons, a point in another column may belong to a date or a list's position.
    return commas ? ColumnStyle{Point}
                  : ColumnStyle{BorrowedPoint, Comma, OtherColumns, semicolons};
  }
  if (semicolons) {
    return {Undecided};
  }
  return is_cut_short && !commas ? ColumnStyle{ProbablyPoint, Comma, SlowPipe}
                                 : ColumnStyle{ProbablyPoint};
}

bool reads_decimal_commas(const CsvLayout& layout, std::span<const Input> inputs) {
  const ColumnIndex index{layout.names};
  return std::ranges::any_of(inputs, [&](const Input& input) {
    const std::size_t column = index.find(input);
    return input.path.empty() ||
           (column != kNoColumn && layout.styles[column].numbers == NumberStyle::Comma);
  });
}

}  // namespace

void guess_styles(CsvLayout& layout, std::string_view body, bool is_cut_short,
                  const ReadOptions& options, std::span<const Input> inputs) {
  layout.styles.assign(layout.names.size(), {});
  for (const std::string& name : options.text_columns) {
    layout.styles[named_column(layout.names, name, "--text")].numbers = NumberStyle::Text;
  }
  const std::vector<Evidence> columns = gather_evidence(layout, body, options);
  Evidence file;
  for (const Evidence& column : columns) {
    if (column.neither < column.point + column.comma || column.neither == 0) {
      file.point += column.point;
      file.comma += column.comma;
      file.may_have_points |= column.may_have_points && column.comma == 0;
    }
  }
  const char separator = layout.syntax.separator;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    ColumnStyle& style = layout.styles[index];
    if (style.numbers == NumberStyle::Text) {
      continue;
    }
    style = choose_style(columns[index], file, separator, is_cut_short);
    if (options.decimal) {
      const bool holds_addresses =
          style.numbers == NumberStyle::Plain && columns[index].numbers == 0;
      style = {holds_addresses                         ? NumberStyle::Plain
               : options.decimal == DecimalMark::Comma ? NumberStyle::Comma
                                                       : NumberStyle::Point};
    }
    style.holds_codes = columns[index].holds_codes();
    style.holds_numbers = columns[index].numbers + columns[index].codes > 0;
  }
  if (options.decimal) {
    layout.decimal_comma = options.decimal == DecimalMark::Comma;
    return;
  }
  layout.decimal_comma =
      file.comma > 0 && (separator == ';' ? 2 * file.comma >= file.point : file.point == 0);
  // Among commas, a column that the program does not read may as well hold lists.
  if (layout.decimal_comma && separator == ',') {
    layout.decimal_comma = reads_decimal_commas(layout, inputs);
  }
}

}  // namespace reckon::io
