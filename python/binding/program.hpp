// The compiled half of reckon.Program.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "reckon/evaluator.hpp"
#include "table_input.hpp"

namespace reckon::python {

/// What a call for one row may be given beside it. Each may be None.
struct RowExtras {
  nb::handle metadata;
  nb::handle warnings;
  nb::handle output;
  nb::handle root;
  nb::handle content;
  nb::handle earlier_error;
};

/// Threads share it: each call borrows scratch state of its own, under the GIL.
class PythonProgram {
 public:
  /// `options` is a reckon.Options, and `functions` holds (name, arity or None, callable).
  PythonProgram(const nb::str& source, nb::handle options, nb::tuple functions);
  PythonProgram(const PythonProgram&) = delete;
  PythonProgram& operator=(const PythonProgram&) = delete;
  ~PythonProgram();

  nb::object evaluate(nb::handle row, const RowExtras& extras);
  nb::object evaluate_json(nb::handle text, const RowExtras& extras);

  enum class Operation : bool { Evaluate, Filter };
  nb::object run_batch(Operation operation, nb::handle data, ColumnOptions options,
                       nb::handle output);
  /// reckon.evaluate for plain arrays of one shape, whose result's type is in `result_types`. None
  /// for any other call, and where a failure might leave `out` half written.
  nb::object evaluate_elements(nb::handle arrays, nb::handle out, std::size_t threads,
                               const nb::dict& result_types);
  nb::object result_type(nb::handle data);
  nb::object disassemble(nb::handle data);

  /// The options, with no more threads than this program can use.
  ColumnOptions allowed(ColumnOptions options) const;
  /// Warns of each trap once. It is called and returns without the GIL.
  void warn_of_traps(ColumnEvaluator& columns, const Table& table, Interpreter& interpreter);

  const nb::tuple functions;
  const Program program;

 private:
  struct Session;
  class Loan;
  struct Route {
    std::vector<Key> path;
    std::vector<Key> fallback;
  };

  template <class Evaluate>
  nb::object finish_row(Session& session, const RowExtras& extras, const Evaluate& evaluate);
  template <class Ask>
  auto ask_about_types(nb::handle data, const Ask& ask);

  const Limits& limits_ = program.options().limits;
  WantedColumns wanted_{program.inputs()};
  std::vector<Route> routes_;
  std::vector<std::unique_ptr<Session>> sessions_;
  std::set<std::string> warned_of_;
};

}  // namespace reckon::python
