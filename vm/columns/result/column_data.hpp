// What a Column holds.
#pragma once

#include <mutex>

#include "columns/arrow_structs.hpp"
#include "columns/result/array.hpp"
#include "columns/result/report.hpp"
#include "reckon/columns.hpp"

namespace reckon::detail {

struct ColumnData {
  static const ColumnData& of(const Column& column) noexcept { return *column.data_; }

  /// What the first call that needs it makes, for all later ones.
  struct Reading {
    columns::Owned<ArrowArray> array;
    Arena arena;
    /// The rows as values, for a type whose values take memory of their own.
    std::vector<Value> rows;
  };

  ColumnData() noexcept {}  // Not defaulted, which would have make_shared clear it all first.

  std::shared_ptr<const columns::Type> type;
  columns::Array array;
  /// How many rows ran on the dispatch loop. Tests ask, to be sure that kernels ran.
  std::size_t rerun_count = 0;
  std::size_t input_size = 0;
  columns::RowReport failed;
  columns::RowReport warned;
  std::shared_ptr<const Code> code;  ///< Only if a row has failed or warned.

  mutable std::unique_ptr<Reading> reading;
  mutable std::once_flag reading_made;
  /// The lanes of a column of narrower numbers, for Column::doubles() and Column::integers().
  mutable columns::Buffer lanes;
  mutable std::once_flag lanes_made;
};

}  // namespace reckon::detail
