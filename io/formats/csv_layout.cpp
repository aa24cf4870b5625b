#include "formats/csv_layout.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "bytes/encoding.hpp"
#include "formats/csv_columns.hpp"
#include "formats/csv_scanner.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

constexpr std::size_t kRecordsCompared = 100;
constexpr std::size_t kMostTitleRecords = 30;

std::string to_utf8(std::string_view text) {
  std::string converted;
  append_as_utf8(converted, text);
  return converted;
}

std::size_t count_lines(std::string_view text) {
  std::size_t lines = 0;
  for (; !text.empty(); ++lines) {
    take_line(text);
  }
  return lines;
}

/// A record that is not blank.
struct Record {
  std::string_view text;
  std::string_view rest;
  std::vector<std::string> cells;
  std::size_t filled = 0;
  bool has_number = false;
  bool has_open_quote = false;
  bool before_blank = false;
};

std::vector<Record> read_records(std::string_view text, CsvSyntax syntax) {
  std::vector<Record> records;
  std::string scratch;
  for (CsvScanner scanner{syntax, text}; records.size() < kRecordsCompared && scanner.next();) {
    if (scanner.is_blank()) {
      if (!records.empty()) {
        records.back().before_blank = true;
      }
      continue;
    }
    Record& record = records.emplace_back(Record{scanner.text(), scanner.rest()});
    record.has_open_quote = scanner.has_open_quote();
    for (std::size_t index = 0; index < scanner.size(); ++index) {
      const std::string_view cell = trim(
          record.cells.emplace_back(to_utf8(unquote(scanner[index], syntax.quoting, scratch))));
      record.filled += cell.empty() ? 0 : 1;
      record.has_number = record.has_number ||
                          read_number(cell, NumberStyle::Undecided, scratch) != NumberReading::Text;
    }
  }
  return records;
}

Quoting guess_quoting(std::string_view text, char separator) {
  if (text.find("\\\"") == std::string_view::npos) {
    return Quoting::Doubled;
  }
  for (CsvScanner scanner{{separator}, text}; scanner.next();) {
    for (std::size_t index = 0; index < scanner.size(); ++index) {
      if (has_backslash_quote(scanner[index])) {
        return Quoting::Backslash;
      }
    }
  }
  return Quoting::Doubled;
}

std::size_t count_fields_named(const Record& record, std::span<const Input> inputs) {
  const ColumnIndex index{record.cells};
  return static_cast<std::size_t>(std::ranges::count_if(
      inputs, [&](const Input& input) { return index.find(input) != kNoColumn; }));
}

/// The file as one separator would have it.
class Reading {
 public:
  Reading(std::string_view text, char separator, const ReadOptions& options,
          std::span<const Input> inputs)
      : syntax_{separator, options.quoting ? *options.quoting : guess_quoting(text, separator)} {
    read_below_comments(text, options, inputs);
    if (records_.empty()) {
      return;
    }
    measure();
    if (options.has_header) {
      find_header(inputs, options.skip_lines ? 1 : kMostTitleRecords);
    }
    agreeing_ = static_cast<std::size_t>(
        std::ranges::count_if(from_header(), [&](const Record& row) { return fits_header(row); }));
  }

  CsvSyntax syntax() const { return syntax_; }
  bool has_comments() const { return has_comments_; }
  /// The header, or the first row if there is none, and the records after it.
  std::span<const Record> from_header() const { return std::span(records_).subspan(header_); }
  bool names_a_field() const { return matches_ > 0; }
  /// Whether the lines that were taken for a title may be part of the table.
  bool is_doubtful() const {
    if (doubtful_ || header_ == 0 || matches_ > 0) {
      return doubtful_;
    }
    const std::span<const Record> rows = from_header().subspan(1);
    const bool stands_out =
        (header_ == 1 && records_.front().before_blank) ||
        (header_ <= from_header().size() && std::ranges::any_of(rows, &Record::has_number));
    return rows.empty() || !stands_out || 4 * agreeing_ < 3 * from_header().size();
  }
  /// Whether this is a table that has the other's header inside one of its quoted cells.
  bool encloses_header_of(const Reading& other) const {
    return looks_like_table() && !other.records_.empty() &&
           std::ranges::any_of(from_header(), [&, header = other.from_header().front().text.data()](
                                                  const Record& row) {
             return header > row.text.data() && header < row.rest.data() && fits_header(row);
           });
  }
  bool looks_like_table() const { return width() > 1 && 2 * agreeing_ > from_header().size(); }

