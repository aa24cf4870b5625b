// Evaluating a stream batch by batch. All of it stands on ColumnEvaluator's public interface.
#include "reckon/stream.hpp"

#include <algorithm>
#include <cerrno>
#include <deque>
#include <exception>
#include <utility>

#include "columns/arrow_structs.hpp"
#include "columns/stream_report.hpp"

namespace reckon {
namespace {

using detail::StreamReport;
using detail::columns::Owned;
using Operation = Column (ColumnEvaluator::*)(const Table&, const ColumnOptions&);

/// How far a stream reads ahead for a result that shows its type.
constexpr std::size_t kMostBatchesAhead = 16;

/// A batch's results, and the number of its first row in the source.
struct Piece {
  Column column;
  std::size_t first_row;
};

class Batches {
 public:
  explicit Batches(ArrowArrayStream& source) : source_(source) {
    detail::columns::read_schema(source, schema_);
  }

  Table no_rows() const noexcept { return Table{schema_}; }

  /// Releases the batch before it returns.
  std::optional<Piece> run_next(ColumnEvaluator& evaluator, Operation operation,
                                const ColumnOptions& options) {
    Owned<ArrowArray> batch;
    has_ended_ = has_ended_ || !detail::columns::read_batch(source_, batch);
    if (has_ended_) {
      return std::nullopt;
    }
    const Table table{schema_, batch};
    const std::size_t first_row = std::exchange(rows_, rows_ + table.size());
    try {
      return Piece{(evaluator.*operation)(table, options), first_row};
    } catch (const RowError& failure) {
      throw RowError{first_row + failure.row(), failure.diagnostic()};
    }
  }

 private:
  ArrowArrayStream& source_;
  Owned<ArrowSchema> schema_;
  std::size_t rows_ = 0;
  bool has_ended_ = false;
};

/// Makes a column of rows that have already passed their own program's limits.
Column copy_of(std::string_view path, const Table& table, const std::string& type = "") {
  const Limits none{.memory_bytes = SIZE_MAX / 2, .steps = SIZE_MAX / 2};
  return ColumnEvaluator{compile(path, {.limits = none})}.evaluate(table, {.result_type = type});
}

/// A table whose chunks are the columns, which are all of one type.
Table chunks_of(std::span<const Column> columns) {
  struct Place {
    std::span<const Column> columns;
    std::size_t next = 0;
  } place{columns};
  ArrowArrayStream stream{
      .get_schema =
          [](ArrowArrayStream* self, ArrowSchema* schema) {
            static_cast<Place*>(self->private_data)->columns.front().export_to(schema, nullptr);
            return 0;
          },
      .get_next =
          [](ArrowArrayStream* self, ArrowArray* array) {
            auto& [all, next] = *static_cast<Place*>(self->private_data);
            *array = {};
            if (next < all.size()) {
              all[next++].export_to(nullptr, array);
            }
            return 0;
          },
      .release = [](ArrowArrayStream* self) { self->release = nullptr; },
      .private_data = &place};
  return Table{stream};
}

/// Columns of different types are joined as values, so that the rows decide as they do in one
/// table.
Column copy_of_values(std::span<const Column> columns, const std::string& type = "") {
  std::vector<Value> values;
  for (const Column& column : columns) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      values.push_back(column.at(row));
    }
  }
  return copy_of("this.value", Table{{"value", values}}, type);
}

Column joined(std::span<const Column> columns) {
  if (columns.size() == 1) {
    return columns.front();
  }
  const std::string type = columns.front().type();
  const bool are_alike =
      std::ranges::all_of(columns, [&](const Column& each) { return each.type() == type; });
  return are_alike ? copy_of("this", chunks_of(columns)) : copy_of_values(columns);
}

/// Gives each batch's column to `take`, and returns the report on them all.
template <class Take>
StreamReport run_all(ColumnEvaluator& evaluator, Operation operation, Batches& batches,
                     const ColumnOptions& options, const Take& take) {
  StreamReport report;
  while (const std::optional<Piece> piece = batches.run_next(evaluator, operation, options)) {
    report.add(piece->column, piece->first_row, options.message_limit);
    take(*piece);
  }
  return report;
}

}  // namespace

class detail::StreamState {
 public:
  static ColumnStream open(ColumnEvaluator evaluator, ArrowArrayStream& source,
                           const ColumnOptions& options) {
    return ColumnStream{std::make_shared<StreamState>(std::move(evaluator), source, options)};
  }

  StreamState(ColumnEvaluator evaluator, ArrowArrayStream& source, ColumnOptions options)
      : source_(source),
        batches_(source_),
        evaluator_(std::move(evaluator)),
        options_(std::move(options)) {
    if (options_.result_type.empty()) {
      options_.result_type = evaluator_.result_type(batches_.no_rows()).value_or("");
    }
    no_results();  // This refuses a bad column or type name now, and not at the first batch.
  }

  /// An empty column of the stream's type.
  Column sample() {
    remembering_failure([&] { find_type(); });
    return no_results();
  }

