// Running a program on an Arrow stream that need not fit in memory.
//
//   auto totals = reckon::evaluate_stream(reckon::ColumnEvaluator{program}, orders);
//   while (const std::optional<reckon::Column> batch = totals.next()) {
//     write(batch->doubles());
//   }
//
// Each function here holds one batch of its source at a time. Rows that fail or warn are numbered
// from the start of the source, as are the rows that pass a filter. The exceptions are those of
// ColumnEvaluator, and std::runtime_error with the source's message if the source fails.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "reckon/arrow.h"
#include "reckon/columns.hpp"
#include "reckon/export.h"

namespace reckon {

namespace detail {
class StreamState;
}

/// Results that are computed as they are asked for. Copies share one place in the stream, and only
/// one thread at a time may use them.
class RECKON_API ColumnStream {
 public:
  /// The type of every batch: the one that was named, or else the one that the source's schema
  /// settles. Failing both, this reads on to the first batch with a result, and takes its type.
  /// A row whose result the type cannot hold fails.
  std::string type();

  /// The results for the source's next batch, or nothing at its end. `message_limit` holds for each
  /// batch. After an exception, each later call throws it again.
  std::optional<Column> next();

  /// Makes `out` a stream of the results that have not been read. The receiver releases it, and it
  /// may outlive this. Structs go as record batches, so a null row has null in each field.
  void export_to(ArrowArrayStream& out);

 private:
  friend class detail::StreamState;
  explicit ColumnStream(std::shared_ptr<detail::StreamState> state) noexcept
      : state_(std::move(state)) {}

  std::shared_ptr<detail::StreamState> state_;
};

/// Takes the source over, and marks the caller's struct released. This call reads only the schema.
RECKON_API ColumnStream evaluate_stream(ColumnEvaluator evaluator, ArrowArrayStream& source,
                                        const ColumnOptions& options = {});

// These give what the evaluator would for Table{source}. The source stays the caller's to release.

/// All results as one column.
RECKON_API Column collect_stream(ColumnEvaluator& evaluator, ArrowArrayStream& source,
                                 const ColumnOptions& options = {});
/// The numbers of all rows that pass.
RECKON_API Column filter_stream(ColumnEvaluator& evaluator, ArrowArrayStream& source,
                                const ColumnOptions& options = {});

}  // namespace reckon