  /// The greater, the likelier.
  auto rank() const {
    const bool splits_header = width() > 1 && (!doubtful_ || title_may_be_header_);
    // A separator that occurs nowhere agrees with every line, so agreement alone proves little.
    return std::tuple{matches_, splits_header && looks_like_table(), splits_header, !doubtful_,
                      agreeing_};
  }

 private:
  /// The last of the lines that start with `#` may be the header, as in `#id,name`.
  void read_below_comments(std::string_view text, const ReadOptions& options,
                           std::span<const Input> inputs) {
    std::string_view last_comment;
    std::size_t comments = 0;
    const bool may_have_comments = options.has_comments || !options.skip_lines;
    for (std::string_view rest = text; may_have_comments && !rest.empty();) {
      const std::string_view from_line = rest;
      if (const std::string_view line = take_line(rest); line.starts_with('#')) {
        last_comment = from_line;
        text = rest;
        ++comments;
      } else if (!trim(line).empty()) {
        break;
      }
    }
    records_ = read_records(text, syntax_);
    if (comments > 0 && !options.has_comments) {
      std::vector<Record> with_last = read_records(last_comment, syntax_);
      if (is_first_record(with_last.front(), options.has_header, inputs)) {
        records_ = std::move(with_last);
        --comments;
      }
    }
    has_comments_ = comments > 0;
  }

  bool is_first_record(const Record& line, bool has_header, std::span<const Input> inputs) const {
    const bool starts_like_comment = line.text.starts_with("# ") || line.text.starts_with("##");
    if (records_.empty()) {
      return !starts_like_comment;
    }
    const Record& next = records_.front();
    if (line.cells.size() != next.cells.size()) {
      return false;
    }
    if (!has_header) {
      return !starts_like_comment;
    }
    const std::size_t own_matches = count_fields_named(line, inputs);
    const std::size_t next_matches = count_fields_named(next, inputs);
    if (own_matches != next_matches) {
      return own_matches > next_matches;
    }
    const bool is_prose = line.cells.size() == 1 || line.cells[1].starts_with(' ');
    return !starts_like_comment || !is_prose || next.has_number;
  }

  std::size_t width() const { return records_.empty() ? 0 : records_[header_].cells.size(); }

  /// A separator at the end of either line makes no difference.
  bool fits_header(const Record& row) const {
    const std::size_t size = row.cells.size();
    const Record& longer = size > width() ? row : records_[header_];
    const std::size_t shorter = std::min(size, width());
    return size == width() ||
           (shorter > 1 && longer.cells.size() == shorter + 1 && longer.cells.back().empty());
  }

  void measure() {
    std::map<std::size_t, std::size_t> counts;
    for (const Record& record : records_) {
      // Lines of one cell may be a long title, so they do not outvote the table.
      counts[record.cells.size()] += record.cells.size() > 1 ? 1 : 0;
    }
    usual_width_ = std::ranges::max_element(counts, {}, [](const auto& entry) {
                     return std::pair{entry.second, entry.first};
                   })->first;
    for (const Record& record : records_) {
      if (record.cells.size() == usual_width_) {
        most_filled_ = std::max(most_filled_, record.filled);
      }
    }
  }

  bool looks_like_title(const Record& record) const {
    const bool reaches_last_column =
        record.cells.size() == usual_width_ && !trim(record.cells.back()).empty();
    return !reaches_last_column && !record.has_open_quote && record.filled < most_filled_ &&
           (2 * record.filled <= most_filled_ || record.before_blank || record.filled <= 2);
  }

