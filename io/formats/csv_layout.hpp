// Works out from the start of a CSV file how it is written.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/csv_scanner.hpp"
#include "formats/csv_styles.hpp"
#include "reckon/program.hpp"

namespace reckon::io {

struct CsvLayout {
  /// Whether a record has the right number of cells for a row.
  bool fits(const CsvScanner& record) const {
    return record.size() >= fewest_cells && record.size() <= names.size();
  }
  bool is_comment(const CsvScanner& record) const {
    return record.text().starts_with('#') && is_likely_comment(record);
  }
  /// Of a record that starts with `#`.
  bool is_likely_comment(const CsvScanner& record) const;

  CsvSyntax syntax;
  std::string line_end = "\n";
  bool decimal_comma = false;

  /// One for each column; none if the file is empty. Rows may leave out unnamed ones at the end.
  std::vector<std::string> names;
  std::vector<ColumnStyle> styles;
  std::size_t fewest_cells = 0;

  std::string preamble;  ///< The lines above the header, in UTF-8.
  std::string title;     ///< Those, without one that names the separator.
  std::string header;    ///< As it was written, in UTF-8, without its line end.
  std::size_t header_cells = 0;
  std::size_t header_line = 0;  ///< From 0.
  std::size_t body_offset = 0;  ///< Where the rows start in the sample.
  std::size_t body_line = 0;

  bool names_a_field = false;  ///< One that the program reads.
  bool header_has_open_quote = false;
  /// Lines that could be rows were taken for a title, so the user should be told.
  bool header_is_doubtful = false;
  /// The header looks just like the rows below it.
  bool header_may_be_data = false;
  bool has_comments_above = false;
  bool has_only_comments_with_hash = false;  ///< ReadOptions::has_comments.
  std::string repeated_names;                ///< A warning, if the header has any.
  /// Whether most lines of the sample have the header's number of cells, and that is more than one.
  bool looks_like_table = false;
};

/// `sample` holds whole lines. The fields that a program reads help to tell the header from a
/// title. It leaves the styles to guess_styles().
CsvLayout guess_csv_layout(std::string_view sample, const ReadOptions& options,
                           std::span<const Input> inputs);

}  // namespace reckon::io
