// The handlers of calls to builtins, and of the loops that some of those begin.
#include <algorithm>
#include <array>

#include "library/registry.hpp"
#include "math/power.hpp"
#include "rules/common.hpp"
#include "run/handlers/handler.hpp"
#include "run/loops.hpp"
#include "value/constant_set.hpp"

namespace reckon::detail {
namespace {

// Calls with more arguments are rare, and go through invoke().
constexpr std::size_t kMostArguments = 6;
constexpr std::size_t kMostLeaves = 3;

/// What invoke() would work out again for each row.
struct CallPlan {
  RowForm* function = nullptr;
  const void* prepared = nullptr;
  Value (*on_double)(double) = nullptr;
  /// No argument is charged for unless one has this size.
  std::uint64_t least_charged_size = 0;
  bool scans = false;
  bool is_impure = false;
  /// The kinds that each argument may have without being converted.
  std::array<Kinds, kMostArguments> kinds{};
};

const CallPlan& plan_of(const Action& call) noexcept {
  return *static_cast<const CallPlan*>(call.plan);
}

[[gnu::noinline]] void charge_scans(Context& context, std::span<const Value> values) {
  for (const Value value : values) {
    context.charge_scan(value);
  }
}

/// Checks only the first `checked` arguments. Gives kDeclined if invoke() has more to do.
[[gnu::always_inline]] inline Value call_planned(const Action& action, const Value* arguments,
                                                 Machine& machine, std::size_t checked) {
  const CallPlan& plan = plan_of(action);
  std::uint64_t heads = 0;
  for (std::size_t index = 0; index < checked; ++index) {
    if (((plan.kinds[index] >> static_cast<unsigned>(arguments[index].kind())) & 1U) == 0)
        [[unlikely]] {
      return kDeclined;
    }
    heads |= Raw::head(arguments[index]);
  }
  if (heads >> Raw::kSizeShift >= plan.least_charged_size) [[unlikely]] {
    charge_scans(machine.context, {arguments, checked});
  }
  machine.has_row_state |= plan.is_impure;
  Call call{machine.context,
            {arguments, action.first},
            plan.prepared,
            machine.call_states[action.second]};
  const Value result = plan.function(call);
  if (Raw::size(result) >= Context::kElementsPerStep && plan.scans) {
    machine.context.charge_scan(result);
  }
  return result;
}

[[gnu::noinline]] Value call_builtin(const Action& action, Value* arguments, Machine& machine,
                                     std::size_t checked) {
  return guarded(
      machine, action, [&]() __attribute__((always_inline)) {
        return call_planned(action, arguments, machine, checked);
      });
}

/// Gives the first item, with the loop in the place of the arguments. If there is none it gives the
/// result, and leaves no loop there.
[[gnu::noinline]] Value call_and_begin(const Action& action, Value* arguments, Machine& machine,
                                       std::size_t checked) {
  return guarded(
      machine, action, [&]() __attribute__((always_inline)) {
        const Value begun = call_planned(action, arguments, machine, checked);
        if (begun.kind() == kDeclined.kind()) [[unlikely]] {
          return begun;
        }
        *arguments = begun;
        return arguments[begin_loop(machine.context, arguments, action.site) ? 1 : 0];
      });
}

/// The last `kLeaves` arguments are the leaves before the call. The first of those says how many
/// arguments need a check.
template <std::size_t kLeaves, bool kLoops>
Value call(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  for (std::size_t index = 0; index < kLeaves; ++index) {
    sp[index + 1] = machine.leaf(action[index]);
  }
  const Action* const call = action + kLeaves;
  Value* const arguments = sp + kLeaves + 1 - call->first;
  const Value result = (kLoops ? call_and_begin : call_builtin)(
      *call, arguments, machine, kLeaves == 0 ? call->first : action->second);
  if (result.kind() == kDeclined.kind()) [[unlikely]] {
    RECKON_TAIL_CALL(kLeaves == 0 ? in_memory : push_leaf)(action, sp, machine, *sp);
  }
  if constexpr (kLoops) {
    if (result.kind() == kAborted.kind()) [[unlikely]] {
      return machine.error;
    }
    if (arguments->kind() == kIterationKind) {
      RECKON_NEXT(call + 1, arguments + 1, machine, result);
    }
    RECKON_NEXT(call->target(), arguments, machine, placed(result, call->site));
  } else {
    if (is_error_or_signal(result)) [[unlikely]] {
      RECKON_TAIL_CALL after_failure(call, arguments, machine, result);
    }
    RECKON_NEXT(call + 1, arguments, machine, result);
  }
}

/// A call of one argument, whose builtin has a form for a double.
template <Handler* kOtherwise>
Value call_on_double(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.kind() != Kind::Double) {
    RECKON_TAIL_CALL kOtherwise(action, sp, machine, top);
  }
  const Value result = plan_of(*action).on_double(Raw::real(top));
  RECKON_NEXT(action + 1, sp, machine, result);
}

/// A constant number and a call of Intrinsic::Power.
Value raise_to_constant(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!is_int_or_double(top)) [[unlikely]] {
    RECKON_TAIL_CALL push_leaf(action, sp, machine, top);
  }
  const Value result = elementary::multiplied_power(to_real(top), to_real(action->constant));
  RECKON_NEXT(action + 2, sp, machine, result);
}

