#include "run/instructions.hpp"

#include <algorithm>
#include <exception>

#include "library/registry.hpp"
#include "run/constructors.hpp"
#include "run/loops.hpp"
#include "run/row_reader.hpp"

namespace reckon::detail {
namespace {

/// One action that is being run.
class SlowPath {
 public:
  explicit SlowPath(Machine& machine) noexcept
      : machine_(machine),
        context_(machine.context),
        action_(*machine.next++),
        site_(action_.site) {}

  void run();
  void abort() { finish(placed(machine_.abort.record_current_exception(), site_)); }

 private:
  void jump_if(bool jumps) noexcept {
    if (jumps) {
      machine_.next = action_.target();
    }
  }

  Value here(Value value) const noexcept { return placed(value, site_); }
  Value& top() noexcept { return *machine_.top; }
  void push(Value value) noexcept { *++machine_.top = here(value); }
  Value pop() noexcept { return *machine_.top--; }
  /// Valid until the next push.
  std::span<Value> pop(std::size_t count) noexcept {
    machine_.top -= count;
    return {machine_.top + 1, count};
  }

  void document();
  void variable();
  void unary();
  void binary();
  void select();
  void field();
  void error_text();
  void jump_unless();
  void short_circuit(bool goes_on_if);
  void jump_if_error();
  Value call_builtin();
  void call_host();
  void enter(std::uint32_t routine);
  void apply_named();
  void leave_with(Value result);
  void finish(Value result) noexcept;
  void discard();
  void store();
  void store_path();

