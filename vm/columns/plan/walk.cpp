#include "columns/plan/walk.hpp"

#include <map>

#include "columns/plan/builtins.hpp"
#include "columns/plan/fused.hpp"
#include "columns/plan/inputs.hpp"
#include "columns/plan/list_builtins.hpp"
#include "columns/plan/operators.hpp"
#include "columns/plan/records.hpp"
#include "columns/plan/typing.hpp"
#include "library/registry.hpp"
#include "run/threaded_code.hpp"

namespace reckon::detail::columns {
namespace {

// Each query inside another takes stack, while it is planned and while it runs.
constexpr std::size_t kDeepestQuery = 8;

/// What the walkers of a program and of its queries share.
struct Route {
  const Code& code;
  Shapes& shapes;
  Inputs& inputs;
  Walk& walk;
};

/// The result of a call that only asks what the host has set, which is the same for a whole table.
/// Empty for any other call, and where the program itself may change the metadata.
std::optional<Value> given_by_host(const Code& code, const CallSite& site) {
  if (site.definition->builtin->forms.intrinsic != Intrinsic::FromHost || code.has_effects) {
    return std::nullopt;
  }
  Arena arena;
  Context context{arena, code.options.limits};
  context.start_with_metadata(code.metadata);
  std::shared_ptr<void> state;
  return invoke(context, *site.definition, {}, nullptr, state);
}

class Walker {
 public:
  Walker(const Route& route, Lowering& lowering) noexcept
      : route_(route),
        code_(route.code),
        shapes_(route.shapes),
        lowering_(lowering),
        graph_(lowering.graph) {}

  /// Walks the instructions from `offset` up to `end`.
  void run(std::uint32_t offset, std::uint32_t end);
  Operand result() const { return exit_.stack.empty() ? nothing() : exit_.stack.front(); }

  // For unfuse().
  Operand input(std::uint32_t slot);
  Operand constant(Value value) { return {lowering_.constant(value), shapes_.of_constant(value)}; }
  Operand call(const CallSite& site, std::span<const Operand> arguments) {
    const std::optional<Value> given = given_by_host(code_, site);
    return given ? constant(*given) : lower_call(lowering_, shapes_, site, arguments);
  }
  Operand binary(BinaryRule rule, const Operand& left, const Operand& right, std::uint32_t site);

 private:
  /// The rows that have jumped to one place, and their stack. Shapes arrive even where no row does,
  /// since a row that was given up, or one of another batch, may come that way.
  struct Arrival {
    bool is_live = false;
    Rows rows = kNoRows;
    std::vector<Operand> stack;
  };

  void arrive(std::uint32_t offset);
  void execute(const Instruction& instruction);
  /// Gives the offset after the loop.
  std::uint32_t run_loop(const Instruction& instruction);
  Operand answered(const Instruction& instruction, std::uint32_t body_end);

  Operand nothing() const { return {{}, shapes_.of_kinds(0)}; }
  Operand error() const { return {Symbol::of(kError), shapes_.of_kinds(0)}; }
  Operand local(std::uint32_t position);
  Operand unary(std::uint32_t rule, const Operand& operand);
  void push(const Operand& operand) { stack_.push_back(operand); }
  Operand pop() {
    const Operand top = stack_.back();
    stack_.pop_back();
    return top;
  }
  std::span<const Operand> top(std::size_t count) const { return std::span{stack_}.last(count); }
  void replace_top(std::size_t count, Operand operand) {
    stack_.resize(stack_.size() - count);
    push(operand);
  }
  /// For an instruction that only the dispatch loop can run.
  void give_up(std::size_t operand_count, const Shape* result) {
    lowering_.lacks_kernel(kAllRows);
    replace_top(operand_count, {{}, result});
  }

  /// Takes these rows off the current path, and gives those of them that were on it.
  Rows divert(Rows rows);
  void merge(Arrival& arrival, Rows rows, const std::vector<Operand>& stack);
  void jump(Rows rows, std::uint32_t target);
  void jump_with(const Operand& top, Rows rows, std::uint32_t target);
  void keep_or_pop(Forms kept, Kinds popped, std::uint32_t target);
  void branch(const Symbol& condition, std::uint32_t if_false, std::uint32_t if_error);
  void short_circuit(const Instruction& instruction, bool decides);
  void jump_if_error(const Instruction& instruction);
  void select(std::uint32_t rule);
  void field(std::string_view key);
  void store(std::uint32_t local, Form deleted_becomes);
  void store_path(std::uint32_t local, std::span<const Value> path);
  void leave_on_error(const Symbol& value) { leave(error(), lowering_.rows_of(value, {kError})); }
  void leave(const Operand& result, Rows rows) { merge(exit_, divert(rows), {result}); }

