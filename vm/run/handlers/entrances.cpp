// The ways into a row.
//
// Where a program has RealCode, an evaluator learns from its rows which inputs may be integers
// there. After a row with integers that may not, it goes straight to the actions for a while.
#include <algorithm>
#include <array>

#include "reckon/evaluator.hpp"
#include "rules/common.hpp"
#include "run/handlers/handler.hpp"

namespace reckon::detail {

[[gnu::noinline]] Value enter_actions(Machine& machine, const Value* row) {
  machine.bind(row);
#ifdef RECKON_THREADED_DISPATCH
  return machine.first_action->run(machine.first_action, machine.stack, machine, Value{});
#else
  Value result = suspend(machine.first_action, machine.stack, machine, Value{});
  while (result.kind() == kSuspended.kind()) {
    result = machine.next->run(machine.next, machine.top, machine, *machine.top);
  }
  return result;
#endif
}

namespace {

// Long enough to hide the cost of a failed attempt, and short in case the row was a rare one.
constexpr std::uint32_t kRowsOfRest = 127;

/// For a program that only gives its one input.
Value enter_copy(Machine& machine, const Value* row) {
  return is_data(*row) ? *row : enter_actions(machine, row);
}

/// For a program that folding has made a constant.
Value enter_constant(Machine& machine, const Value* /*row*/) {
  return machine.first_action->constant;
}

Value enter_resting(Machine& machine, const Value* row) {
  if (--machine.resting_rows == 0) [[unlikely]] {
    machine.enter = machine.code->threaded->entrance;
  }
  return enter_actions(machine, row);
}

/// For a row with an integer that Machine::integer_inputs lacks, or that no double holds.
[[gnu::noinline]] Value meet_integers(Machine& machine, const Value* row) {
  InputSet integers = 0;
  bool fits = true;
  for (std::size_t slot = 0; slot < machine.input_count; ++slot) {
    if (row[slot].kind() == Kind::Int) {
      fits &= slot < kMostIntegerInputs && is_safe_integer(Raw::integer(row[slot]));
      integers |= fits ? InputSet{1} << slot : 0;
    }
  }
  const auto is_safe = [&](InputSet set) {
    const std::vector<IntegerHazard>& hazards = machine.code->threaded->reals->hazards;
    return std::none_of(hazards.begin(), hazards.end(),
                        [=](IntegerHazard hazard) { return hazard.applies(set); });
  };
  if (fits && is_safe(integers)) {
    const InputSet all = integers | machine.integer_inputs;
    machine.integer_inputs = is_safe(all) ? all : integers;
  } else {
    machine.enter = enter_resting;
    machine.resting_rows = kRowsOfRest;
  }
  return enter_actions(machine, row);
}

/// `kCount` is the number of inputs, or 0 for any number.
template <std::size_t kCount>
Value enter_reals(Machine& machine, const Value* row) {
  const std::size_t count = kCount != 0 ? kCount : machine.input_count;
  double* slots = machine.reals.data();
#pragma GCC unroll 8
  for (std::size_t slot = 0; slot < count; ++slot) {
    const Value& input = row[slot];
    if (input.kind() == Kind::Double) [[likely]] {
      slots[slot] = Raw::real(input);
    } else if (input.kind() != Kind::Int) {
      return enter_actions(machine, row);
    } else if (slot < kMostIntegerInputs && (machine.integer_inputs & InputSet{1} << slot) != 0 &&
               is_safe_integer(Raw::integer(input))) {
      slots[slot] = static_cast<double>(Raw::integer(input));
    } else {
      return meet_integers(machine, row);
    }
  }
  machine.bind(row);
  return machine.first_chain->run(machine, machine.first_chain, slots, 0);
}

[[gnu::noinline]] Value reset_and_enter(Machine& machine, std::span<const Value> row) {
  machine.require_inputs(row.size());
  machine.reset();
  return machine.enter(machine, row.data());
}

}  // namespace

Entrance* choose_entrance(const Code& code, const ThreadedCode& threaded) noexcept {
  const std::size_t count = code.inputs.size();
  if (threaded.reals) {
    constexpr std::array<Entrance*, 9> kByCount{enter_reals<0>, enter_reals<1>, enter_reals<2>,
                                                enter_reals<3>, enter_reals<4>, enter_reals<5>,
                                                enter_reals<6>, enter_reals<7>, enter_reals<8>};
    return kByCount[count < kByCount.size() ? count : 0];
  }
  if (threaded.actions[1].opcode != Opcode::Return) {
    return enter_actions;
  }
  const Opcode only = threaded.actions[0].opcode;
  return only == Opcode::Constant              ? enter_constant
         : only == Opcode::Input && count == 1 ? enter_copy
                                               : enter_actions;
}

}  // namespace reckon::detail

// This one member is defined here, where its last call is sure to be a jump.
reckon::Value reckon::Evaluator::evaluate(std::span<const Value> row) {
  using namespace detail;
  Machine& machine = *machine_;
  if (row.size() != machine.input_count) [[unlikely]] {
    return reset_and_enter(machine, row);
  }
  if (machine.dirty) [[unlikely]] {
    if (machine.has_row_state || !machine.arena.resets_simply()) {
      return reset_and_enter(machine, row);
    }
    machine.reset();  // Here it calls nothing, so this function needs no frame.
  }
  return machine.enter(machine, row.data());
}
