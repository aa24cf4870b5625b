// The meaning of `loop_begin` and `loop_step`.
//
// Both take the loop's place on the stack. If they give true, the next item is above that place.
// Otherwise the loop's result has replaced it. Limits throw Abort.
#pragma once

#include <cstddef>
#include <cstdint>

#include "library/builtin.hpp"
#include "value/copy.hpp"

namespace reckon::detail {

/// Whether to free what a turn has allocated. A little is not worth copying the answer for.
inline bool is_worth_collecting(std::size_t allocated, Value answer) noexcept {
  constexpr std::size_t kMuchBytes = std::size_t{16} << 10;
  return allocated >= kMuchBytes || !borrows_memory(answer);
}

inline Iteration& loop_at(const Value* place) noexcept { return *Raw::pointer<Iteration>(*place); }

/// Does what accept() would with the usual answer of a loop that gives items, and charges the
/// turn's steps. For any other answer or loop it does nothing, and gives false.
[[gnu::always_inline]] inline bool take_usual_answer(Context& context, Iteration& loop,
                                                     Value answer, std::size_t steps) noexcept {
  using enum Iteration::Habit;
  if (loop.habit == KeepsAnswer) {
    if (!is_data(answer) || !context.try_charge(steps)) [[unlikely]] {
      return false;
    }
    *loop.output++ = answer;
    return true;
  }
  const bool keeps_item = loop.habit == KeepsItem;
  if (!answer.is_bool() ||
      (!keeps_item && loop.habit != (Raw::payload(answer) != 0 ? PassesTrue : PassesFalse)) ||
      !context.try_charge(steps)) {
    return false;
  }
  if (keeps_item) {
    // Writing the item either way spares random data a mispredicted branch.
    *loop.output = loop.next_item[-1];
    loop.output += Raw::payload(answer);
  }
  return true;
}

[[gnu::always_inline]] inline bool advance_loop(Context& context, Value* place) {
  Iteration& loop = loop_at(place);
  if (!loop.gives_items()) {
    if (const std::optional<Value> item = loop.next(context)) {
      place[1] = Raw::copy_just_stored(*item);
      loop.body_mark = context.arena.mark();
      return true;
    }
  } else if (loop.next_item != loop.items_end) {
    place[1] = *loop.next_item++;
    loop.body_mark = context.arena.mark();
    return true;
  }
  *place = placed(loop.finish(context), loop.site);
  return false;
}

/// The place holds what the builtin returned, which may be its result already.
[[gnu::always_inline]] inline bool begin_loop(Context& context, Value* place, std::uint32_t site) {
  if (place->kind() != kIterationKind) {
    return false;
  }
  loop_at(place).site = site;
  return advance_loop(context, place);
}

[[gnu::always_inline]] inline bool continue_loop(Context& context, Value* place, Value answer,
                                                 std::size_t steps) {
  Iteration& loop = loop_at(place);
  context.charge(steps);
  const std::size_t allocated = context.arena.used() - loop.body_mark.used;
  if (allocated != 0 && is_worth_collecting(allocated, answer)) {
    answer = collect_garbage(context.arena, loop.body_mark, answer, context.limits.nesting);
  }
  const std::optional<Value> result = answer.is_error() ? answer : loop.accept(context, answer);
  if (result) {
    *place = placed(*result, loop.site);
    return false;
  }
  return advance_loop(context, place);
}

}  // namespace reckon::detail