/// A constant list, a leaf and a call of Intrinsic::Contains.
Value test_membership(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  const Value value = machine.leaf(action[1]);
  const auto& set = *static_cast<const ConstantSet*>(action->plan);
  if (!set.can_answer(value)) [[unlikely]] {
    RECKON_TAIL_CALL push_leaf(action, sp, machine, *sp);
  }
  const Value result = set.contains(value);
  RECKON_NEXT(action + 3, sp + 1, machine, result);
}

[[gnu::noinline]] Value take_turn(const Action& action, Value* place, Machine& machine,
                                  Value answer) {
  const std::uint32_t site = loop_at(place).site;
  try {
    return place[continue_loop(machine.context, place, answer, action.first) ? 1 : 0];
  } catch (...) {
    return record_abort(machine, site);
  }
}

[[gnu::noinline]] Value any_turn(const Action* action, Value* sp, Machine& machine, Value top) {
  const Value result = take_turn(*action, sp - 2, machine, top);
  if (result.kind() == kAborted.kind()) [[unlikely]] {
    return machine.error;
  }
  if (sp[-2].kind() == kIterationKind) {
    RECKON_NEXT(action->target(), sp - 1, machine, result);
  }
  RECKON_NEXT(action + 1, sp - 2, machine, result);
}

[[gnu::noinline]] Value finish_loop(Iteration& loop, Machine& machine) {
  try {
    return placed(loop.finish(machine.context), loop.site);
  } catch (...) {
    return record_abort(machine, loop.site);
  }
}

[[gnu::noinline]] Value after_last_turn(const Action* action, Value* sp, Machine& machine,
                                        Value /*top*/) {
  const Value result = finish_loop(loop_at(sp - 2), machine);
  if (result.kind() == kAborted.kind()) [[unlikely]] {
    return machine.error;
  }
  RECKON_NEXT(action + 1, sp - 2, machine, result);
}

/// A turn that took no memory and gave the usual answer needs no call.
Value loop_step(const Action* action, Value* sp, Machine& machine, Value top) {
  using enum Iteration::Habit;
  Iteration& loop = loop_at(sp - 2);
  const Iteration::Habit habit = loop.habit;
  const bool is_usual =
      habit == KeepsAnswer
          ? is_data(top)
          : top.is_bool() && (habit == KeepsItem ||
                              habit == (Raw::payload(top) != 0 ? PassesTrue : PassesFalse));
  if (!is_usual || machine.arena.used() != loop.body_mark.used ||
      !machine.context.try_charge(action->first)) {
    RECKON_TAIL_CALL any_turn(action, sp, machine, top);
  }
  if (habit == KeepsAnswer) {
    *loop.output++ = top;
  } else if (habit == KeepsItem) {
    // Writing the item either way spares random data a mispredicted branch.
    *loop.output = sp[-1];
    loop.output += Raw::payload(top);
  }
  if (loop.next_item == loop.items_end) {
    RECKON_TAIL_CALL after_last_turn(action, sp, machine, Value{});
  }
  const Value item = *loop.next_item++;
  RECKON_NEXT(action->target(), sp - 1, machine, item);
}

