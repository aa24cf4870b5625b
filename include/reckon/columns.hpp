// Running a program on many rows at once, held as columns.
//
//   const std::vector<double> price{9.5, 2.0};
//   const std::vector<int> qty{3, 4};
//   reckon::ColumnEvaluator evaluator{reckon::compile("this.price * this.qty")};
//   const reckon::Column total = evaluator.evaluate(reckon::Table{{"price", price}, {"qty", qty}});
//   total.doubles();  // {28.5, 8.0}
//
// Types are named by text: null, bool, int8 to int64, uint8 to uint64, float16 to float64,
// decimal(P, S), string, large_string, binary, large_binary, binary[SIZE], uuid, json, date32,
// date64, timestamp, timestamp[UNIT], timestamp[UNIT, ZONE], duration[UNIT], time[UNIT],
// list<TYPE>, list<TYPE, SIZE>, large_list<TYPE>, map<TYPE> and struct<NAME: TYPE, ...>. A UNIT is
// s, ms, us or ns.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/arrow.h"
#include "reckon/diagnostic.hpp"
#include "reckon/export.h"
#include "reckon/program.hpp"
#include "reckon/value.hpp"

namespace reckon {

namespace detail {
class ColumnExecutor;
struct ColumnData;
struct StreamReport;

/// Arrow's format string, or one of reckon's own for what Arrow lacks.
template <class Element>
constexpr const char* element_format() noexcept {
  if constexpr (std::same_as<Element, Value>) {
    return "reckon.value";
  } else if constexpr (std::same_as<Element, std::string_view>) {
    return "reckon.text";
  } else if constexpr (std::same_as<Element, bool>) {
    return "reckon.bool";
  } else if constexpr (std::same_as<Element, double> || std::same_as<Element, float>) {
    return std::same_as<Element, double> ? "g" : "f";
  } else {
    static_assert(std::integral<Element> && sizeof(Element) <= 8, "not a type that a column holds");
    constexpr bool kSigned = std::signed_integral<Element>;
    return sizeof(Element) == 1   ? (kSigned ? "c" : "C")
           : sizeof(Element) == 2 ? (kSigned ? "s" : "S")
           : sizeof(Element) == 4 ? (kSigned ? "i" : "I")
                                  : (kSigned ? "l" : "L");
  }
}
}  // namespace detail

/// A column in plain memory, for hosts without Arrow.
class ColumnSpan {
 public:
  /// `values` is a span, vector or array of integers, float, double, bool, std::string_view or
  /// Value. `nulls` is empty, or true for each row that is null.
  template <std::ranges::contiguous_range Values>
  ColumnSpan(std::string_view name, const Values& values, std::span<const bool> nulls = {}) noexcept
      : name_(name),
        format_(detail::element_format<std::ranges::range_value_t<Values>>()),
        values_(std::ranges::data(values)),
        size_(std::ranges::size(values)),
        nulls_(nulls) {}
  /// A temporary container would dangle.
  template <std::ranges::contiguous_range Values>
    requires(!std::ranges::borrowed_range<Values>)
  ColumnSpan(std::string_view name, Values&& values, std::span<const bool> nulls = {}) = delete;

  /// The same value in each row, however many the other columns have. The table copies the value,
  /// but not any text or container that it points to.
  static ColumnSpan scalar(std::string_view name, Value value) noexcept {
    ColumnSpan column{name, std::span<const Value>{}};
    column.scalar_ = value;
    return column;
  }

 private:
  friend class Table;

  std::string_view name_;
  const char* format_;
  const void* values_;
  std::size_t size_;
  std::span<const bool> nulls_;
  std::optional<Value> scalar_;
};

/// Rows to evaluate, read in place. It is cheap to copy, and may be shared by threads.
///
/// A record batch is a struct array, and its children are the row's fields. The elements of any
/// other array are the whole rows: `this`.
class RECKON_API Table {
 public:
  /// Borrows both. They must outlive the table, and stay the caller's to release.
  Table(const ArrowSchema& schema, const ArrowArray& array) noexcept
      : schema_(&schema), chunks_(&array, 1) {}
  /// No rows, only their types. Borrows the schema.
  explicit Table(const ArrowSchema& schema) noexcept : schema_(&schema) {}
  /// Reads the stream to its end and owns its batches; stream.hpp holds one at a time.
  /// The stream stays the caller's to release. Throws std::runtime_error with the stream's message
  /// if reading fails.
  explicit Table(ArrowArrayStream& stream);
  /// Borrows the values, which must outlive the table, and copies the names and the nulls. Throws
  /// std::invalid_argument if the lengths differ, or if there are only scalars.
  explicit Table(std::span<const ColumnSpan> columns);
  Table(std::initializer_list<ColumnSpan> columns)
      : Table(std::span{columns.begin(), columns.size()}) {}

  /// The number of rows.
  std::size_t size() const noexcept;

 private:
  friend class detail::ColumnExecutor;

