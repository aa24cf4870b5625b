// Running a program on one row at a time.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "reckon/diagnostic.hpp"
#include "reckon/export.h"
#include "reckon/program.hpp"
#include "reckon/value.hpp"

namespace reckon {

namespace detail {
struct EvaluatorAccess;
struct Machine;
}  // namespace detail

/// Scratch state for one program. Use one for each thread, and reuse it: once warm, a row takes
/// nothing from the heap.
///
/// A row that fails throws nothing; its result is_error(). A result, and all that error(),
/// warnings() and metadata() report, may point into the row and into this evaluator. They are valid
/// until the row is changed or the next one is evaluated.
class RECKON_API Evaluator {
 public:
  /// Keeps the program alive.
  explicit Evaluator(const Program& program);
  Evaluator(Evaluator&& other) noexcept;
  Evaluator& operator=(Evaluator&& other) noexcept;
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  /// Takes one value for each of Program::inputs(), in that order, with Value::absent()
  /// for a field that the row lacks. Throws std::invalid_argument for another number of values.
  Value evaluate(std::span<const Value> row);
  /// The same for a row of doubles, and faster for arithmetic. A bool result is 0 or 1, and any
  /// other result that is not a number fails the row. A failed row gives NaN: failed() tells that
  /// from a NaN that was computed, and error() says why.
  double evaluate_numbers(std::span<const double> row);
  /// Takes the inputs from a document.
  Value evaluate_document(Value document);
  /// Takes the inputs from one JSON text. All of it is checked; only the inputs are converted.
  Value evaluate_json(std::string_view text);

  /// Whether the last row failed.
  bool failed() const noexcept;
  /// Why the last row failed. The message is built here, so a row whose error nobody asks for is
  /// cheap. Throws std::logic_error if the last row did not fail.
  Diagnostic error() const;
  /// error().kind, without building the message.
  ErrorKind error_kind() const;

  /// The last row's warnings. Only FME has any.
  std::vector<Warning> warnings() const;
  std::size_t warning_count() const noexcept;

  // What Bloblang knows beside the row. Each of these four holds until it is set again. None copies
  // its argument, which must outlive the evaluations.

  /// The object that each row's metadata starts as, in place of Options::metadata. Throws TypeError
  /// for anything but an object.
  void set_metadata(Value object);
  /// The document that `root` starts as, in place of the one that Options::mutate or Options::root
  /// names; Value::absent() takes it back. Throws std::invalid_argument without either option.
  void set_root(Value document);
  /// The row's raw bytes, for `content()`. Without them, that gives the row as text.
  void set_content(std::optional<std::string_view> bytes);
  /// Why the row has failed in an earlier step of the host, for `error()` and `errored()`.
  void set_earlier_error(std::optional<std::string_view> message);

  /// The metadata as the last row left it.
  Value metadata() const noexcept;

  /// Receives what Blizzard's WRITE and WRITELN print. Without it, that text is dropped.
  void set_output(std::function<void(std::string_view)> sink);

  /// Asked every few thousand steps of a long evaluation, on the evaluating thread. Once it returns
  /// true the row ends with ErrorKind::Cancelled. Have it read an atomic flag or a clock.
  void set_cancel_check(std::function<bool()> should_cancel);

 private:
  friend struct detail::EvaluatorAccess;

  std::unique_ptr<detail::Machine> machine_;
};

}  // namespace reckon
