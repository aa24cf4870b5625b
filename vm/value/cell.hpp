// A cell of a table is text that has been given a type by its looks. Its value remembers that text,
// so that `12345` can be a number beside a number, text beside text, and copied as it was written.
//
// A null, a bool or a number holds the address of a Cell. A string holds tags. Whatever is computed
// from a cell is an ordinary value.
#pragma once

#include <cstdint>
#include <string_view>

#include "value/number_text.hpp"
#include "value/raw.hpp"

namespace reckon::detail {

/// What a cell that is a string has to say about itself.
enum CellTag : std::uint32_t {
  /// It is a code such as `09`, which counts as a number beside one.
  kCountsAsNumber = 1U << 9U,
  /// Its column also holds numbers, as beside `n/a`, so `+` must not join another cell to it.
  kAmongNumbers = 1U << 10U,
};

constexpr int kCellColumnShift = 11;
/// The cells of later columns are ordinary strings.
constexpr std::size_t kTaggedColumns = std::size_t{1} << (Raw::kSizeShift - kCellColumnShift);

/// `value` is a null, a bool or a number that has no spelling. The cell must outlive the row.
inline Value as_cell(Value value, const Cell& cell) noexcept {
  return Raw::make(static_cast<std::uint64_t>(value.kind()) | Raw::kCellBit |
                       std::bit_cast<std::uint64_t>(&cell) << Raw::kSpellingShift,
                   Raw::payload(value));
}

/// What a string's head holds, beside its size, if it is a cell of that column.
constexpr std::uint32_t text_cell_head(std::size_t column) noexcept {
  const std::uint64_t tags = column < kTaggedColumns ? Raw::kFlag | column << kCellColumnShift : 0;
  return static_cast<std::uint32_t>(Kind::String) | static_cast<std::uint32_t>(tags);
}

/// Whether it is a cell that is null, a bool or a number.
constexpr bool is_typed_cell(Value value) noexcept {
  return (Raw::head(value) & Raw::kCellBit) != 0 && value.kind() <= Kind::Double;
}
constexpr bool is_text_cell(Value value) noexcept {
  return value.is_string() && Raw::flagged(value);
}
constexpr bool is_cell(Value value) noexcept { return is_typed_cell(value) || is_text_cell(value); }
constexpr bool has_tag(Value value, CellTag tag) noexcept {
  return value.is_string() && (Raw::head(value) & tag) != 0;
}

inline std::size_t column_of_cell(Value cell) noexcept {
  return cell.is_string() ? static_cast<std::uint32_t>(Raw::head(cell)) >> kCellColumnShift
                          : Raw::cell(cell).column;
}

/// The value where text is wanted.
inline Value text_if_cell(Value value) {
  return is_typed_cell(value) ? Value{Raw::cell(value).text} : value;
}
/// The value where a number is wanted.
inline Value number_if_cell(Value value) noexcept {
  return has_tag(value, kCountsAsNumber) ? parse_number(Raw::text(value)).value_or(value) : value;
}
/// The value as the result of a conversion, which no longer is written as the cell was.
constexpr Value without_cell(Value value) noexcept {
  return is_typed_cell(value)
             ? Raw::make(static_cast<std::uint64_t>(value.kind()), Raw::payload(value))
             : value;
}

/// The value as one of `kinds`, which has a bit for each Kind, if it is a cell that can be one.
Value adapt_cell(Value value, std::uint32_t kinds);

// Each of these gives two operands the types that they have beside each other.

void align_cells_for_equality(Value& left, Value& right);
void align_cells_for_order(Value& left, Value& right);
void align_cells_for_sum(Value& left, Value& right);

template <bool kIsSum>
void align_cells(Value& left, Value& right) {
  if (!is_cell(left) && !is_cell(right)) {
    return;
  }
  if constexpr (kIsSum) {
    align_cells_for_sum(left, right);
  } else {
    left = number_if_cell(left);
    right = number_if_cell(right);
  }
}

}  // namespace reckon::detail
