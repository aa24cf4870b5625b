#include "formats/csv_scanner.hpp"

#include <algorithm>
#include <utility>

#include "bytes/byte_search.hpp"
#include "bytes/wide_search.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

// The text and its marks then stay in the first cache.
constexpr std::size_t kMarkedBytes = std::size_t{8} << 10;

bool opens_cell(const char* quote, const char* start, char separator) {
  while (quote != start && quote[-1] == ' ' && separator != ' ') {
    --quote;
  }
  return quote == start || quote[-1] == separator || is_line_end(quote[-1]);
}

struct QuotedCell {
  enum class State { Closed, Open, Undecided };

  State state = State::Closed;
  const char* end = nullptr;  ///< After the closing quote; if there is none, at the first line end.
  std::size_t line_ends = 0;
};

/// Undecided only if more text may follow.
[[gnu::always_inline]] inline QuotedCell read_quoted(const char* quote, const char* end,
                                                     CsvSyntax syntax, bool at_end) {
  const char separator = syntax.separator;
  const char escape = syntax.quoting == Quoting::Backslash ? '\\' : '"';
  const char* first_line_end = nullptr;
  std::size_t line_ends = 0;
  for (const char* at = quote + 1; (at = find_any(at, end, '"', '\n', '\r', escape)) != end; ++at) {
    if (*at == '\\') {
      at += at + 1 != end && !is_line_end(at[1]) ? 1 : 0;
    } else if (*at != '"') {
      first_line_end = first_line_end != nullptr ? first_line_end : at;
      line_ends += *at == '\n' && at[-1] == '\r' ? 0 : 1;
    } else if (at + 1 != end && at[1] == '"') {
      ++at;
    } else {
      const char* after = at + 1;
      while (after != end && *after == ' ' && separator != ' ') {
        ++after;
      }
      if (after == end && !at_end) {
        break;
      }
      // Text behind a quote on a later line shows that this quote opens some other cell.
      if (line_ends > 0 && after != end && *after != separator && !is_line_end(*after)) {
        return {QuotedCell::State::Open, first_line_end};
      }
      return {QuotedCell::State::Closed, at + 1, line_ends};
    }
  }
  if (!at_end) {
    return {QuotedCell::State::Undecided, end};
  }
  return {QuotedCell::State::Open, first_line_end != nullptr ? first_line_end : end};
}

class CsvCutter final : public RowCutter {
 public:
  CsvCutter(CsvSyntax syntax, std::size_t columns) : syntax_(syntax), columns_(columns) {}

  std::size_t cut(Block& block, bool at_end) override {
    const std::string_view text = block.bytes.view();
    if (at_end) {
      return text.size();
    }
    const char* start = text.data();
    const char* end = start + text.size();
    tall_cells_.clear();
    const std::size_t first_quote = syntax_.quoting == Quoting::None ? text.size() : text.find('"');
    for (const char* at = start + std::min(first_quote, text.size());
         (at = find_any(at, end, '"')) != end;) {
      if (!opens_cell(at, start, syntax_.separator)) {
        ++at;
        continue;
      }
      const QuotedCell cell = read_quoted(at, end, syntax_, false);
      if (cell.state == QuotedCell::State::Undecided && end - at > kLongestSearch) {
        const char* line_end = find_any(at, end, '\n', '\r');
        if (lines_look_like_rows({line_end, end}, syntax_.separator, columns_)) {
          return static_cast<std::size_t>(line_end + 1 - start);  // The block's end leaves it open.
        }
      }
      if (cell.line_ends > 0 || cell.state == QuotedCell::State::Undecided) {
        tall_cells_.emplace_back(at - start, cell.end - start);
      }
      at = cell.end;
    }
    std::size_t last = text.find_last_of("\r\n");
    for (; !tall_cells_.empty() && last != std::string_view::npos; tall_cells_.pop_back()) {
      const auto [cell_start, cell_end] = tall_cells_.back();
      if (last > cell_start && last < cell_end) {
        last = text.find_last_of("\r\n", cell_start);
      }
    }
    return last + 1;
  }

  std::string_view line_ends() const override { return "\r\n"; }

 private:
  /// How far the end of a quoted cell is looked for, if what follows could be the table's rows.
  static constexpr std::ptrdiff_t kLongestSearch = std::ptrdiff_t{2} << 20;

  CsvSyntax syntax_;
  std::size_t columns_;
  std::vector<std::pair<std::size_t, std::size_t>> tall_cells_;  // Those that hold line ends.
};

}  // namespace

void CsvScanner::reset(std::string_view text) {
  next_ = text.data();
  end_ = text.data() + text.size();
  next_line_ = 0;
  next_stop_ = stops_end_ = nullptr;
}

void CsvScanner::use_marks() {
  constexpr std::size_t kRoom = kMarkedBytes + kWideBytes + 1;
  offsets_ = std::make_unique_for_overwrite<std::uint32_t[]>(kRoom);
  stops_ = std::make_unique_for_overwrite<std::uint32_t[]>(kRoom);
  offsets_[0] = UINT32_MAX;
}

void CsvScanner::mark_from_next() {
  marked_ = next_;
  next_stop_ = stops_.get();
  stops_end_ = next_stop_ + find_csv_marks(rest().substr(0, kMarkedBytes), syntax_.separator,
                                           {&offsets_[1], stops_.get()});
  first_offset_ = 0;
}