  void find_header(std::span<const Input> inputs, std::size_t candidates) {
    candidates = std::min(candidates, records_.size());
    std::size_t first_full = 0;
    while (first_full < candidates && looks_like_title(records_[first_full])) {
      ++first_full;
    }
    first_full = first_full == candidates ? 0 : first_full;

    const auto fields = static_cast<std::size_t>(
        std::ranges::count_if(inputs, [](const Input& input) { return !input.path.empty(); }));
    const auto count_matches = [&](std::size_t record) {
      return count_fields_named(records_[record], inputs);
    };
    header_ = first_full;
    matches_ = count_matches(first_full);
    for (std::size_t record = 0; record < candidates && matches_ < fields; ++record) {
      const std::size_t matches = count_matches(record);
      // Further down, a field's name may just be some row's value.
      const bool credible = record < first_full ||
                            (matches == fields && matches_ == 0 && !records_[record].has_number);
      if (matches > matches_ && credible) {
        header_ = record;
        matches_ = matches;
      }
    }
    doubtful_ = header_ > first_full ? !records_[header_ - 1].before_blank
                                     : header_ > 0 && matches_ == 0 && records_[header_].has_number;
    if (header_ > 0 && matches_ == 0) {
      question_title();
    }
  }

  /// What looks like a title may be a header that names fewer columns than the rows have.
  void question_title() {
    const Record& chosen = records_[header_];
    // Text such as "Lee, Ann" may be the cell of a single column.
    const bool has_prose =
        syntax_.separator == ',' && width() > 1 && chosen.cells[1].starts_with(' ');
    std::size_t header = header_;
    bool adjoins = true;
    for (std::size_t index = header_; index-- > 0;) {
      const Record& line = records_[index];
      adjoins = adjoins && !line.before_blank;
      const bool has_columns =
          line.filled > 1 || (line.cells.size() > 1 && !trim(line.cells.front()).empty());
      if (adjoins ? has_columns || has_prose : has_columns && chosen.has_number) {
        title_may_be_header_ = true;
      }
      if (adjoins && line.filled > 1 && !line.has_number && chosen.has_number) {
        header = index;
      }
    }
    doubtful_ = header == header_ && (doubtful_ || title_may_be_header_);
    header_ = header;
  }

  CsvSyntax syntax_;
  bool has_comments_ = false;
  std::vector<Record> records_;
  std::size_t usual_width_ = 0;
  std::size_t most_filled_ = 0;
  std::size_t header_ = 0;
  std::size_t matches_ = 0;
  std::size_t agreeing_ = 0;
  bool doubtful_ = false;
  bool title_may_be_header_ = false;
};

/// Takes the line with which Excel is told the separator, if `text` starts with one.
std::optional<char> take_separator_line(std::string_view& text) {
  std::string_view rest = text;
  std::string_view line = take_line(rest);
  if (line.size() == 7 && line.front() == '"' && line.back() == '"') {
    line = line.substr(1, 5);
  }
  if (line.size() < 5 || !equals_ignoring_case(line.substr(0, 4), "sep=") || line[4] == '"' ||
      line[4] == '\0' || !is_utf8(line.substr(4, 1)) ||
      line.find_first_not_of(line[4], 4) != std::string_view::npos) {
    return std::nullopt;
  }
  text = rest;
  return line[4];
}

Reading choose_reading(std::string_view text, const ReadOptions& options,
                       std::span<const Input> inputs) {
  Reading best{text, options.separator.value_or(','), options, inputs};
  if (options.separator) {
    return best;
  }
  // Commas are common inside cells and the others are not, so the others win a tie.
  for (const char separator : {'|', ';', '\t'}) {
    Reading reading{text, separator, options, inputs};
    // A single column with commas in its cells gets semicolons, which a spreadsheet knows.
    const bool wins_tie =
        reading.looks_like_table() || (separator == ';' && best.syntax().separator == '|');
    const bool ranks_higher =
        reading.rank() > best.rank() || (reading.rank() == best.rank() && wins_tie);
    if (!best.encloses_header_of(reading) && (ranks_higher || reading.encloses_header_of(best))) {
      best = std::move(reading);
    }
  }
  return best;
}

/// 'n' for a number, 'd' for a date or a time, '@' for a mail address, or else 't'.
char kind_of_cell(std::string_view cell) {
  cell = trim(cell);
  if (std::string json;
      is_padded(cell) || read_number(cell, NumberStyle::Undecided, json) != NumberReading::Text) {
    return 'n';
  }
  if (std::ranges::count_if(cell, is_digit) >= 6 && is_digit(cell.front())) {
    return 'd';
  }
  return cell.find('@', 1) != std::string_view::npos ? '@' : 't';
}

bool is_year(std::string_view cell) {
  return cell.size() == 4 && cell >= "1800" && cell < "2200" && std::ranges::all_of(cell, is_digit);
}

