#include <fmt/core.h>

#include "columns/bits.hpp"
#include "columns/result/column_data.hpp"
#include "columns/stream_report.hpp"
#include "reckon/columns.hpp"

namespace reckon {
namespace {

using detail::columns::Array;
using detail::columns::RowReport;
using detail::columns::Severity;
using detail::columns::TypeId;

template <class Element>
std::span<const Element> values_of(const Array& array, TypeId wanted) {
  if (array.type != wanted) {
    throw TypeError{fmt::format("expected a column of {}, found {}", type_info(wanted).name,
                                type_name(array.full_type()))};
  }
  return {array.values.as<Element>(), array.size};
}

std::vector<std::size_t> rows_of(const RowReport& report, std::size_t input_size) {
  std::vector<std::size_t> rows;
  rows.reserve(report.count);
  detail::columns::for_each_bit(report.rows.as<detail::columns::Word>(),
                                report.count > 0 ? input_size : 0,
                                [&](std::size_t row) { rows.push_back(row); });
  return rows;
}

}  // namespace

RowError::RowError(std::size_t row, Diagnostic diagnostic)
    : std::runtime_error(fmt::format("row {}: {}", row, diagnostic.report())),
      row_(row),
      diagnostic_(std::make_shared<Diagnostic>(std::move(diagnostic))) {}

std::size_t Column::size() const noexcept { return data_->array.size; }
std::size_t Column::null_count() const noexcept { return data_->array.null_count; }
std::string Column::type() const { return type_name(data_->array.full_type()); }

Value Column::at(std::size_t row) const {
  const Array& array = data_->array;
  if (row >= array.size) {
    throw std::out_of_range{fmt::format("there is no row {} in a column of {}", row, array.size)};
  }
  if (array.type != TypeId::List && array.type != TypeId::Struct) {
    detail::Arena unused;
    return array.at(row, unused);
  }
  std::call_once(data_->containers_made, [&] {
    auto containers = std::make_unique<detail::ColumnData::Containers>();
    containers->rows.reserve(array.size);
    for (std::size_t index = 0; index < array.size; ++index) {
      containers->rows.push_back(array.at(index, containers->arena));
    }
    data_->containers = std::move(containers);
  });
  return data_->containers->rows[row];
}

std::span<const double> Column::doubles() const {
  return values_of<double>(data_->array, TypeId::Float64);
}

std::span<const std::int64_t> Column::integers() const {
  return values_of<std::int64_t>(data_->array, TypeId::Int64);
}

void Column::export_to(ArrowSchema* schema, ArrowArray* array) const {
  if (schema != nullptr) {
    export_schema(data_->array, *schema);
  }
  try {
    if (array != nullptr) {
      export_array(data_->array, data_, *array);
    }
  } catch (...) {
    if (schema != nullptr) {
      schema->release(schema);
    }
    throw;
  }
}

std::vector<std::size_t> Column::failed_rows() const {
  return stream_report_ ? stream_report_->failed_rows : rows_of(data_->failed, data_->input_size);
}

std::size_t Column::failed_count() const noexcept {
  return stream_report_ ? stream_report_->failed_rows.size() : data_->failed.count;
}

std::optional<Diagnostic> Column::error(std::size_t row) const {
  if (stream_report_) {
    return stream_report_->error(row);
  }
  const std::vector<Diagnostic> found =
      data_->failed.diagnostics(row, Severity::Error, data_->code);
  return found.empty() ? std::nullopt : std::optional{found.front()};
}

std::vector<std::size_t> Column::warned_rows() const {
  return stream_report_ ? stream_report_->warned_rows : rows_of(data_->warned, data_->input_size);
}

std::size_t Column::warned_count() const noexcept {
  return stream_report_ ? stream_report_->warned_rows.size() : data_->warned.count;
}

std::vector<Warning> Column::warnings(std::size_t row) const {
  if (stream_report_) {
    return stream_report_->warnings(row);
  }
  std::vector<Warning> warnings;
  for (Diagnostic& found : data_->warned.diagnostics(row, Severity::Warning, data_->code)) {
    warnings.push_back({data_->code->options.target, "reckon", std::move(found)});
  }
  return warnings;
}

}  // namespace reckon
