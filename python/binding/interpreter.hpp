// An evaluation's dealings with Python: the GIL, signals, and calls back into it.
#pragma once

#include <chrono>
#include <exception>

#include "package.hpp"
#include "reckon/columns.hpp"
#include "reckon/options.hpp"

namespace reckon::python {

/// Serves one evaluation at a time, on the thread that started it.
///
/// The GIL changes hands only when it must, because each change can mean waiting for another
/// thread: a row keeps it until it has run for a while, and a callback that took it back keeps it.
class Interpreter {
 public:
  explicit Interpreter(const Limits& limits) noexcept : limits_(limits) {}

  /// Runs `work`, which may release the GIL, and returns with it. If a signal handler or a callback
  /// ended the work with an exception, this throws that exception.
  template <class Work>
  auto run(const Work& work) {
    make_current();
    next_poll_ = {};
    try {
      auto result = work();
      finish();
      return result;
    } catch (...) {
      finish();
      throw;
    }
  }

  /// As run(), but without the GIL from the start. A RowError becomes an EvaluationError.
  template <class Work>
  auto run_batch(const Work& work) {
    try {
      return run([&] {
        release_gil();
        return work();
      });
    } catch (const RowError& failure) {
      raise_failure(failure.diagnostic(), failure.row(), cause_of(failure.diagnostic()));
    }
  }

  void hold_gil();
  void release_gil() noexcept;
  /// Host functions find their evaluation by its thread. Call this after anything that may have run
  /// Python code, which may have evaluated something else.
  void make_current() noexcept;
  /// Runs signal handlers now and then, and lets other threads run.
  bool should_cancel();
  void print(nb::handle sink, std::string_view text);
  /// The body of a host function. The caller keeps `function` alive.
  static Value call(nb::handle function, const std::string& name, HostCall& call);

  /// The exception that a host function raised, if the diagnostic is about that. Otherwise null.
  nb::handle cause_of(const Diagnostic& diagnostic) const noexcept;
  void clear() noexcept { last_exception_.reset(); }

 private:
  using Clock = std::chrono::steady_clock;

  void finish();
  Value call_here(nb::handle function, const std::string& name, HostCall& call);

  const Limits& limits_;
  PyThreadState* released_ = nullptr;
  Clock::time_point next_poll_;
  std::exception_ptr interruption_;
  nb::object last_exception_;
  std::string last_message_;
};

/// Gives what the program prints to `output`, which the caller keeps alive. Null for None.
inline std::function<void(std::string_view)> make_sink(Interpreter& interpreter,
                                                       nb::handle output) {
  if (output.is_none()) {
    return nullptr;
  }
  return [&interpreter, output](std::string_view text) { interpreter.print(output, text); };
}

}  // namespace reckon::python