/// Whether the first record has the kinds of cell that the second has, and not only text.
bool looks_like_data(std::span<const Record> records) {
  const Record& first = records.front();
  const Record& second = records[records.size() > 1 ? 1 : 0];
  bool has_value = false;
  for (std::size_t index = 0; index < std::min(first.cells.size(), second.cells.size()); ++index) {
    const std::string_view above = trim(first.cells[index]);
    const std::string_view below = trim(second.cells[index]);
    if (above.empty() || below.empty()) {
      continue;
    }
    const char kind = kind_of_cell(above);
    if (kind == 't' && kind_of_cell(below) != 't') {
      return false;
    }
    // Years are common as the names of columns.
    has_value |= kind != 't' && kind == kind_of_cell(below) && (!is_year(above) || is_year(below));
  }
  return has_value;
}

void name_columns(CsvLayout& layout, std::span<const Record> records, bool has_header) {
  layout.names = records.front().cells;
  layout.header_cells = layout.fewest_cells = layout.names.size();
  if (!has_header) {
    for (std::size_t index = 0; index < layout.names.size(); ++index) {
      layout.names[index] = default_column_name(index);
    }
    return;
  }
  while (layout.fewest_cells > 1 && trim(layout.names[layout.fewest_cells - 1]).empty()) {
    --layout.fewest_cells;
  }
  // Some programs end every row, but not the header, with a separator. In a single row the same
  // could be a cell that a stray separator has split.
  const auto ends_with_separator = [&](const Record& row) {
    return row.cells.size() == layout.names.size() + 1 && row.cells.back().empty();
  };
  if (records.size() > 2 && std::ranges::all_of(records.subspan(1), ends_with_separator)) {
    layout.names.emplace_back();
  }
  layout.repeated_names = number_repeated_names(layout.names);
}

}  // namespace

bool CsvLayout::is_likely_comment(const CsvScanner& record) const {
  const std::string_view text = record.text();
  const bool starts_like_comment = text == "#" || text.starts_with("# ") || text.starts_with("##");
  // A line that fits the table is a row, such as `#ff0000,red`, unless more speaks against that.
  return has_only_comments_with_hash ||
         (fits(record) ? starts_like_comment && has_comments_above
                       : starts_like_comment || has_comments_above || record.size() == 1);
}

CsvLayout guess_csv_layout(std::string_view sample, const ReadOptions& options,
                           std::span<const Input> inputs) {
  std::string_view text = sample;
  ReadOptions known = options;
  if (const std::optional<char> declared = take_separator_line(text)) {
    known.separator = options.separator.value_or(*declared);
  }
  if (options.skip_lines.value_or(0) > 0) {
    text = sample;
    for (std::size_t line = 0; line < *options.skip_lines && !text.empty(); ++line) {
      take_line(text);
    }
  }

  const Reading reading = choose_reading(text, known, inputs);
  CsvLayout layout{.syntax = reading.syntax(), .body_offset = sample.size()};
  if (reading.from_header().empty()) {
    layout.body_line = count_lines(sample);
    return layout;
  }
  const Record& first = reading.from_header().front();
  const std::string_view preamble{sample.data(), first.text.data()};
  const std::string_view line_end{first.text.data() + first.text.size(), first.rest.data()};
  layout.line_end = line_end.empty() ? "\n" : line_end;
  layout.preamble = to_utf8(preamble);
  std::string_view title = layout.preamble;
  take_separator_line(title);
  layout.title = title;
  layout.header = options.has_header ? to_utf8(first.text) : "";
  layout.header_line = count_lines(preamble);
  layout.body_offset = options.has_header ? sample.size() - first.rest.size() : preamble.size();
  layout.body_line = count_lines(sample.substr(0, layout.body_offset));
  layout.header_has_open_quote = options.has_header && first.has_open_quote;
  layout.names_a_field = reading.names_a_field();
  layout.header_is_doubtful = reading.is_doubtful();
  layout.looks_like_table = reading.looks_like_table();
  name_columns(layout, reading.from_header(), options.has_header);
  layout.header_may_be_data = options.has_header && !options.skip_lines &&
                              !reading.names_a_field() && looks_like_data(reading.from_header());
  layout.has_comments_above = reading.has_comments();
  layout.has_only_comments_with_hash = options.has_comments;
  return layout;
}

}  // namespace reckon::io
