// The handlers that move values, test them, jump, and end a row.
#include "run/handlers/handler.hpp"
#include "run/instructions.hpp"
#include "run/settle.hpp"

namespace reckon::detail {

[[gnu::noinline]] Value in_memory(const Action* action, Value* sp, Machine& machine, Value top) {
  suspend(action, sp, machine, top);
  execute(machine);
  RECKON_NEXT(machine.next, machine.top, machine, *machine.top);
}

Value record_abort(Machine& machine, std::uint32_t site) {
  machine.error = placed(machine.abort.record_current_exception(), site);
  return kAborted;
}

[[gnu::noinline]] Value after_failure(const Action* action, Value* sp, Machine& machine,
                                      Value top) {
  if (!top.is_error()) {
    return machine.error;
  }
  placed(top, action->site);
  if (sp == machine.final_error_place) {
    machine.error = top;
    return top;
  }
  RECKON_NEXT(action + 1, sp, machine, top);
}

namespace {

/// For a leaf that may be deleted or absent.
Value push_any(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;  // First, since a local may be the top itself.
  RECKON_NEXT(action + 1, sp + 1, machine, machine.leaf(*action));
}

[[gnu::noinline]] Value push_missing(const Action* action, Value* sp, Machine& machine, Value top) {
  if (action->opcode == Opcode::Constant || action->opcode == Opcode::Local) {
    RECKON_TAIL_CALL push_any(action, sp, machine, top);
  }
  if (action->opcode == Opcode::Input && machine.leaf(*action).is_absent() &&
      !machine.code->requires_inputs) {
    RECKON_NEXT(action + 1, sp + 1, machine, Value{});
  }
  RECKON_TAIL_CALL in_memory(action, sp, machine, top);
}

}  // namespace

[[gnu::noinline]] Value push_leaf(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  const Value value = machine.leaf(*action);
  if (!is_data(value)) [[unlikely]] {
    RECKON_TAIL_CALL push_missing(action, sp, machine, *sp);
  }
  RECKON_NEXT(action + 1, sp + 1, machine, value);
}

namespace {

Value push_constant(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  RECKON_NEXT(action + 1, sp + 1, machine, action->constant);
}

/// A constant and a jump, which is how an arm of `if` or `match` often ends.
Value jump_with_constant(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  RECKON_NEXT(action[1].target(), sp + 1, machine, action->constant);
}

Value push_document(const Action* action, Value* sp, Machine& machine, Value top) {
  if (machine.document_is_pending) {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  RECKON_TAIL_CALL push_leaf(action, sp, machine, top);
}

Value push_root(const Action* action, Value* sp, Machine& machine, Value top) {
  machine.root_stamp = machine.arena.new_stamp();
  *sp = top;
  RECKON_NEXT(action + 1, sp + 1, machine, machine.leaf(*action));
}

Value reserve_one(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  RECKON_NEXT(action + 1, sp + 1, machine, Value::absent());
}

Value reserve(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  for (std::uint32_t count = action->first; count > 1; --count) {
    *++sp = Value::absent();
  }
  RECKON_NEXT(action + 1, sp + 1, machine, Value::absent());
}

Value pop(const Action* action, Value* sp, Machine& machine, Value /*top*/) {
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

Value slide(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_NEXT(action + 1, sp - 1, machine, top);
}

Value discard(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.is_error()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

Value store(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!is_data(top)) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  machine.local(*action) = top;
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

Value negate(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.kind() == Kind::Double) {
    RECKON_NEXT(action + 1, sp, machine, Value{-Raw::real(top)});
  }
  if (top.kind() == Kind::Int && Raw::integer(top) != INT64_MIN) {
    RECKON_NEXT(action + 1, sp, machine, Value{-Raw::integer(top)});
  }
  RECKON_TAIL_CALL in_memory(action, sp, machine, top);
}

template <bool kInverts>
Value test(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!top.is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  RECKON_NEXT(action + 1, sp, machine, kInverts ? Value{Raw::payload(top) == 0} : top);
}

Value select(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!sp[-2].is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  *sp = top;
  // The choice is an address, not a branch, so random data costs no misprediction.
  RECKON_NEXT(action + 1, sp - 2, machine, *(sp - Raw::payload(sp[-2])));
}

/// Two constants and a `select`.
Value select_constant(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!top.is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL push_leaf(action, sp, machine, top);
  }
  RECKON_NEXT(action + 3, sp, machine, (action + 1 - Raw::payload(top))->constant);
}

Value jump(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_NEXT(action->target(), sp, machine, top);
}

Value jump_unless(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!top.is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  if (Raw::payload(top) != 0) {
    RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
  }
  RECKON_NEXT(action->target(), sp - 1, machine, sp[-1]);
}

/// Jumps with the top if `kKeeps` holds for it, and otherwise drops it.
template <bool (*kKeeps)(Value), bool kNeedsBool = false>
Value jump_or_pop(const Action* action, Value* sp, Machine& machine, Value top) {
  if (kNeedsBool && !top.is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  if (kKeeps(top)) {
    RECKON_NEXT(action->target(), sp, machine, top);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

bool is_false(Value boolean) noexcept { return Raw::payload(boolean) == 0; }
bool is_true(Value boolean) noexcept { return Raw::payload(boolean) != 0; }
bool is_not_absent(Value value) noexcept { return !value.is_absent(); }

Value jump_unless_error(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.is_error()) [[unlikely]] {
    RECKON_NEXT(action + 1, sp, machine, top);
  }
  RECKON_NEXT(action->target(), sp, machine, top);
}

Value jump_if_error(const Action* action, Value* sp, Machine& machine, Value top) {
  bool has_error = top.is_error();
  for (const Value* operand = sp + 1 - action->first; operand != sp; ++operand) {
    has_error |= operand->is_error();
  }
  if (has_error) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  RECKON_NEXT(action + 1, sp, machine, top);
}

Value return_top(const Action* /*action*/, Value* /*sp*/, Machine& machine, Value top) {
  if (top.is_error()) [[unlikely]] {
    machine.error = top;
  }
  return top;
}

Value return_leaf(const Action* action, Value* sp, Machine& machine, Value top) {
  const Value value = machine.leaf(*action);
  if (!is_data(value)) [[unlikely]] {
    RECKON_TAIL_CALL push_leaf(action, sp, machine, top);
  }
  return value;
}

/// `check_result`, which a `return` always follows.
Value return_checked(const Action* action, Value* sp, Machine& machine, Value top) {
  if (is_container(top)) {
    RECKON_TAIL_CALL return_container(action, sp, machine, top);
  }
  return return_top(action, sp, machine, top);
}

Value return_settled(const Action* action, Value* sp, Machine& machine, Value top) {
  if (top.kind() == Kind::Double) [[likely]] {
    return settled(top);
  }
  if (top.kind() == Kind::Bool || top.kind() == Kind::Int) {
    return Raw::integer(top);
  }
  RECKON_TAIL_CALL in_memory(action, sp, machine, top);
}

Handler* leaf_handler(const Action* action) noexcept {
  // A local may be the top, which is not in memory.
  if (action[1].opcode == Opcode::Return && action->base != Base::Locals) {
    return return_leaf;
  }
  if (!action->is_constant()) {
    return action->opcode == Opcode::Local ? push_any : push_leaf;
  }
  if (action[1].is_constant() && action[2].opcode == Opcode::Select) {
    return select_constant;
  }
  return action[1].opcode == Opcode::Jump ? jump_with_constant : push_constant;
}

}  // namespace

Handler* plain_handler(Opcode opcode) noexcept {
  switch (opcode) {
    case Opcode::Constant:
    case Opcode::Local:
      return push_any;
    case Opcode::Root:
      return push_root;
    case Opcode::Reserve:
      return reserve;
    case Opcode::Pop:
      return pop;
    case Opcode::Slide:
      return slide;
    case Opcode::Jump:
      return jump;
    case Opcode::JumpIfPresent:
      return jump_or_pop<is_present>;
    case Opcode::JumpUnlessAbsent:
      return jump_or_pop<is_not_absent>;
    case Opcode::JumpUnlessError:
      return jump_unless_error;
    case Opcode::Return:
      return return_top;
    default:
      return in_memory;
  }
}

Handler* control_handler(const Action* action) noexcept {
  if (action->is_leaf()) {
    return leaf_handler(action);
  }
  switch (action->opcode) {
    case Opcode::Document:
      return push_document;
    case Opcode::Reserve:
      return action->first == 1 ? reserve_one : nullptr;
    case Opcode::Negate:
      return negate;
    case Opcode::Not:
      return test<true>;
    case Opcode::Test:
      return test<false>;
    case Opcode::Select:
      return select;
    case Opcode::Jump:
      return action->target()->opcode == Opcode::Return ? return_top : nullptr;
    case Opcode::JumpUnless:
      return jump_unless;
    case Opcode::JumpAnd:
      return jump_or_pop<is_false, true>;
    case Opcode::JumpOr:
      return jump_or_pop<is_true, true>;
    case Opcode::JumpIfError:
      return jump_if_error;
    case Opcode::Discard:
      return discard;
    case Opcode::Store:
      return store;
    case Opcode::CheckResult:
      return return_checked;
    case Opcode::ReturnSettled:
      return return_settled;
    default:
      return nullptr;
  }
}

}  // namespace reckon::detail
