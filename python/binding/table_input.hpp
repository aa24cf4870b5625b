// Tables from Python objects.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "interpreter.hpp"
#include "joined_columns.hpp"
#include "numpy.hpp"
#include "reckon/columns.hpp"
#include "value_reader.hpp"

namespace reckon::python {

/// The columns that a program reads. The program must outlive this.
struct WantedColumns {
  explicit WantedColumns(std::span<const Input> inputs);

  bool all = false;
  nb::list names;
  std::vector<std::pair<nb::handle, std::string_view>> keys;  ///< Those, with their text.
};

/// Holds a caller's data in place, from open() until clear(). Only those two need the GIL, and a
/// stream may need it to be free.
class TableInput {
 public:
  enum class Form : bool { Any, Arrow };

  TableInput(const WantedColumns& wanted, ValueReader& reader, Interpreter& interpreter) noexcept
      : wanted_(wanted), reader_(reader), interpreter_(interpreter) {}

  /// stream() needs Form::Arrow, or is_lazy().
  void open(nb::handle data, Form form = Form::Any);
  /// For a dict of Python's numbers and of plain arrays that have one shape, each of whose elements
  /// is a row. Gives one of those arrays, or null for any other data.
  nb::handle open_elements(nb::handle data);
  /// After open_elements(): each array's dtype and each number's class.
  nb::tuple element_types() const;
  /// After open_elements(): whether `out` crosses any of the arrays.
  bool is_crossed_by(const PlainArray& out) const;
  void clear() noexcept;

  /// Whether the rows are made as they are read, so that they are best not all held at once.
  bool is_lazy() const noexcept { return is_lazy_; }
  /// Reads all rows.
  Table table();
  /// Reads no row.
  Table types();
  /// The rows. It ends with an error once the evaluation is to be cancelled.
  ArrowArrayStream& stream() noexcept;

 private:
  nb::handle open_plain_arrays(nb::handle dict, Dimensions dimensions);
  void open_exporter(nb::handle exporter);
  int read_schema(ArrowSchema& schema) noexcept;
  int read_batch(ArrowArray& batch) noexcept;

  const WantedColumns& wanted_;
  ValueReader& reader_;
  Interpreter& interpreter_;
  std::vector<nb::object> held_;

  // The data is plain arrays, or a schema with batches, or another library's stream.
  std::vector<ColumnSpan> columns_;
  std::unique_ptr<JoinedColumns> joined_;
  const ArrowSchema* schema_ = nullptr;
  std::span<const ArrowArray> batches_;
  ArrowArrayStream* source_ = nullptr;
  std::optional<Exported<ArrowSchema>> source_schema_;
  bool is_lazy_ = false;
  ArrowArrayStream stream_{};
};

}  // namespace reckon::python