  std::optional<Column> next() {
    std::optional<Column> column;
    remembering_failure([&] {
      find_type();
      if (ahead_.empty() && !read_ahead()) {
        return;
      }
      const Piece piece = std::move(ahead_.front());
      ahead_.pop_front();
      StreamReport report;
      report.add(piece.column, piece.first_row, options_.message_limit);
      // Batches of nulls may have been read before the type was known.
      const bool lacks_type = piece.column.type() == "null";
      column = std::move(report).attach_to(
          lacks_type ? copy_of_values({&piece.column, 1}, options_.result_type) : piece.column);
    });
    return column;
  }

 private:
  Column no_results() { return evaluator_.evaluate(batches_.no_rows(), options_); }

  /// Going on after a failure would silently leave out a batch.
  template <class Work>
  void remembering_failure(const Work& work) {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    try {
      work();
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }

  bool read_ahead() {
    std::optional<Piece> piece =
        batches_.run_next(evaluator_, &ColumnEvaluator::evaluate, options_);
    if (piece) {
      ahead_.push_back(std::move(*piece));
    }
    return piece.has_value();
  }

  void find_type() {
    while (options_.result_type.empty()) {
      const bool has_read = read_ahead();
      const std::string type = has_read ? ahead_.back().column.type() : "null";
      if (type != "null" || !has_read || ahead_.size() == kMostBatchesAhead) {
        options_.result_type = type;
      }
    }
  }

  Owned<ArrowArrayStream> source_;
  Batches batches_;
  ColumnEvaluator evaluator_;
  ColumnOptions options_;
  std::deque<Piece> ahead_;
  std::exception_ptr failure_;
};

namespace {

/// What an exported stream holds.
struct Export {
  static Export& of(ArrowArrayStream* stream) noexcept {
    return *static_cast<Export*>(stream->private_data);
  }

  /// Turns an exception into the error number and message of Arrow's interface.
  template <class Work>
  int guarded(const Work& work) noexcept {
    try {
      work();
      return 0;
    } catch (const std::bad_alloc&) {
      message.clear();
      return ENOMEM;
    } catch (const std::exception& failure) {
      message = failure.what();
      return EINVAL;
    }
  }

  void next(ArrowArray& array) const {
    array = {};
    if (const std::optional<Column> column = state->next()) {
      column->export_to(nullptr, &array);
      // Readers refuse a record batch with null rows. The fields of those rows are null too.
      if (column->type().starts_with("struct<")) {
        static const void* no_validity = nullptr;
        array.buffers = &no_validity;
        array.null_count = 0;
      }
    }
  }

  std::shared_ptr<detail::StreamState> state;
  std::string message;
};

}  // namespace

std::string ColumnStream::type() { return state_->sample().type(); }

std::optional<Column> ColumnStream::next() { return state_->next(); }

void ColumnStream::export_to(ArrowArrayStream& out) {
  out = {.get_schema =
             [](ArrowArrayStream* stream, ArrowSchema* schema) {
               Export& self = Export::of(stream);
               return self.guarded([&] { self.state->sample().export_to(schema, nullptr); });
             },
         .get_next =
             [](ArrowArrayStream* stream, ArrowArray* array) {
               Export& self = Export::of(stream);
               return self.guarded([&] { self.next(*array); });
             },
         .get_last_error =
             [](ArrowArrayStream* stream) {
               const std::string& message = Export::of(stream).message;
               return message.empty() ? nullptr : message.c_str();
             },
         .release =
             [](ArrowArrayStream* stream) {
               delete &Export::of(stream);
               stream->release = nullptr;
             },
         .private_data = new Export{state_, {}}};
}

ColumnStream evaluate_stream(ColumnEvaluator evaluator, ArrowArrayStream& source,
                             const ColumnOptions& options) {
  return detail::StreamState::open(std::move(evaluator), source, options);
}

Column collect_stream(ColumnEvaluator& evaluator, ArrowArrayStream& source,
                      const ColumnOptions& options) {
  Batches batches{source};
  std::vector<Column> columns;
  StreamReport report = run_all(evaluator, &ColumnEvaluator::evaluate, batches, options,
                                [&](const Piece& piece) { columns.push_back(piece.column); });
  return std::move(report).attach_to(
      columns.empty() ? evaluator.evaluate(batches.no_rows(), options) : joined(columns));
}

Column filter_stream(ColumnEvaluator& evaluator, ArrowArrayStream& source,
                     const ColumnOptions& options) {
  Batches batches{source};
  evaluator.filter(batches.no_rows(), options);  // Even an empty stream must have readable columns.
  std::vector<std::int64_t> rows;
  StreamReport report =
      run_all(evaluator, &ColumnEvaluator::filter, batches, options, [&](const Piece& piece) {
        for (const std::int64_t row : piece.column.integers()) {
          rows.push_back(static_cast<std::int64_t>(piece.first_row) + row);
        }
      });
  return std::move(report).attach_to(copy_of("this.row", Table{{"row", rows}}));
}

}  // namespace reckon
