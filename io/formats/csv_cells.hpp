// Values from cells. They remember their cells; see vm/value/cell.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "formats/csv_numbers.hpp"
#include "formats/csv_styles.hpp"
#include "reckon/files.hpp"
#include "value/cell.hpp"

namespace reckon::io {

enum class CellDoubt : std::uint8_t {
  None,
  Ambiguous,  ///< Nothing settles its decimal mark.
  Guessed,    ///< Only a weak guess does. See ColumnStyle::rival.
  LateCode,   ///< It is a code such as 01234, in a column that was taken to hold numbers.
  LateComma,  ///< It has a decimal comma, in a file that was not seen to have any.
};

struct CellOptions {
  Quoting quoting = Quoting::Doubled;
  /// As in FME: every cell but an empty one is text.
  bool keeps_text = false;
  bool file_has_decimal_comma = false;
  std::span<const std::string> null_cells;
};

/// Reads the cells of one column, which must lie in a ByteBuffer. A value is valid until the next
/// is read.
class CellReader {
 public:
  CellReader(std::size_t column, const ColumnStyle& style, const CellOptions& options);

  /// Absent for a cell that is in doubt.
  [[gnu::always_inline]] Value read(std::string_view cell) {
    if (cell.empty()) {
      return typed(nullptr, cell);
    }
    if (Value number; reads_short_numbers_ && read_short_number(cell, marks_, number)) {
      return options_.keeps_text ? text(cell) : typed(number, cell);
    }
    if (takes_short_cuts_ && is_plainly_text(cell)) [[likely]] {
      return text(cell);
    }
    return read_slowly(cell);
  }

  /// Of the cell that was read last.
  CellDoubt doubt() const { return doubt_; }
  /// That cell as it is read unless the row fails, or else as its rival reading has it.
  Value read_doubtful(std::string_view cell, bool as_rival);
  /// Once the user has been told, a doubt that fails no row need not be raised again.
  void stop_raising(CellDoubt doubt);

 private:
  /// True only for text that has no quotes or spaces around it, and can be no number or bool.
  [[gnu::always_inline]] bool is_plainly_text(std::string_view cell) const {
    const auto first = static_cast<unsigned char>(cell.front());
    const auto last = static_cast<unsigned char>(cell.back());
    if (last <= ' ') {
      return false;
    }
    if (first <= '9') {
      return is_digit(cell.front())
                 ? cell.size() > 4 && cell[4] == '-' && is_digit(cell[3])  // A date.
                 : first == '/';
    }
    // The minus sign of typographers starts with 0xE2, and both bools end in an e.
    return first != 0xE2 && (style_.holds_codes || (last | 0x20U) != 'e');
  }

  Value text(std::string_view content, std::uint32_t tags = 0) const {
    return detail::Raw::make(
        text_head_ | tags | std::uint64_t{content.size()} << detail::Raw::kSizeShift,
        std::bit_cast<std::uint64_t>(content.data()));
  }
  Value typed(Value value, std::string_view spelling, const char* digits = nullptr) {
    cell_.text = spelling;
    cell_.digits = digits;
    return detail::as_cell(value, cell_);
  }

  void choose_short_cuts();
  Value read_slowly(std::string_view cell);
  Value read_in_style(std::string_view cell, NumberStyle style);
  CellDoubt find_doubt(std::string_view trimmed);
  bool is_null_cell(std::string_view trimmed) const;
  std::optional<Value> convert_number(std::string_view spelling);

  detail::Cell cell_;
  std::uint32_t text_head_;
  bool takes_short_cuts_ = false;
  bool reads_short_numbers_ = false;
  ShortNumberMarks marks_;
  CellOptions options_;
  ColumnStyle style_;
  CellDoubt doubt_ = CellDoubt::None;
  bool raises_late_doubts_ = true;
  std::string text_;
  std::string number_;
  std::string rival_number_;
};

}  // namespace reckon::io