void CsvScanner::skip_marks() {
  for (; next_stop_ != stops_end_ && marked_ + offsets_[*next_stop_ + 1] < next_; ++next_stop_) {
    first_offset_ = *next_stop_ + 1;
  }
}

const char* CsvScanner::skip_quoted(const char* quote) {
  if (syntax_.quoting == Quoting::None || !opens_cell(quote, base_, syntax_.separator)) {
    return quote + 1;
  }
  const QuotedCell cell = read_quoted(quote, end_, syntax_, true);
  has_quotes_ = true;
  open_quote_ = cell.state == QuotedCell::State::Open;
  next_line_ += cell.line_ends;
  return cell.end;
}

bool CsvScanner::scan_record() {
  if (next_ == end_) {
    return false;
  }
  // Where most records have quotes, marks would be found in vain.
  if (offsets_ && next_stop_ == stops_end_ && !has_quotes_) {
    mark_from_next();
    if (take_marked_record()) {
      return true;
    }
  }
  base_ = next_;
  line_ = next_line_++;
  has_quotes_ = open_quote_ = false;
  const char* const base = base_;
  const char* const end = end_;
  const char* at = base;
  std::size_t count = 0;
  for (;;) {
    if (count + kSearchWidth + 2 > scanned_bounds_.size()) [[unlikely]] {
      scanned_bounds_.resize(2 * (count + kSearchWidth + 2), UINT32_MAX);
    }
    std::uint32_t* const ends = &scanned_bounds_[1];
    const std::uint32_t stops = match_bytes(at, end, '"', '\n', '\r');
    const std::uint32_t before_stop = (stops - 1) & ~stops;
    for (std::uint32_t separators = match_bytes(at, end, syntax_.separator) & before_stop;
         separators != 0; separators &= separators - 1) {
      ends[count++] = static_cast<std::uint32_t>(at - base + std::countr_zero(separators));
    }
    at += stops != 0 ? std::countr_zero(stops) : std::min(kSearchWidth, end - at);
    if (at == end || (stops != 0 && *at != '"')) {
      ends[count++] = static_cast<std::uint32_t>(at - base);
      break;
    }
    if (stops != 0) {
      at = skip_quoted(at);
    }
  }
  bounds_ = scanned_bounds_.data();
  count_ = count;
  next_ = end;
  if (at != end) {
    end_record(at);
  }
  skip_marks();
  return true;
}

bool CsvScanner::has_only_blank_cells() const {
  for (std::size_t index = 0; index < count_; ++index) {
    const std::string_view cell = trim((*this)[index]);
    // In a table of one column, a pair of quotes is the only way to write an empty value.
    if (!cell.empty() && (count_ == 1 || cell != "\"\"")) {
      return false;
    }
  }
  return true;
}

std::string_view unquote(std::string_view cell, Quoting quoting, std::string& scratch) {
  const std::string_view trimmed = trim(cell);
  if (trimmed.size() < 2 || trimmed.front() != '"' || trimmed.back() != '"' ||
      quoting == Quoting::None) {
    return cell;
  }
  const std::string_view inner = trimmed.substr(1, trimmed.size() - 2);
  const unsigned char escape = quoting == Quoting::Backslash ? '\\' : '"';
  if (inner.empty() || !has_byte(inner, [&](ByteVector bytes) {
        return (bytes == '"') | (bytes == '\r') | (bytes == escape);
      })) {
    return inner;
  }
  scratch.clear();
  const char* end = inner.data() + inner.size();
  for (const char* at = inner.data(); at != end; ++at) {
    const char following = at + 1 != end ? at[1] : '\0';
    if (*at == '"' && following != '"') {
      return cell;  // As in: "Yes" or "No". The outer quotes are not a pair.
    }
    const bool escapes =
        *at == '"' || (*at == '\\' && escape == '\\' && (following == '"' || following == '\\'));
    at += escapes || (*at == '\r' && following == '\n') ? 1 : 0;
    scratch += *at == '\r' ? '\n' : *at;
  }
  return scratch;
}

bool has_backslash_quote(std::string_view cell) {
  cell = trim(cell);
  if (!cell.starts_with('"')) {
    return false;
  }
  for (std::size_t at = cell.find('"', 1); at < cell.size() - 1; at = cell.find('"', at + 2)) {
    if (cell[at + 1] != '"') {
      return cell[at - 1] == '\\';
    }
  }
  return false;
}

bool lines_look_like_rows(std::string_view text, char separator, std::size_t columns) {
  constexpr std::size_t kMostLines = 200;
  std::size_t lines = 0;
  std::size_t misfits = 0;
  while (!text.empty() && lines < kMostLines) {
    if (const std::string_view line = take_line(text); !line.empty()) {
      ++lines;
      misfits +=
          static_cast<std::size_t>(std::ranges::count(line, separator)) + 1 == columns ? 0 : 1;
    }
  }
  return lines > 1 && misfits * 10 < lines;
}

std::unique_ptr<RowCutter> make_csv_cutter(CsvSyntax syntax, std::size_t columns) {
  return std::make_unique<CsvCutter>(syntax, columns);
}

}  // namespace reckon::io
