// Cells from values.
#pragma once

#include <string>
#include <string_view>

#include "bytes/byte_buffer.hpp"
#include "formats/csv_scanner.hpp"
#include "reckon/json.hpp"

namespace reckon::io {

struct CsvStyle {
  CsvSyntax syntax;
  std::string line_end = "\n";
  bool decimal_comma = false;
  /// Puts an apostrophe before text that a spreadsheet would run as a formula.
  bool guards_formulas = true;
};

/// Null is an empty cell, and an array or an object is its JSON text.
void append_cell(ByteBuffer& out, Value value, const CsvStyle& style, const JsonStyle& json);

/// Appends text as it is, in quotes if it needs them. A byte that is not UTF-8 becomes U+FFFD.
void append_quoted_if_needed(ByteBuffer& out, std::string_view text, CsvSyntax syntax);

/// Appends a cell that was read in one syntax to a row that has another, or the same.
void copy_cell(ByteBuffer& out, std::string_view cell, CsvSyntax from, CsvSyntax to);

/// Ends the row that began at `start`.
inline void end_table_row(ByteBuffer& out, std::size_t start, const CsvStyle& style) {
  if (out.size() == start) {
    out += "\"\"";  // An empty line would not count as a row.
  }
  if (style.line_end.size() == 1) {
    out += style.line_end.front();
  } else {
    out += style.line_end;
  }
}

}  // namespace reckon::io
