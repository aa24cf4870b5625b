// How the columns of one table are read and, if its rows are kept, written.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "formats/csv_columns.hpp"
#include "pipeline/row_reporter.hpp"

namespace reckon::io {

struct CsvPlan {
  /// Adjacent columns of the output.
  struct Piece {
    /// The input's columns that it copies, or kNoColumn for a new one.
    std::size_t first;
    std::size_t last;
    std::size_t field = kNoField;  ///< The field that may take the place of its one column.
  };

  /// Warns of each field that has no column, or misses one by its case.
  CsvPlan(const RowContext& context, Messages& messages);

  std::vector<std::string> keys;           ///< Of each column, when the row is an object.
  std::vector<std::size_t> slot_columns;   ///< For each of Recipe::inputs, or kNoColumn.
  std::vector<std::size_t> field_columns;  ///< For each of Recipe::fields, or kNoColumn.
  std::vector<std::string> dropped_keys;
  bool lacks_a_column = false;

  // Only if OutputForm::keeps_table().
  std::vector<Piece> pieces;
  std::string header;  ///< With its line end. Empty if the input has none.
  bool only_adds_columns = false;

 private:
  void find_columns(const RowContext& context, Messages& messages);
  void warn_of_near_misses(const RowContext& context, Messages& messages) const;
  void lay_out(const RowContext& context);
};

}  // namespace reckon::io
