// The syntax of CSV: records, cells and quotes.
//
// A quote opens a cell only at the cell's start, after any spaces; elsewhere it is text. A quote
// that is never closed spoils only its own line, so that the rows after it are still read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/block.hpp"
#include "reckon/files.hpp"

namespace reckon::io {

struct CsvSyntax {
  char separator = ',';
  Quoting quoting = Quoting::Doubled;

  bool operator==(const CsvSyntax&) const = default;
};

/// Walks over text that holds whole records.
class CsvScanner {
 public:
  explicit CsvScanner(CsvSyntax syntax, std::string_view text = {}) : syntax_(syntax) {
    reset(text);
  }
  void reset(std::string_view text);
  /// Makes long texts faster to walk, for the price of some memory.
  void use_marks();

  /// Moves to the next record. False at the end.
  bool next() { return take_marked_record() || scan_record(); }

  /// The record as it was written, without its line end.
  std::string_view text() const { return cells(0, count_ - 1); }
  std::size_t size() const { return count_; }
  /// A cell as it was written.
  std::string_view operator[](std::size_t index) const { return cells(index, index); }
  /// The same, but empty past the end of a short record.
  std::string_view cell_or_empty(std::size_t index) const {
    return index < count_ ? (*this)[index] : std::string_view{};
  }
  /// Adjacent cells, with the separators between them.
  std::string_view cells(std::size_t first, std::size_t last) const {
    const std::uint32_t begin = bounds_[first] + 1;
    return {base_ + begin, bounds_[last + 1] - begin};
  }
  /// Calls `visit` with each cell in turn.
  template <class Visit>
  [[gnu::always_inline]] void for_each_cell(Visit visit) const {
    const char* const base = base_;
    std::uint32_t begin = bounds_[0] + 1;
    for (const std::uint32_t end : std::span{bounds_ + 1, count_}) {
      visit(std::string_view{base + begin, end - begin});
      begin = end + 1;
    }
  }
  /// Whether it has nothing but separators and spaces.
  bool is_blank() const {
    return (static_cast<unsigned char>(*text().data()) <= '"' || (*this)[0].empty()) &&
           has_only_blank_cells();
  }
  bool has_quotes() const { return has_quotes_; }
  bool has_open_quote() const { return open_quote_; }

  /// The record's first line, from 0.
  std::size_t line() const { return line_; }
  std::size_t lines_read() const { return next_line_; }
  /// What comes after the record and its line end.
  std::string_view rest() const { return {next_, end_}; }

 private:
  /// A record without quotes is a stretch of the marks, so it costs the same for any width.
  bool take_marked_record() {
    if (next_stop_ == stops_end_) [[unlikely]] {
      return false;
    }
    const char* stop = marked_ + offsets_[*next_stop_ + 1];
    if (*stop == '"') [[unlikely]] {
      return false;
    }
    base_ = marked_;
    bounds_ = &offsets_[first_offset_];
    count_ = *next_stop_ + 1 - first_offset_;
    has_quotes_ = open_quote_ = false;
    line_ = next_line_++;
    end_record(stop);
    // Of CRLF, both are marked, or the marks end between them.
    next_stop_ += next_ - stop == 2 && next_stop_ + 1 != stops_end_ ? 2 : 1;
    first_offset_ = next_stop_[-1] + 1;
    return true;
  }
  void end_record(const char* stop) {
    next_ = stop + (*stop == '\r' && stop + 1 != end_ && stop[1] == '\n' ? 2 : 1);
  }
  bool scan_record();
  void mark_from_next();
  void skip_marks();
  const char* skip_quoted(const char* quote);
  bool has_only_blank_cells() const;

  CsvSyntax syntax_;
  const char* next_ = nullptr;
  const char* end_ = nullptr;
  std::size_t line_ = 0;
  std::size_t next_line_ = 0;

  // The record. Its bounds are offsets from base_: of the byte before it, and of each cell's end.
  const char* base_ = nullptr;
  const std::uint32_t* bounds_ = nullptr;
  std::size_t count_ = 0;
  bool has_quotes_ = false;
  bool open_quote_ = false;
  std::vector<std::uint32_t> scanned_bounds_;

  // The marks of a stretch of the text. The first offset stands for the byte before that stretch.
  const char* marked_ = nullptr;
  std::unique_ptr<std::uint32_t[]> offsets_;
  std::unique_ptr<std::uint32_t[]> stops_;
  const std::uint32_t* next_stop_ = nullptr;
  const std::uint32_t* stops_end_ = nullptr;
  std::uint32_t first_offset_ = 0;
};

/// The text of a cell: without its quotes, and with LF for each line end. A cell without quotes is
/// returned as it is. The result points into `cell` or into `scratch`.
std::string_view unquote(std::string_view cell, Quoting quoting, std::string& scratch);

/// Whether a quoted cell makes sense only if a backslash escapes its quotes.
bool has_backslash_quote(std::string_view cell);

/// Whether nearly all of the first lines, with quotes taken as text, have that many cells.
bool lines_look_like_rows(std::string_view text, char separator, std::size_t columns);

std::unique_ptr<RowCutter> make_csv_cutter(CsvSyntax syntax, std::size_t columns);

}  // namespace reckon::io