  Machine& machine_;
  Context& context_;
  const Action& action_;
  std::uint32_t site_;
};

void SlowPath::run() {
  switch (action_.opcode) {
    case Opcode::Input:
      return push(machine_.input(action_.first));
    case Opcode::Document:
      return document();
    case Opcode::Variable:
      return variable();
    case Opcode::Unary:
    case Opcode::Negate:
    case Opcode::Not:
    case Opcode::Test:
      return unary();
    case Opcode::Binary:
      return binary();
    case Opcode::Select:
      return select();
    case Opcode::Field:
      return field();
    case Opcode::MakeArray:
      return push(construct_array(context_, pop(action_.first)));
    case Opcode::MakeObject:
      return push(construct_object(context_, pop(std::size_t{2} * action_.first)));
    case Opcode::ErrorText:
      return error_text();
    case Opcode::JumpUnless:
      return jump_unless();
    case Opcode::JumpAnd:
    case Opcode::JumpOr:
      return short_circuit(action_.opcode == Opcode::JumpAnd);
    case Opcode::JumpIfError:
      return jump_if_error();
    case Opcode::Call:
      return push(call_builtin());
    case Opcode::CallHost:
      return call_host();
    case Opcode::LoopBegin: {
      push(call_builtin());
      const bool has_item = begin_loop(context_, machine_.top, site_);
      machine_.top += has_item ? 1 : 0;
      return jump_if(!has_item);
    }
    case Opcode::LoopStep: {
      const Value answer = pop();
      site_ = loop_at(machine_.top - 1).site;
      const bool has_item = continue_loop(context_, machine_.top - 1, answer, action_.first);
      pop(has_item ? 0 : 1);
      return jump_if(has_item);
    }
    case Opcode::Apply:
      return enter(action_.first);
    case Opcode::ApplyNamed:
      return apply_named();
    case Opcode::Leave:
      return leave_with(pop());
    case Opcode::Discard:
      return discard();
    case Opcode::Store:
      return store();
    case Opcode::StorePath:
      return store_path();
    case Opcode::CheckResult:
      return check_extent(context_, top());
    case Opcode::ReturnSettled:
      unary();
      return finish(top());
    default:
      return;  // The others cannot fail, so their handlers are their whole meaning.
  }
}

void SlowPath::document() {
  if (machine_.document_is_pending) {
    machine_.document_is_pending = false;
    machine_.reader->convert_document();
  }
  push(machine_.input(action_.first));
}

void SlowPath::variable() {
  const Value value = machine_.leaf(action_);
  const Value name = action_.constant;
  push(value.is_absent() ? context_.fail(ErrorKind::Missing, "`${a_text}` is not set", name)
                         : value);
}

void SlowPath::unary() {
  const std::size_t earlier = context_.warnings.size();
  top() = here(apply(context_, action_.unary_rule(), top()));
  // The rule may have found a fault of its own, and made a warning of it at once.
  if (context_.warnings.size() > earlier) {
    here(Raw::make(Kind::Error, context_.warnings.back()));
  }
}

void SlowPath::binary() {
  const std::span<Value> operands = pop(2);
  const std::size_t left = action_.is_swapped ? 1 : 0;
  push(apply(context_, action_.binary_rule(), operands[left], operands[1 - left]));
}

void SlowPath::select() {
  const std::span<Value> values = pop(3);
  const Value condition = apply(context_, action_.unary_rule(), values[0]);
  push(condition.is_error() ? condition : values[condition.as_bool() ? 1 : 2]);
}

void SlowPath::field() { top() = charged_field_of(context_, top(), Raw::text(action_.constant)); }

void SlowPath::error_text() {
  top() = context_.arena.copy(machine_.code->message(fault_of(top())));
  context_.charge_scan(top());
}

void SlowPath::jump_unless() {
  const Value condition = apply(context_, action_.unary_rule(), pop());
  if (condition.is_error()) {
    push(condition);
    machine_.next = &machine_.code->threaded->actions[action_.second];
  } else {
    jump_if(Raw::payload(condition) == 0);
  }
}

void SlowPath::short_circuit(bool goes_on_if) {
  unary();
  const bool goes_on = top().is_bool() && top().as_bool() == goes_on_if;
  pop(goes_on ? 1 : 0);
  jump_if(!goes_on);
}

void SlowPath::jump_if_error() {
  const std::uint32_t checked = action_.first;
  const std::uint32_t dropped = action_.second;
  const Value error = first_error({machine_.top + 1 - checked, checked});
  if (error.is_error()) {
    pop(dropped);
    push(error);
  }
  jump_if(error.is_error());
}

Value SlowPath::call_builtin() {
  const CallSite& callee = machine_.code->calls[action_.second];
  std::size_t count = action_.first;
  if (callee.on_double != nullptr && count < callee.definition->parameters.size()) {
    push(Value::absent());  // A fused call leaves out an optional argument.
    ++count;
  }
  return invoke(context_, *callee.definition, pop(count), callee.prepared.get(),
                machine_.call_states[action_.second]);
}

void SlowPath::call_host() {
  const std::span<Value> arguments = pop(action_.first);
  const HostFunction& function = machine_.code->options.functions[action_.second];
  Value result = first_error(arguments);
  if (!result.is_error()) {
    context_.charge(1);
    HostCall call = context_.begin_host_call(arguments);
    try {
      result = function.body(call);
    } catch (const std::exception& exception) {
      result = call.fail(function.name + "(): " + exception.what());
    }
    if (result.is_error() && fault_of(result).kind == ErrorKind::Cancelled) {
      abort_as_cancelled();
    }
  }
  push(null_if_absent(result));
}

void SlowPath::enter(std::uint32_t routine) {
  if (top().is_error()) {
    return;
  }
  const Code& code = *machine_.code;
  if (machine_.frames.size() >= context_.limits.apply_depth) {
    // Mappings for the Go engine may count on catching this one limit.
    if (!code.options.lenient) {
      abort_at_limit(Limit::ApplyDepth, context_.limits.apply_depth);
    }
    top() = here(context_.fail(
        ErrorKind::Limit, "{a_text}",
        context_.arena.copy(limit_message(Limit::ApplyDepth, context_.limits.apply_depth))));
    return;
  }
  const Routine& map = code.maps[routine];
  context_.charge(steps_for_code(map.size));
  machine_.reserve_stack(map.max_depth);
  machine_.frames.push_back(
      {machine_.next, static_cast<std::size_t>(machine_.locals() - machine_.stack), routine});
  machine_.set_locals(machine_.top);
  machine_.next = code.threaded->map_entries[routine];
}

void SlowPath::apply_named() {
  const Value name = pop();
  if (top().is_error() || name.is_error()) {
    top() = top().is_error() ? top() : name;
    return;
  }
  if (!is_text(name)) {
    top() = here(context_.fail(ErrorKind::Type, "expected the name of a map, found {a}", name));
    return;
  }
  context_.charge_scan(name);
  const std::vector<Routine>& maps = machine_.code->maps;
  const auto map = std::partition_point(
      maps.begin(), maps.end(), [&](const Routine& each) { return each.name < name.as_string(); });
  if (map == maps.end() || map->name != name.as_string()) {
    top() = here(context_.fail(ErrorKind::Missing, "there is no map named `{a_text}`", name));
    return;
  }
  enter(static_cast<std::uint32_t>(map - maps.begin()));
}

void SlowPath::leave_with(Value result) {
  if (machine_.frames.empty()) {
    finish(result);
    return;
  }
  const Machine::Frame frame = machine_.frames.back();
  if (result.is_error()) {
    fault_of(result).maps = context_.arena.create<MapTrace>(frame.routine, fault_of(result).maps);
  }
  machine_.frames.pop_back();
  machine_.top = machine_.locals();
  top() = result;
  machine_.set_locals(machine_.stack + frame.caller_locals);
  machine_.next = frame.return_to;
}

void SlowPath::finish(Value result) noexcept {
  machine_.top = machine_.stack + 1;
  top() = result;
  machine_.next = &machine_.code->threaded->actions.back();
}

void SlowPath::discard() {
  if (const Value value = pop(); value.is_error()) {
    leave_with(value);
  }
}

void SlowPath::store() {
  Value& variable = machine_.local(action_);
  if (is_data(top()) || top().is_deleted()) {
    variable = top().is_deleted() ? Value::absent() : top();
  }
  discard();
}

void SlowPath::store_path() {
  top() = here(assign(context_, machine_.local(action_), action_.constant.as_array(), top(),
                      machine_.root_stamp));
  discard();
}

}  // namespace

void execute(Machine& machine) {
  machine.dirty = true;
  machine.has_row_state = true;
  SlowPath path{machine};
  try {
    path.run();
  } catch (...) {
    path.abort();
  }
}

}  // namespace reckon::detail