/// Null for a call that only invoke() can make.
const CallPlan* make_plan(const CallSite& site, std::size_t count, ThreadedCode& threaded) {
  const Definition& definition = *site.definition;
  if (count > kMostArguments || definition.has(kReadsDocument)) {
    return nullptr;
  }
  CallPlan& plan = threaded.new_plan<CallPlan>();
  plan = {.function = definition.builtin->forms.row,
          .prepared = site.prepared.get(),
          .on_double = site.on_double,
          .scans = !definition.has(kCountsOwnSteps),
          .is_impure = definition.has(kImpure)};
  Kinds all = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const Parameter& parameter =
        definition.parameters[std::min(index, definition.parameters.size() - 1)];
    const Kinds converted = parameter.is_integer ? bit(Kind::Uint) | bit(Kind::Double) : 0;
    // A leaf that is absent may stand for null or for an error.
    plan.kinds[index] = parameter.kinds & kDataKinds & ~converted;
    all |= parameter.kinds;
  }
  plan.least_charged_size = !plan.scans                    ? UINT64_MAX
                            : (all & kContainerKinds) != 0 ? Context::kElementsPerStep
                                                           : Context::kBytesPerStep;
  return &plan;
}

/// Whether the argument is a constant that needs no check, no conversion and no charge.
bool is_settled(const Action& leaf, const CallSite& site, const CallPlan& plan, std::size_t index) {
  if (!leaf.is_constant()) {
    return false;
  }
  const Value value = leaf.constant;
  if (value.is_absent()) {
    const std::vector<Parameter>& parameters = site.definition->parameters;
    return (parameters[std::min(index, parameters.size() - 1)].kinds & bit(Kind::Absent)) != 0;
  }
  return (plan.kinds[index] & bit(value.kind())) != 0 && Raw::size(value) < plan.least_charged_size;
}

template <bool kLoops>
constexpr std::array<Handler*, kMostLeaves + 1> kCallHandlers{call<0, kLoops>, call<1, kLoops>,
                                                              call<2, kLoops>, call<3, kLoops>};

bool is_call(const Action& action) noexcept {
  return action.opcode == Opcode::Call || action.opcode == Opcode::LoopBegin;
}

Handler* handler_for_leaves(const Code& code, Action* action) {
  std::size_t leaves = 1;
  while (leaves < kMostLeaves && action[leaves].is_leaf()) {
    ++leaves;
  }
  const Action& call = action[leaves];
  if (!is_call(call) || call.plan == nullptr || leaves > call.first) {
    return nullptr;
  }
  const CallSite& site = code.calls[call.second];
  const Intrinsic intrinsic = site.definition->builtin->forms.intrinsic;
  if (site.on_double != nullptr && call.first == 1) {
    return nullptr;
  }
  if (intrinsic == Intrinsic::Power && call.first == 2 && action[leaves - 1].is_constant() &&
      is_int_or_double(action[leaves - 1].constant)) {
    return leaves == 1 ? raise_to_constant : nullptr;
  }
  if (intrinsic == Intrinsic::Contains && leaves == 2 && action->is_constant() && site.prepared) {
    action->plan = site.prepared.get();
    return test_membership;
  }
  std::uint32_t checked = call.first;
  for (std::size_t leaf = leaves;
       leaf > 0 && is_settled(action[leaf - 1], site, plan_of(call), checked - 1); --leaf) {
    --checked;
  }
  action->second = checked;
  return (call.opcode == Opcode::Call ? kCallHandlers<false> : kCallHandlers<true>)[leaves];
}

}  // namespace

Handler* call_handler(const Code& code, ThreadedCode& threaded, Action* action) {
  if (action->is_leaf()) {
    return handler_for_leaves(code, action);
  }
  if (!is_call(*action)) {
    return action->opcode == Opcode::LoopStep ? loop_step : nullptr;
  }
  const CallSite& site = code.calls[action->second];
  action->plan = make_plan(site, action->first, threaded);
  if (action->plan == nullptr) {
    return nullptr;
  }
  if (site.on_double != nullptr && action->first == 1) {
    // The slow path fills in an optional argument that was left out.
    return site.definition->parameters.size() == 1 ? call_on_double<call<0, false>>
                                                   : call_on_double<in_memory>;
  }
  return action->opcode == Opcode::Call ? call<0, false> : call<0, true>;
}

}  // namespace reckon::detail
