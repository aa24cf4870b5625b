// Finds the rows of JSON text that is not one row a line.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "formats/block.hpp"

namespace reckon::io {

/// The items of a top-level array are rows, and so is any other top-level document. It follows only
/// brackets and strings: evaluating a row checks the rest. With `rows_at`, the rows are the
/// items of the array at that dotted path in each document.
std::unique_ptr<RowCutter> make_json_cutter(std::size_t row_bytes, std::string_view rows_at);

/// Whether every bracket and string that the line opens is closed in it.
bool is_balanced_json(std::string_view line);

/// Appends valid JSON without the white space between its tokens.
void append_on_one_line(ByteBuffer& out, std::string_view json);

}  // namespace reckon::io
