// The handlers of calls to builtins.
#include <algorithm>
#include <array>

#include "library/registry.hpp"
#include "math/power.hpp"
#include "rules/common.hpp"
#include "run/handlers/handler.hpp"
#include "value/constant_set.hpp"

namespace reckon::detail {
namespace {

// Calls with more arguments are rare, and go through invoke().
constexpr std::size_t kMostArguments = 6;
constexpr std::size_t kMostLeaves = 3;

/// What invoke() would work out again for each row.
struct CallPlan {
  RowForm* function = nullptr;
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

/// Whether the first `count` arguments need no conversion. It charges for them as it goes.
[[gnu::always_inline]] inline bool are_plain(Context& context, const CallPlan& plan,
                                             const Value* arguments, std::size_t count) noexcept {
  for (const Kinds* kinds = plan.kinds.data(); count > 0; --count, ++kinds, ++arguments) {
    if (((*kinds >> static_cast<unsigned>(arguments->kind())) & 1U) == 0) [[unlikely]] {
      return false;
    }
    if (Raw::size(*arguments) >= plan.least_charged_size &&
        !context.try_charge(Context::steps_for_scan(*arguments))) [[unlikely]] {
      return false;
    }
  }
  return true;
}

/// The last `kLeaves` arguments are the leaves before the call. The first of those says how many
/// arguments need a check. With `kPads`, an optional argument that was left out follows.
template <std::size_t kLeaves, bool kLoops, bool kPads = false>
Value call(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  for (std::size_t index = 0; index < kLeaves; ++index) {
    const Value& leaf = machine.leaf(action[index]);
    sp[index + 1] = Raw::copy_just_stored(leaf);
  }
  if constexpr (kPads) {
    sp[1] = Value::absent();
  }
  const Action* const site = action + kLeaves;
  const CallPlan& plan = plan_of(*site);
  Value* const arguments = sp + kLeaves + 1 - site->first;
  machine.dirty = true;
  if (!are_plain(machine.context, plan, arguments, kLeaves == 0 ? site->first : action->second))
      [[unlikely]] {
    RECKON_TAIL_CALL(kLeaves == 0 ? in_memory : push_leaf)(action, sp, machine, *sp);
  }
  Call& call = machine.calls[site->second];
  call.arguments = {arguments, site->first + (kPads ? 1U : 0U)};
  machine.has_row_state |= plan.is_impure;
  const Value result = guarded(
      machine, *site, [&]() __attribute__((always_inline)) {
        const Value given = plan.function(call);
        if (Raw::size(given) >= Context::kElementsPerStep && plan_of(*site).scans) {
          machine.context.charge_scan(given);
        }
        return given;
      });
  if constexpr (kLoops) {
    RECKON_TAIL_CALL first_turn(site, arguments, machine, result);
  } else {
    if (is_error_or_signal(result)) [[unlikely]] {
      RECKON_TAIL_CALL after_failure(site, arguments, machine, result);
    }
    RECKON_NEXT(site + 1, arguments, machine, result);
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

/// A constant list, a leaf and a call of Intrinsic::Contains or Intrinsic::Among.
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

/// Null for a call that only invoke() can make.
const CallPlan* make_plan(const CallSite& site, std::size_t count, ThreadedCode& threaded) {
  const Definition& definition = *site.definition;
  if (count > kMostArguments || definition.has(kReadsDocument)) {
    return nullptr;
  }
  CallPlan& plan = threaded.new_plan<CallPlan>();
  plan = {.function = definition.builtin->forms.row,
          .on_double = site.on_double,
          .scans = !definition.has(kCountsOwnSteps),
          .is_impure = definition.has(kImpure)};
  Kinds all = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const Parameter& parameter =
        definition.parameters[std::min(index, definition.parameters.size() - 1)];
    const Kinds converted = parameter.is_integer ? bit(Kind::Uint) | bit(Kind::Double) : 0;
    const Kinds passed = definition.has(kPassesNull) ? bit(Kind::Null) : 0;
    // A leaf that is absent may stand for null or for an error.
    plan.kinds[index] = parameter.kinds & kDataKinds & ~converted & ~passed;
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
  if ((intrinsic == Intrinsic::Contains || intrinsic == Intrinsic::Among) && leaves == 2 &&
      action->is_constant() && site.prepared) {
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
    return action->opcode == Opcode::LoopStep ? next_turn : nullptr;
  }
  const CallSite& site = code.calls[action->second];
  action->plan = make_plan(site, action->first, threaded);
  if (action->plan == nullptr) {
    return nullptr;
  }
  if (site.on_double != nullptr && action->first == 1) {
    return site.definition->parameters.size() == 1 ? call_on_double<call<0, false>>
                                                   : call_on_double<call<0, false, true>>;
  }
  return action->opcode == Opcode::Call ? call<0, false> : call<0, true>;
}

}  // namespace reckon::detail
