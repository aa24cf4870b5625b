#include <vector>

#include "boundary.hpp"
#include "handles.hpp"
#include "reckon/stream.hpp"

using namespace reckon;
using namespace reckon::c_api;

struct reckon_column {
  Column column;
  std::vector<std::size_t> failed_rows = column.failed_rows();
  std::vector<std::size_t> warned_rows = column.warned_rows();
};

struct reckon_results {
  ColumnStream stream;
};

namespace {

Table table_of(const ArrowSchema* schema, const ArrowArray* array) {
  return {required(schema, "schema"), required(array, "array")};
}

ColumnOptions batch_options(const reckon_options* options) {
  return options != nullptr ? options->batches : ColumnOptions{};
}

ColumnEvaluator& with_callbacks(ColumnEvaluator& columns, const reckon_evaluator& evaluator) {
  columns.set_output(evaluator.output);
  columns.set_cancel_check(evaluator.should_cancel);
  return columns;
}

ColumnEvaluator& columns_of(reckon_evaluator& evaluator) {
  return evaluator.columns ? *evaluator.columns : evaluator.columns.emplace(evaluator.program);
}

reckon_column* new_column(Column column) { return new reckon_column{std::move(column)}; }

/// `operation` takes the ColumnEvaluator, and gives a Column.
template <class Operation>
reckon_status run(reckon_evaluator* evaluator, reckon_column** column, reckon_error** error,
                  const Operation& operation) noexcept {
  return guarded(error, [&] {
    reckon_column*& made = cleared(column, "column");
    reckon_evaluator& self = required(evaluator, "evaluator");
    made = new_column(operation(with_callbacks(columns_of(self), self)));
  });
}

}  // namespace

reckon_status reckon_result_type(reckon_evaluator* evaluator, const ArrowSchema* schema,
                                 const char** type, reckon_error** error) {
  return guarded(error, [&] {
    const char*& text = cleared(type, "type");
    reckon_evaluator& self = required(evaluator, "evaluator");
    const ArrowArray no_rows{};
    self.result_type = columns_of(self).result_type(table_of(schema, &no_rows));
    text = self.result_type ? self.result_type->c_str() : nullptr;
  });
}

reckon_error* reckon_batch_trap(reckon_evaluator* evaluator, const ArrowSchema* schema,
                                size_t index) {
  return guarded_error([&] {
    const std::vector<Diagnostic> traps =
        columns_of(required(evaluator, "evaluator")).traps(Table{required(schema, "schema")});
    return index < traps.size() ? new_error(traps[index]) : nullptr;
  });
}

reckon_status reckon_evaluate_batch(reckon_evaluator* evaluator, const ArrowSchema* schema,
                                    const ArrowArray* array, const reckon_options* options,
                                    reckon_column** column, reckon_error** error) {
  return run(evaluator, column, error, [&](ColumnEvaluator& columns) {
    return columns.evaluate(table_of(schema, array), batch_options(options));
  });
}

reckon_status reckon_evaluate_stream(reckon_evaluator* evaluator, ArrowArrayStream* stream,
                                     const reckon_options* options, reckon_column** column,
                                     reckon_error** error) {
  return run(evaluator, column, error, [&](ColumnEvaluator& columns) {
    return collect_stream(columns, required(stream, "stream"), batch_options(options));
  });
}

reckon_status reckon_filter_batch(reckon_evaluator* evaluator, const ArrowSchema* schema,
                                  const ArrowArray* array, const reckon_options* options,
                                  reckon_column** column, reckon_error** error) {
  return run(evaluator, column, error, [&](ColumnEvaluator& columns) {
    return columns.filter(table_of(schema, array), batch_options(options));
  });
}

reckon_status reckon_filter_stream(reckon_evaluator* evaluator, ArrowArrayStream* stream,
                                   const reckon_options* options, reckon_column** column,
                                   reckon_error** error) {
  return run(evaluator, column, error, [&](ColumnEvaluator& columns) {
    return filter_stream(columns, required(stream, "stream"), batch_options(options));
  });
}

size_t reckon_column_size(const reckon_column* column) { return column->column.size(); }

reckon_status reckon_column_at(const reckon_column* column, size_t row, reckon_value* value,
                               reckon_error** error) {
  return guarded(
      error, [&] { required(value, "value") = to_c(required(column, "column").column.at(row)); });
}

reckon_status reckon_column_export(const reckon_column* column, ArrowSchema* schema,
                                   ArrowArray* array, reckon_error** error) {
  return guarded(error, [&] { required(column, "column").column.export_to(schema, array); });
}

const size_t* reckon_column_failed_rows(const reckon_column* column, size_t* count) {
  *count = column->failed_rows.size();
  return column->failed_rows.data();
}

const size_t* reckon_column_warned_rows(const reckon_column* column, size_t* count) {
  *count = column->warned_rows.size();
  return column->warned_rows.data();
}

reckon_error* reckon_column_error(const reckon_column* column, size_t row) {
  return guarded_error([&] {
    const std::optional<Diagnostic> fault = column->column.error(row);
    return fault ? new_error(*fault, static_cast<std::int64_t>(row)) : nullptr;
  });
}

reckon_error* reckon_column_warning(const reckon_column* column, size_t row, size_t index) {
  return guarded_error([&] {
    const std::vector<Warning> warnings = column->column.warnings(row);
    return index < warnings.size()
               ? new_error(warnings[index].diagnostic, static_cast<std::int64_t>(row))
               : nullptr;
  });
}

void reckon_column_free(reckon_column* column) { delete column; }

reckon_status reckon_results_new(const reckon_evaluator* evaluator, ArrowArrayStream* stream,
                                 const reckon_options* options, reckon_results** results,
                                 reckon_error** error) {
  return guarded(error, [&] {
    reckon_results*& made = cleared(results, "results");
    ColumnEvaluator columns{required(evaluator, "evaluator").program};
    with_callbacks(columns, *evaluator);
    made = new reckon_results{
        evaluate_stream(std::move(columns), required(stream, "stream"), batch_options(options))};
  });
}

reckon_status reckon_results_next(reckon_results* results, reckon_column** column,
                                  reckon_error** error) {
  return guarded(error, [&] {
    reckon_column*& made = cleared(column, "column");
    if (std::optional<Column> next = required(results, "results").stream.next()) {
      made = new_column(std::move(*next));
    }
  });
}

reckon_status reckon_results_export(reckon_results* results, ArrowArrayStream* stream,
                                    reckon_error** error) {
  return guarded(
      error, [&] { required(results, "results").stream.export_to(required(stream, "stream")); });
}

void reckon_results_free(reckon_results* results) { delete results; }
