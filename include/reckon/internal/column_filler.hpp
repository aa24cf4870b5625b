// Writes a column of numbers straight into the host's memory, which saves copying a Column there.
#pragma once

#include <memory>
#include <string_view>

#include "reckon/columns.hpp"

namespace reckon::detail {

/// Scratch state for one program, as a ColumnEvaluator is.
class ColumnFiller {
 public:
  explicit ColumnFiller(const Program& program);
  ColumnFiller(const ColumnFiller&) = delete;
  ColumnFiller& operator=(const ColumnFiller&) = delete;
  ~ColumnFiller();

  /// Writes all elements or none, so it cannot be cancelled. It writes none, and gives false,
  /// unless the program is short and surely gives each row a number of that type, with no warning.
  ///
  /// `elements` is aligned, and has a place for each row. It may be a column of the table that is
  /// as wide, but must not overlap one in any other way.
  bool fill(const Table& table, const ColumnOptions& options, std::string_view type,
            void* elements);

 private:
  std::unique_ptr<ColumnExecutor> executor_;
};

}  // namespace reckon::detail