  const Route& route_;
  const Code& code_;
  Shapes& shapes_;
  Lowering& lowering_;
  Graph& graph_;

  std::vector<Operand> stack_;
  bool is_live_ = true;
  std::map<std::uint32_t, Arrival> arrivals_;
  Arrival exit_;

  // In a query: the walker around it, whose part of the stack lies below `base_`.
  Walker* outer_ = nullptr;
  Items* items_ = nullptr;
  std::size_t base_ = 0;
  std::size_t depth_ = 0;
};

void Walker::arrive(std::uint32_t offset) {
  if (auto arrived = arrivals_.extract(offset); arrived && !shapes_.spend(0)) {
    Arrival current{is_live_, lowering_.reach, std::move(stack_)};
    merge(current, arrived.mapped().rows, arrived.mapped().stack);
    is_live_ = true;
    lowering_.reach = current.rows;
    stack_ = std::move(current.stack);
  }
}

void Walker::run(std::uint32_t offset, std::uint32_t end) {
  std::vector<Handling>& handling = route_.walk.handling;
  for (; offset < end && !shapes_.spend(0); arrive(offset)) {
    const Instruction instruction = decode(code_, offset);
    offset = instruction.next;
    const std::size_t index = handling.size();
    handling.push_back(Handling::Unused);
    if (lowering_.is_too_large()) {
      // The dispatch loop runs the program. The walk goes on for its type, as long as that is
      // cheap.
      lowering_.rerun = kAllRows;
      lowering_.reach = kNoRows;
    }
    if (!is_live_) {
      continue;
    }
    const bool is_reached = lowering_.reach != kNoRows;
    lowering_.handling = lowering_.selected() == kNoRows ? Handling::RowByRow : Handling::InKernel;
    if (instruction.form == nullptr && instruction.opcode == Opcode::LoopBegin) {
      offset = run_loop(instruction);
    } else {
      execute(instruction);
    }
    handling[index] = is_reached ? lowering_.handling : Handling::Unused;
    if (lowering_.is_too_large() && !stack_.empty()) {
      stack_.back().symbol = {};
    }
  }
}

Operand Walker::input(std::uint32_t slot) {
  if (outer_ == nullptr) {
    return route_.inputs.read(slot);
  }
  const Operand outer = outer_->input(slot);
  return {items_->from_rows(outer_->lowering_, outer.symbol), outer.shape};
}

Operand Walker::local(std::uint32_t position) {
  if (position >= base_) {
    return stack_[position - base_];
  }
  const Operand outer = outer_->local(position);
  return {items_->from_rows(outer_->lowering_, outer.symbol), outer.shape};
}

Operand Walker::unary(std::uint32_t rule, const Operand& operand) {
  const Shape* shape = result_shape(shapes_, static_cast<UnaryRule>(rule), operand.shape);
  return {lower(lowering_, static_cast<UnaryRule>(rule), operand.symbol, shape->kinds), shape};
}

Operand Walker::binary(BinaryRule rule, const Operand& left, const Operand& right,
                       std::uint32_t site) {
  if (info(rule).operation == Operation::Compare) {
    route_.walk.comparisons.push_back({site, rule, left.shape, right.shape});
  }
  const Shape* shape = result_shape(shapes_, rule, left.shape, right.shape);
  return {lower(lowering_, rule, left.symbol, right.symbol, shape->kinds), shape};
}

Rows Walker::divert(Rows rows) {
  const Rows diverted = graph_.both(rows, lowering_.reach);
  lowering_.reach = graph_.except(lowering_.reach, rows);
  return diverted;
}

void Walker::merge(Arrival& arrival, Rows rows, const std::vector<Operand>& stack) {
  lowering_.copies += stack.size();
  shapes_.spend(stack.size() / 4);
  if (!arrival.is_live) {
    arrival = {true, rows, stack};
    return;
  }
  for (std::size_t index = 0; index < stack.size(); ++index) {
    Operand& known = arrival.stack[index];
    known.symbol = arrival.rows == kNoRows
                       ? stack[index].symbol
                       : lowering_.choose(rows, stack[index].symbol, known.symbol);
    known.shape = shapes_.join(stack[index].shape, known.shape);
  }
  arrival.rows = graph_.either(arrival.rows, rows);
}

void Walker::jump(Rows rows, std::uint32_t target) {
  merge(arrivals_[target], divert(rows), stack_);
}

void Walker::jump_with(const Operand& top, Rows rows, std::uint32_t target) {
  push(top);
  jump(rows, target);
  pop();
}

void Walker::keep_or_pop(Forms kept, Kinds popped, std::uint32_t target) {
  const Operand top = pop();
  jump_with({lowering_.only(top.symbol, kept), shapes_.without(top.shape, popped)},
            lowering_.rows_of(top.symbol, kept), target);
}

void Walker::branch(const Symbol& condition, std::uint32_t if_false, std::uint32_t if_error) {
  if (condition.has(kError)) {
    jump_with(error(), condition[kError].rows, if_error);
  }
  jump(condition.has(kBool) ? graph_.others(condition[kBool].data) : kNoRows, if_false);
  divert(condition.has(kBool) ? kNoRows : kAllRows);
}

void Walker::short_circuit(const Instruction& instruction, bool decides) {
  const Symbol condition = unary(instruction.operands[0], pop()).symbol;
  const std::uint32_t target = instruction.operands[1];
  jump_with(error(), condition[kError].rows, target);
  const Rows truth = condition.has(kBool) ? condition[kBool].data : kNoRows;
  jump_with({lowering_.constant(decides), shapes_.of_kinds(bit(Kind::Bool))},
            decides ? truth : graph_.others(truth), target);
  divert(condition.has(kBool) ? kNoRows : kAllRows);
}

void Walker::jump_if_error(const Instruction& instruction) {
  const Rows failed = failed_rows(lowering_, top(instruction.operands[0]));
  for (Operand& operand : std::span{stack_}.last(instruction.operands[0])) {
    operand.symbol = lowering_.only(operand.symbol, kGoodForms);
  }
  if (failed != kNoRows) {
    std::vector<Operand> unwound = stack_;
    unwound.resize(unwound.size() - instruction.operands[1]);
    unwound.push_back(error());
    merge(arrivals_[instruction.operands[2]], divert(failed), unwound);
  }
}

void Walker::select(std::uint32_t rule) {
  const Operand if_false = pop();
  const Operand if_true = pop();
  const Symbol condition = unary(rule, pop()).symbol;
  push({!condition.has(kBool) ? condition
                              : lowering_.choose(condition[kError].rows, Symbol::of(kError),
                                                 lowering_.choose(condition[kBool].data,
                                                                  if_true.symbol, if_false.symbol)),
        shapes_.join(if_true.shape, if_false.shape)});
}

void Walker::field(std::string_view key) {
  Operand& operand = stack_.back();
  operand.shape = shapes_.field(operand.shape, key);
  operand.symbol = lower_child(lowering_, operand.symbol, key, operand.shape->kinds);
  lowering_.replace(operand.symbol, kAbsent, kNull);
}

void Walker::store(std::uint32_t local, Form deleted_becomes) {
  const Operand value = pop();
  leave_on_error(value.symbol);
  Symbol stored = lowering_.only(value.symbol, kDataForms.with({kDeleted}));
  lowering_.replace(stored, kDeleted, deleted_becomes);
  Operand& variable = stack_[local];
  variable = {lowering_.choose(lowering_.rows_of(value.symbol, {kAbsent}), variable.symbol, stored),
              shapes_.assigned(variable.shape, {}, value.shape)};
}

void Walker::store_path(std::uint32_t local, std::span<const Value> path) {
  if (path.empty()) {
    return store(local, kDeleted);
  }
  const Operand value = pop();
  leave_on_error(value.symbol);
  if (path.size() > code_.options.limits.nesting) {
    lowering_.lacks_kernel(kAllRows);
  }
  Operand& root = stack_[local];
  const Symbol changed =
      lower_assignment(lowering_, root.symbol, path, lowering_.only(value.symbol, kGoodForms));
  leave_on_error(changed);
  root = {lowering_.only(changed, kGoodForms), shapes_.assigned(root.shape, path, value.shape)};
}

/// Plans the query on the items of the receiver, and then the builtin on its answers.
Operand Walker::answered(const Instruction& instruction, std::uint32_t body_end) {
  const CallSite& site = code_.calls[instruction.operands[1]];
  std::vector<Operand> arguments{stack_.end() - instruction.operands[0], stack_.end()};
  Symbol& receiver = arguments.front().symbol;
  if (receiver.has(kRecord) || (receiver.kinds_in(kBoxed) & ~bit(Kind::Array)) != 0) {
    const Rows arrays = receiver.has(kBoxed) ? graph_.apply(Op::KindIn, receiver[kBoxed].data,
                                                            kNoNode, bit(Kind::Array))
                                             : kNoRows;
    lowering_.lacks_kernel(receiver[kRecord].rows);
    lowering_.give_up(graph_.except(receiver[kBoxed].rows, arrays));
    receiver.cases[kRecord] = {};
    receiver.boxed_kinds = bit(Kind::Array);
  }
  const Rows arrays = receiver[kBoxed].rows;
  const Lowering::Within within{lowering_, arrays};
  const Shape* item = shapes_.item(arguments.front().shape);
  if (!receiver.has(kBoxed)) {
    receiver = constant(empty_array()).symbol;
  }
  Items& items = Items::of(lowering_, receiver[kBoxed], item->kinds);
  items.steps_per_item += steps_for_code(body_end + 1 - instruction.next);
  const Rows left = items.lowering.reach;
  const auto inner = std::make_unique<Walker>(route_, items.lowering);
  inner->outer_ = this;
  inner->items_ = &items;
  inner->base_ = base_ + stack_.size() - arguments.size() + 1;
  inner->depth_ = depth_ + 1;
  inner->push({items.item, item});
  inner->run(instruction.next, body_end);
  items.lowering.reach = left;
  if (shapes_.spend(0)) {
    return nothing();
  }
  const Operand& answer = inner->stack_.back();
  const Shape* shape = result_shape(shapes_, *site.definition, arguments, answer.shape);
  const Symbol result = lower_query(lowering_, site, arguments, items, answer.symbol, shape->kinds);
  return {lowering_.choose(arrays, result, Symbol::of(kError)), shape};
}

std::uint32_t Walker::run_loop(const Instruction& instruction) {
  const Definition& builtin = *code_.calls[instruction.operands[1]].definition;
  const std::uint32_t end = instruction.operands[2];
  // The body's last instruction is `loop_step`, whose only operand is a jump.
  const std::uint32_t body_end = end - 1 - kJumpBytes;
  std::vector<Handling>& handling = route_.walk.handling;
  if (runs_on_items(builtin) && depth_ < kDeepestQuery) {
    replace_top(instruction.operands[0], answered(instruction, body_end));
  } else {
    give_up(instruction.operands[0], result_shape(shapes_, builtin, top(instruction.operands[0])));
    for (std::uint32_t offset = instruction.next; offset < body_end;
         offset = decode(code_, offset).next) {
      handling.push_back(Handling::RowByRow);
    }
  }
  handling.push_back(lowering_.handling);
  return end;
}

void Walker::execute(const Instruction& instruction) {
  const auto& operands = instruction.operands;
  if (instruction.form != nullptr) {
    const Operand result = unfuse(code_, instruction, stack_, *this);
    return instruction.form->jumps
               ? branch(lower_test(lowering_, UnaryRule::BooleanOrNull, result.symbol),
                        operands[kJumpIfFalse], operands[kJumpIfError])
               : push(result);
  }
  switch (instruction.opcode) {
    case Opcode::Constant:
      return push(constant(code_.constants[operands[0]]));
    case Opcode::Input:
    case Opcode::Document:
      return push(input(operands[0]));
    case Opcode::Local:
    case Opcode::Root:
      return push(local(operands[0]));
    case Opcode::Variable:
      push(local(operands[0]));
      stack_.back().shape = shapes_.without(stack_.back().shape, kNoValue);
      return lowering_.replace(stack_.back().symbol, kAbsent, kError);
    case Opcode::Reserve:
      return stack_.resize(stack_.size() + operands[0], constant(Value::absent()));
    case Opcode::Pop:
      return stack_.pop_back();
    case Opcode::Slide:
      return replace_top(2, stack_.back());
    case Opcode::Unary:
    case Opcode::Negate:
    case Opcode::Not:
    case Opcode::Test:
      replace_top(1, unary(operands[0], stack_.back()));
      if (info(static_cast<UnaryRule>(operands[0])).detail == UnaryDetail::Settle) {
        const Instruction next = decode(code_, instruction.next);
        route_.walk.settles = next.form == nullptr &&
                              (next.opcode == Opcode::Return || next.opcode == Opcode::CheckResult);
        if (!route_.walk.settles) {
          stack_.back().symbol = fully_settled(lowering_, stack_.back().symbol);
        }
      }
      return;
    case Opcode::Binary:
      return replace_top(2, binary(static_cast<BinaryRule>(operands[0]), top(2)[0], top(2)[1],
                                   instruction.offset));
    case Opcode::Select:
      return select(operands[0]);
    case Opcode::Field:
      return field(code_.constants[operands[0]].as_string());
    case Opcode::MakeArray:
      return replace_top(operands[0], {lower_array(lowering_, top(operands[0])),
                                       array_shape(shapes_, top(operands[0]))});
    case Opcode::MakeObject: {
      const std::span<const Operand> parts = top(std::size_t{2} * operands[0]);
      return replace_top(parts.size(),
                         {lower_object(lowering_, parts), object_shape(shapes_, parts)});
    }
    case Opcode::ErrorText:
      return give_up(1, shapes_.of_kinds(bit(Kind::String)));
    case Opcode::Jump:
      jump(kAllRows, operands[0]);
      is_live_ = false;
      return;
    case Opcode::JumpUnless:
      return branch(unary(operands[0], pop()).symbol, operands[1], operands[2]);
    case Opcode::JumpAnd:
    case Opcode::JumpOr:
      return short_circuit(instruction, instruction.opcode == Opcode::JumpOr);
    case Opcode::JumpIfPresent:
      return keep_or_pop(kPresentForms, kBlankKinds, operands[0]);
    case Opcode::JumpUnlessAbsent: {
      const bool may_be_absent =
          stack_.back().shape->may_be(Kind::Absent) || stack_.back().symbol.has(kAbsent);
      keep_or_pop(kAllForms.without({kAbsent}), bit(Kind::Absent), operands[0]);
      is_live_ = may_be_absent;
      return;
    }
    case Opcode::JumpUnlessError:
      keep_or_pop(kGoodForms, 0, operands[0]);
      return push(error());
    case Opcode::JumpIfError:
      return jump_if_error(instruction);
    case Opcode::Call:
      return replace_top(operands[0], call(code_.calls[operands[1]], top(operands[0])));
    case Opcode::CallHost:
      return give_up(operands[0], shapes_.unknown());
    case Opcode::Apply:
      return give_up(1, shapes_.unknown());
    case Opcode::ApplyNamed:
      return give_up(2, shapes_.unknown());
    case Opcode::Discard:
      return leave_on_error(pop().symbol);
    case Opcode::Store:
      return store(operands[0], kAbsent);
    case Opcode::StorePath:
      return store_path(operands[0], code_.constants[operands[1]].as_array());
    case Opcode::CheckResult:  // The plan's outlets hold the result to the limits.
    case Opcode::LoopBegin:    // run_loop() takes both ends of a loop.
    case Opcode::LoopStep:
      return;
    case Opcode::ReturnSettled:
      replace_top(1, unary(operands[0], stack_.back()));
      route_.walk.settles = true;
      [[fallthrough]];
    case Opcode::Leave:
    case Opcode::Return:
      leave(pop(), kAllRows);
      is_live_ = false;
  }
}

}  // namespace

Walk walk(Lowering& lowering, Shapes& shapes, const Code& code) {
  Walk found{};
  Inputs inputs{lowering, shapes, code};
  const Route route{code, shapes, inputs, found};
  Walker walker{route, lowering};
  walker.run(code.main.entry, code.main.entry + code.main.size);
  found.result = walker.result();
  if (shapes.spend(0) || lowering.is_too_large()) {
    lowering.rerun = kAllRows;
    found.result = {{}, shapes.spend(0) ? shapes.unknown() : found.result.shape};
  }
  return found;
}

}  // namespace reckon::detail::columns
