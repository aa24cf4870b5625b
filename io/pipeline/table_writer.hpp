// Turns values into the cells and rows of CSV. Each thread has its own.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "pipeline/batch.hpp"
#include "pipeline/output_form.hpp"
#include "value/cell.hpp"
#include "value/hash.hpp"

namespace reckon::io {

/// The column of a cell that has been kept from another row, and so must be written from its text.
constexpr std::size_t kColumnOfOtherRow = detail::kTaggedColumns - 1;

class TableWriter {
 public:
  explicit TableWriter(OutputForm& form) : form_(form), style_(form.csv) {}

  /// Has values that are cells of the scanner's record written as they were. `keys` are those of
  /// the record as an object. The scanner's text must lie in a ByteBuffer.
  void copy_cells_from(const CsvScanner& record, const CsvLayout& layout,
                       std::span<const std::string> keys);
  bool copies(Value value) const {
    return record_ != nullptr && detail::is_cell(value) && (copies_numbers_ || !value.is_number());
  }

  void append_value(ByteBuffer& out, Value value, const JsonStyle& json) const {
    if (!copies(value)) {
      append_cell(out, value, style_, json);
    } else if (detail::column_of_cell(value) == kColumnOfOtherRow) [[unlikely]] {
      append_cell_of_other_row(out, value, json);
    } else {
      copy_cell(out, record_->cell_or_empty(detail::column_of_cell(value)), layout_->syntax,
                style_.syntax);
    }
  }

  /// False, with nothing written, for a value that does not fit the table's columns.
  bool write_row(Value value, const JsonStyle& json, Batch& batch);
  /// Why write_row() refused the value.
  std::string describe_misfit(Value value) const;

 private:
  void append_cell_of_other_row(ByteBuffer& out, Value cell, const JsonStyle& json) const;
  bool has_just_the_columns(std::span<const Member> members) const;
  bool arrange(Value value);
  void add_columns(Value value);
  void add_column(std::string_view name);
  void append_row(std::span<const Member> cells, const JsonStyle& json, Batch& batch) const;

  OutputForm& form_;
  const CsvStyle style_;
  const CsvScanner* record_ = nullptr;
  const CsvLayout* layout_ = nullptr;
  bool copies_numbers_ = false;
  bool copies_runs_ = false;
  std::span<const std::string> input_keys_;

  // What this thread last saw of OutputForm::columns.
  TableColumns::Shape shape_ = TableColumns::Shape::Unknown;
  std::vector<std::string> own_names_;
  /// Where a name is one of the input's keys, it is that very text, which is quick to recognise.
  std::vector<std::string_view> names_;
  std::unordered_map<std::string_view, std::size_t, detail::SeededHash> column_of_;
  bool is_closed_ = false;

  std::vector<Member> arranged_;
};

}  // namespace reckon::io
