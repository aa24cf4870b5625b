// What all handlers share.
//
// A handler is a small function that does the usual case of its action, and ends by jumping to the
// next one's. The machine's registers are its arguments, so they stay in the processor's. Work that
// calls or throws goes into a function of its own, which keeps the jump a jump.
#pragma once

#include "run/handlers/choice.hpp"
#include "run/machine.hpp"

#if defined(RECKON_THREADED_DISPATCH) && __has_cpp_attribute(clang::musttail)
#define RECKON_TAIL_CALL [[clang::musttail]] return
#else
#define RECKON_TAIL_CALL return
#endif

// These are macros, since GCC makes no jump of a call that it reaches through an inlined function.
#ifdef RECKON_THREADED_DISPATCH
#define RECKON_NEXT(action, sp, machine, top) \
  RECKON_TAIL_CALL(action)->run(action, sp, machine, top)
#else
// The portable way: each handler returns to the loop in enter_actions().
#define RECKON_NEXT(action, sp, machine, top) return suspend(action, sp, machine, top)
#endif

namespace reckon::detail {

// These signals are no values of a program. Like an error, each is above every other kind.

/// The row is at a limit, and Machine::error says which.
constexpr Value kAborted = Raw::make(0xFD, std::uint64_t{0});
constexpr Value kSuspended = Raw::make(0xFF, std::uint64_t{0});

constexpr bool is_error_or_signal(Value value) noexcept { return value.kind() >= Kind::Error; }

inline Value suspend(const Action* action, Value* sp, Machine& machine, Value top) noexcept {
  *sp = top;
  machine.next = action;
  machine.top = sp;
  return kSuspended;
}

/// Runs the action's whole meaning, from run/instructions.hpp.
Handler in_memory;
/// Pushes the leaf, and does none of the actions after it.
Handler push_leaf;
/// `check_result` and `return`, for an array or an object.
Handler return_container;
/// Goes on with `loop_begin`, whose builtin has given the top. That may be kAborted.
Handler first_turn;
/// `loop_step`.
Handler next_turn;
/// Goes on after an action whose result, on top, is an error or kAborted.
Handler after_failure;

/// Call it while an exception is being handled. Gives kAborted.
Value record_abort(Machine& machine, std::uint32_t site);

/// Runs work that may take memory or steps, or fail.
template <class Work>
[[gnu::always_inline]] inline Value guarded(Machine& machine, const Action& action, Work work) {
  machine.dirty = true;
  try {
    return work();
  } catch (...) {
    return record_abort(machine, action.site);
  }
}

}  // namespace reckon::detail
