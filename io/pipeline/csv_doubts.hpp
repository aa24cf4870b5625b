// Words the messages about cells that may have been read wrongly.
#pragma once

#include <string>
#include <string_view>

#include "formats/csv_cells.hpp"
#include "formats/csv_layout.hpp"

namespace reckon::io {

/// `text` is the cell without its quotes, and `key` names its column.
std::string describe_doubt(CellDoubt doubt, std::string_view text, const std::string& key,
                           const ColumnStyle& style);

/// "; the cell ... is text, but ...", if another option would make a number of it.
std::string explain_text_cell(std::string_view text, const std::string& key,
                              const ColumnStyle& style);

/// Whether a row starts as the totals below a spreadsheet's table do.
bool looks_like_totals(std::string_view row, CsvSyntax syntax);

/// Whether a quoted cell of several lines seems to hold rows of the table instead.
bool seems_to_swallow_rows(const CsvScanner& record, const CsvLayout& layout);

}  // namespace reckon::io
