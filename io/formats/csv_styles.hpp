// Works out from the first rows of a table what each column holds.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "formats/csv_numbers.hpp"
#include "reckon/files.hpp"
#include "reckon/program.hpp"

namespace reckon::io {

struct ColumnStyle {
  /// Why `numbers` is only a weak guess.
  enum class Reason : std::uint8_t { OtherColumns, SlowPipe, MayBeList };

  NumberStyle numbers = NumberStyle::Undecided;
  /// The style that a weak guess has passed over. The user is told if a result depends on that.
  std::optional<NumberStyle> rival{};
  Reason reason = Reason::OtherColumns;
  /// Whether the rival counts for 1.250 too, or only for cells with a comma.
  bool doubts_points = true;
  /// Its cells are text, even those that look like numbers, as 12345 is beside 01234.
  bool holds_codes = false;
  /// Whether any cell looks like a number.
  bool holds_numbers = false;
};

struct CsvLayout;

/// Sets the layout's styles and its decimal mark. `is_cut_short` tells that more of the body
/// would have been seen if a pipe had been faster.
void guess_styles(CsvLayout& layout, std::string_view body, bool is_cut_short,
                  const ReadOptions& options, std::span<const Input> inputs);

}  // namespace reckon::io
