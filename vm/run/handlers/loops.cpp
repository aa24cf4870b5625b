// The handlers of loops. A turn with the usual answer calls nothing; see Iteration::Habit.
#include "run/loops.hpp"

#include "run/handlers/handler.hpp"

namespace reckon::detail {
namespace {

using Habit = Iteration::Habit;

/// Gives the next item or the loop's result, as the value at `place` then tells.
template <class Turn>
[[gnu::always_inline]] inline Value guarded_turn(Machine& machine, Value* place, Turn turn) {
  const std::uint32_t site = loop_at(place).site;
  try {
    return place[turn() ? 1 : 0];
  } catch (...) {
    return record_abort(machine, site);
  }
}

[[gnu::noinline]] Value advance(Value* place, Machine& machine) {
  return guarded_turn(machine, place, [&] { return advance_loop(machine.context, place); });
}

[[gnu::noinline]] Value accept_and_advance(const Action& action, Value* place, Machine& machine,
                                           Value answer) {
  return guarded_turn(machine, place,
                      [&] { return continue_loop(machine.context, place, answer, action.first); });
}

[[gnu::noinline]] Value any_first_turn(const Action* action, Value* sp, Machine& machine,
                                       Value /*top*/) {
  const Value result = advance(sp, machine);
  if (result.kind() == kAborted.kind()) [[unlikely]] {
    return machine.error;
  }
  if (sp->kind() == kIterationKind) {
    RECKON_NEXT(action + 1, sp + 1, machine, result);
  }
  RECKON_NEXT(action->target(), sp, machine, result);
}

[[gnu::noinline]] Value any_turn(const Action* action, Value* sp, Machine& machine, Value top) {
  const Value result = accept_and_advance(*action, sp - 2, machine, top);
  if (result.kind() == kAborted.kind()) [[unlikely]] {
    return machine.error;
  }
  if (sp[-2].kind() == kIterationKind) {
    RECKON_NEXT(action->target(), sp - 1, machine, result);
  }
  RECKON_NEXT(action + 1, sp - 2, machine, result);
}

[[gnu::noinline]] Value after_last_turn(const Action* action, Value* sp, Machine& machine,
                                        Value /*top*/) {
  Iteration& loop = loop_at(sp - 2);
  Value result;
  try {
    result = placed(loop.finish(machine.context), loop.site);
  } catch (...) {
    record_abort(machine, loop.site);
    return machine.error;
  }
  RECKON_NEXT(action + 1, sp - 2, machine, result);
}

/// An answer that points at no memory leaves nothing that can see the last object, so the next turn
/// gets the same one. The last such answer is the loop's result.
[[gnu::noinline]] Value next_tally(const Action* action, Value* sp, Machine& machine, Value top) {
  Iteration& loop = loop_at(sp - 2);
  if (!is_data(top) || borrows_memory(top) || machine.arena.used() != loop.body_mark.used ||
      !machine.context.try_charge(action->first)) {
    RECKON_TAIL_CALL any_turn(action, sp, machine, top);
  }
  if (loop.next_item == loop.items_end) {
    RECKON_NEXT(action + 1, sp - 2, machine, top);
  }
  auto* const members = Raw::pointer<Member>(sp[-1]);
  members[0].value = top;
  members[1].value = *loop.next_item++;
  RECKON_NEXT(action->target(), sp - 1, machine, sp[-1]);
}

}  // namespace

Value first_turn(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.kind() != kIterationKind) [[unlikely]] {
    if (top.kind() == kAborted.kind()) {
      return machine.error;
    }
    RECKON_NEXT(action->target(), sp, machine, placed(top, action->site));
  }
  *sp = top;
  Iteration& loop = loop_at(sp);
  loop.site = action->site;
  if (!loop.gives_items() || loop.next_item == loop.items_end) {
    RECKON_TAIL_CALL any_first_turn(action, sp, machine, Value{});
  }
  loop.body_mark = machine.arena.mark();
  const Value item = *loop.next_item++;
  RECKON_NEXT(action + 1, sp + 1, machine, item);
}

Value next_turn(const Action* action, Value* sp, Machine& machine, Value top) {
  Iteration& loop = loop_at(sp - 2);
  if (loop.habit == Habit::Tallies) {
    RECKON_TAIL_CALL next_tally(action, sp, machine, top);
  }
  const std::size_t allocated = machine.arena.used() - loop.body_mark.used;
  if ((allocated != 0 && is_worth_collecting(allocated, top)) ||
      !take_usual_answer(machine.context, loop, top, action->first)) {
    RECKON_TAIL_CALL any_turn(action, sp, machine, top);
  }
  if (allocated != 0) {
    loop.body_mark = machine.arena.mark();
  }
  if (loop.next_item == loop.items_end) {
    RECKON_TAIL_CALL after_last_turn(action, sp, machine, Value{});
  }
  const Value item = *loop.next_item++;
  RECKON_NEXT(action->target(), sp - 1, machine, item);
}

}  // namespace reckon::detail