  const ArrowSchema* schema_ = nullptr;
  std::span<const ArrowArray> chunks_;
  std::shared_ptr<const void> owned_;
};

enum class OnError : std::uint8_t {
  Stop,  ///< Throw RowError for the first row that fails.
  Null,  ///< Give null for each row that fails, and list those rows.
};

/// Later releases add members at the end, so set them by name.
struct ColumnOptions {
  OnError on_error = OnError::Stop;
  /// The most threads to use, with the caller's; 0 for one on each core. Results are the same.
  std::size_t threads = 1;
  /// The name of the result's type, or empty to work it out. A row whose result that type cannot
  /// hold fails. Only floats and decimals round.
  std::string result_type{};
  /// How many failed rows, and how many rows with warnings, keep their messages. All are listed.
  std::size_t message_limit = 1000;
};

/// Ends a call at a failed row, or when the host cancels. what() has the row and the report.
class RECKON_API RowError : public std::runtime_error {
 public:
  RowError(std::size_t row, Diagnostic diagnostic);
  /// From 0, counted through all chunks.
  std::size_t row() const noexcept { return row_; }
  const Diagnostic& diagnostic() const noexcept { return *diagnostic_; }

 private:
  std::size_t row_;
  std::shared_ptr<const Diagnostic> diagnostic_;  // Shared, so that copying cannot throw.
};

/// A result, in one piece. It owns its memory, never changes, is cheap to copy, and may be shared
/// by threads. A row that is deleted, absent or failed is null.
class RECKON_API Column {
 public:
  std::size_t size() const noexcept;
  std::size_t null_count() const noexcept;
  /// The type's name, as ColumnOptions::result_type takes it.
  std::string type() const;

  /// Valid while the column lives. Throws std::out_of_range.
  Value at(std::size_t row) const;
  /// The values of a column of floats, or of decimals with a fraction, with NaN for a null. Types
  /// other than float64 are converted first. Throws TypeError for any other column.
  std::span<const double> doubles() const;
  /// The values of a column of integers other than uint64, with 0 for a null. Types other than
  /// int64 are converted first. Throws TypeError for any other column.
  std::span<const std::int64_t> integers() const;

  /// Fills in whichever is not null, without copying the data. The receiver releases each; they
  /// may outlive the column.
  void export_to(ArrowSchema* schema, ArrowArray* array) const;

  // Rows of the input, counted from 0 through all chunks, in order.

  std::vector<std::size_t> failed_rows() const;
  std::size_t failed_count() const noexcept;
  /// Why a row failed. Empty if it did not, or if it is past ColumnOptions::message_limit.
  std::optional<Diagnostic> error(std::size_t row) const;

  /// The rows that have warnings. Only FME has any.
  std::vector<std::size_t> warned_rows() const;
  std::size_t warned_count() const noexcept;
  /// Empty if the row has none, or if it is past ColumnOptions::message_limit.
  std::vector<Warning> warnings(std::size_t row) const;

 private:
  friend class detail::ColumnExecutor;
  friend struct detail::ColumnData;
  friend struct detail::StreamReport;
  explicit Column(std::shared_ptr<const detail::ColumnData> data) noexcept
      : data_(std::move(data)) {}

  std::shared_ptr<const detail::ColumnData> data_;
  std::shared_ptr<const detail::StreamReport> stream_report_;  // Only in a result of stream.hpp.
};

/// Scratch state for one program. Use one for each calling thread, and reuse it: it remembers how
/// to run the program on the last table's types.
///
/// Its functions throw TypeError if the program reads a column of a type that is not supported, or
/// gives types that no one column holds; std::invalid_argument for a malformed table or type name;
/// and RowError. No thread outlives a call, so a process may fork between calls.
class RECKON_API ColumnEvaluator {
 public:
  /// Keeps the program alive.
  explicit ColumnEvaluator(const Program& program);
  ColumnEvaluator(ColumnEvaluator&& other) noexcept;
  ColumnEvaluator& operator=(ColumnEvaluator&& other) noexcept;
  ColumnEvaluator(const ColumnEvaluator&) = delete;
  ColumnEvaluator& operator=(const ColumnEvaluator&) = delete;
  ~ColumnEvaluator();

  /// One result for each row.
  Column evaluate(const Table& table, const ColumnOptions& options = {});
  /// The numbers of the rows that give true, as int64. Any number but zero is true too, except in
  /// Bloblang without `lenient`. Null and deleted rows do not pass, and any other result fails its
  /// row. It ignores `result_type`.
  Column filter(const Table& table, const ColumnOptions& options = {});

  /// The type that evaluate() gives for every table of these types. Empty if it depends on the
  /// rows. An integer that overflows to a float widens it. Name the type to rule out both.
  std::optional<std::string> result_type(const Table& table);
  /// What is probably a mistake on tables of these types: a field that no column matches, and a
  /// test of equality whose sides are never equal. Program::traps() has those of the source alone.
  std::vector<Diagnostic> traps(const Table& table);
  /// The bytecode, with how each instruction runs on these types: in a kernel, on the selected rows
  /// of a block, or row by row.
  std::string disassemble(const Table& table);

  /// As in Evaluator. With a sink, a program that may print runs on one thread, in order.
  void set_output(std::function<void(std::string_view)> sink);
  /// Asked now and then, only on the calling thread. Once it returns true, all threads stop and the
  /// call throws RowError with ErrorKind::Cancelled.
  void set_cancel_check(std::function<bool()> should_cancel);

 private:
  std::unique_ptr<detail::ColumnExecutor> executor_;
};

}  // namespace reckon
