// Walks the actions once, with a stack of what is known of each value in place of the value.
#include "run/reals/translate.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "library/registry.hpp"
#include "math/power.hpp"
#include "rules/common.hpp"

namespace reckon::detail {
namespace {

// This keeps slots within 16 bits. It also bounds the stack where chains call each other.
constexpr std::size_t kMostActions = 2048;

/// What is known of a value.
struct Type {
  enum class Sort : std::uint8_t { Number, Truth, Unset };
  Sort sort = Sort::Number;
  /// For a number that was not computed, the inputs that it may be a copy of.
  InputSet sources = 0;

  constexpr bool is_number() const noexcept { return sort == Sort::Number; }
  constexpr bool is_truth() const noexcept { return sort == Sort::Truth; }
};

constexpr Type kReal{};
constexpr Type kTruth{Type::Sort::Truth};
constexpr Type kUnset{Type::Sort::Unset};
/// The source of a double that is no input of an InputSet, and that may have a spelling.
constexpr InputSet kOtherSource = InputSet{1} << kMostIntegerInputs;

constexpr Type either(Type first, Type second) noexcept {
  return first.sort == second.sort ? Type{first.sort, first.sources | second.sources} : kUnset;
}

/// The orders that hold with the operands exchanged.
constexpr std::uint16_t mirrored(unsigned orders) noexcept {
  return static_cast<std::uint16_t>((orders & (kEqual | kUnordered)) |
                                    ((orders & kLess) != 0 ? kGreater : 0) |
                                    ((orders & kGreater) != 0 ? kLess : 0));
}

class Translator {
 public:
  Translator(const Code& code, std::span<const Action> actions)
      : code_(code), action_(actions.data()) {
    links_.reserve(actions.size());
    stack_.reserve(code.main.max_depth + kLeafDepth);
    slots_.reserve(code.inputs.size() + actions.size());
    hazards_.reserve(actions.size() / 2);
    slots_.resize(code.inputs.size() + 1);
  }

  std::optional<RealCode> translate();

 private:
  static constexpr std::uint16_t kInAccumulator = UINT16_MAX;

  /// No slot is written twice in a row's run, so many entries may name one.
  struct Entry {
    std::uint16_t slot = kInAccumulator;
    Type type = kReal;
    bool is_constant = false;
  };
  struct PendingJump {
    const Action* target;
    std::size_t link;
    std::size_t depth;
    /// The type of the top, if the jump carries that in the accumulator.
    std::optional<Type> carried;
  };

  template <class Bits>
  std::uint16_t new_slot(Bits content) {
    slots_.push_back(std::bit_cast<double>(content));
    return static_cast<std::uint16_t>(slots_.size() - 1);
  }
  void add(Work work, std::uint16_t a = 0, std::uint16_t b = 0) {
    links_.push_back({work, std::exchange(is_target_, false), {a, b}});
  }
  Entry pop() noexcept {
    const Entry top = stack_.back();
    stack_.pop_back();
    return top;
  }
  bool give(Type type) {
    holder_ = stack_.size();
    stack_.push_back({kInAccumulator, type});
    return type.sort != Type::Sort::Unset;
  }
  bool is_held() const noexcept {
    return holder_ < stack_.size() && stack_[holder_].slot == kInAccumulator;
  }

  void load(Entry entry);
  Entry in_slot(Entry entry);
  void combine(Entry left, Entry right, Work work, Work reversed, std::uint16_t b = 0,
               std::uint16_t reversed_b = 0);
  void jump(Work work, std::optional<Type> carried);

  // Each of these gives false for what it cannot translate.
  bool require_double(Type left, Type right);
  bool land();
  bool step(const Action& action);
  bool push_constant(Value value);
  bool binary(const Action& action);
  bool divide(Entry left, Entry right);
  bool call(const Action& action);
  bool call_with_two(Entry left, Entry right, double (*function)(double, double));
  bool power();
  bool select();
  bool finish(const Action& action);

  const Code& code_;
  const Action* action_;  // The next one.
  std::vector<Link> links_;
  std::vector<double> slots_;
  std::vector<IntegerHazard> hazards_;
  std::vector<Entry> stack_;
  std::vector<PendingJump> jumps_;
  std::size_t holder_ = 0;  // The only entry that may be in the accumulator.
  bool is_target_ = false;
  bool is_reachable_ = true;
};

/// `entry` has been popped. Whatever else is in the accumulator goes to a slot.
void Translator::load(Entry entry) {
  if (entry.slot == kInAccumulator) {
    return;
  }
  auto spill = static_cast<std::uint16_t>(code_.inputs.size());  // Nothing reads this one.
  if (is_held()) {
    spill = stack_[holder_].slot = new_slot(0.0);
  }
  add(Work::Load, entry.slot, spill);
}

Translator::Entry Translator::in_slot(Entry entry) {
  if (entry.slot == kInAccumulator) {
    entry.slot = new_slot(0.0);
    add(Work::Keep, entry.slot);
  }
  return entry;
}

void Translator::combine(Entry left, Entry right, Work work, Work reversed, std::uint16_t b,
                         std::uint16_t reversed_b) {
  if (right.slot == kInAccumulator) {
    add(reversed, left.slot, reversed_b);
  } else {
    load(left);
    add(work, right.slot, b);
  }
}

/// The top must have been popped and loaded.
void Translator::jump(Work work, std::optional<Type> carried) {
  jumps_.push_back({action_[-1].target(), links_.size(), stack_.size(), carried});
  add(work);
  is_reachable_ = work != Work::Jump;
}

/// Notes that at least one of two numbers must be a double.
bool Translator::require_double(Type left, Type right) {
  const IntegerHazard hazard{left.sources, right.sources};
  if (hazard.applies(~kOtherSource)) {
    hazards_.push_back(hazard);
  }
  return !hazard.applies(0);
}

/// Joins the jumps that go to the next action. Beneath the top, the stack is the same on each way.
bool Translator::land() {
  for (std::size_t index = jumps_.size(); index-- > 0;) {
    const PendingJump jump = jumps_[index];
    if (jump.target != action_) {
      continue;
    }
    jumps_.erase(jumps_.begin() + static_cast<std::ptrdiff_t>(index));
    if (stack_.size() != jump.depth + (is_reachable_ ? 1 : 0) || (is_reachable_ && !jump.carried)) {
      return false;
    }
    if (jump.carried) {
      Type type = *jump.carried;
      if (is_reachable_) {
        const Entry top = pop();
        load(top);
        type = either(type, top.type);
      }
      if (!give(type)) {
        return false;
      }
    }
    links_[jump.link].operands.a = static_cast<std::uint16_t>(links_.size());
    is_target_ = true;
    is_reachable_ = true;
  }
  return is_reachable_;
}

bool Translator::push_constant(Value value) {
  if (value.kind() == Kind::Double) {
    const bool is_bare = Raw::head(value) == Raw::head(Value{0.0});
    stack_.push_back(
        {new_slot(Raw::real(value)), {Type::Sort::Number, is_bare ? 0 : kOtherSource}, true});
  } else if (value.kind() == Kind::Int && is_safe_integer(Raw::integer(value))) {
    stack_.push_back({new_slot(to_real(value)), {Type::Sort::Number, kAlwaysInteger}, true});
  } else if (value.is_bool()) {
    stack_.push_back({new_slot(Raw::payload(value)), kTruth, true});
  } else {
    return false;
  }
  return true;
}

bool Translator::divide(Entry left, Entry right) {
  // A power of two has an exact inverse, so the product is the quotient to the last bit.
  int exponent = 0;
  if (right.is_constant && std::fabs(std::frexp(slots_[right.slot], &exponent)) == 0.5 &&
      std::abs(exponent) < 1000) {
    right.slot = new_slot(1 / slots_[right.slot]);
    combine(left, right, Work::Multiply, Work::Multiply);
  } else {
    combine(left, right, Work::Divide, Work::DivideInto);
  }
  return give(kReal);
}

bool Translator::call_with_two(Entry left, Entry right, double (*function)(double, double)) {
  const std::uint16_t callee = new_slot(function);
  combine(left, right, Work::CallWith, Work::CallOn, callee, callee);
  return give(kReal);
}

bool Translator::binary(const Action& action) {
  Entry right = pop();
  Entry left = pop();
  if (action.is_swapped) {
    std::swap(left, right);
  }
  const BinaryRuleInfo& rule = info(action.binary_rule());
  if (rule.operation == Operation::And || rule.operation == Operation::Or) {
    const Work work = rule.operation == Operation::And ? Work::And : Work::Or;
    combine(left, right, work, work);
    return left.type.is_truth() && right.type.is_truth() && give(kTruth);
  }
  if (rule.operation == Operation::Coalesce) {
    load(left);
    return right.slot != kInAccumulator && give(left.type);
  }
  if (!left.type.is_number() || !right.type.is_number()) {
    return false;
  }
  if (rule.operation == Operation::Compare) {
    combine(left, right, Work::Compare, Work::Compare, rule.orders(), mirrored(rule.orders()));
    return give(kTruth);
  }
  const bool is_real_quotient =
      rule.operation == Operation::Divide && !rule.conventions.cuts_quotients;
  if (!is_real_quotient && !require_double(left.type, right.type)) {
    return false;
  }
  switch (rule.operation) {
    case Operation::Add:
      combine(left, right, Work::Add, Work::Add);
      return give(kReal);
    case Operation::Subtract:
      combine(left, right, Work::Subtract, Work::SubtractFrom);
      return give(kReal);
    case Operation::Multiply:
      combine(left, right, Work::Multiply, Work::Multiply);
      return give(kReal);
    case Operation::Divide:
      return divide(left, right);
    default:
      return rule.work() == NumberWork::Power &&
             call_with_two(left, right, elementary::rounded_power);
  }
}

bool Translator::power() {
  const Entry exponent = pop();
  const Entry base = pop();
  if (!base.type.is_number() || !exponent.type.is_number()) {
    return false;
  }
  const double count = exponent.is_constant ? slots_[exponent.slot] : 0.5;
  if (!elementary::is_whole_exponent(count) || std::fabs(count) > UINT16_MAX) {
    return call_with_two(base, exponent, elementary::multiplied_power);
  }
  load(base);
  add(count < 0 ? Work::InversePower : Work::WholePower, 0,
      static_cast<std::uint16_t>(std::fabs(count)));
  return give(kReal);
}

bool Translator::call(const Action& action) {
  const CallSite& site = code_.calls[action.second];
  const Intrinsic intrinsic = site.definition->builtin->forms.intrinsic;
  if (intrinsic == Intrinsic::Power && action.first == 2) {
    return power();
  }
  if (site.on_double == nullptr || action.first != 1 || !stack_.back().type.is_number()) {
    return false;
  }
  const Entry argument = pop();
  load(argument);
  const ResultType& result = site.definition->result;
  if (intrinsic == Intrinsic::Abs || intrinsic == Intrinsic::Sqrt) {
    add(intrinsic == Intrinsic::Abs ? Work::Abs : Work::Sqrt);
  } else if (site.in_library != nullptr) {
    add(Work::Call, new_slot(site.in_library));
  } else if (result.kinds == bit(Kind::Double) && result.derived == 0) {
    add(Work::CallForValue, new_slot(site.on_double));
  } else {
    return false;
  }
  return (intrinsic != Intrinsic::Abs || require_double(argument.type, argument.type)) &&
         give(kReal);
}

bool Translator::select() {
  const Entry otherwise = pop();
  const Entry then = in_slot(pop());
  const Entry condition = in_slot(pop());
  load(otherwise);
  add(Work::Select, condition.slot, then.slot);
  return condition.type.is_truth() && give(either(then.type, otherwise.type));
}

bool Translator::finish(const Action& action) {
  const Entry result = pop();
  const bool settles = action.opcode == Opcode::ReturnSettled;
  load(result);
  if (result.type.is_truth()) {
    add(Work::Return, static_cast<std::uint16_t>(settles ? Kind::Int : Kind::Bool));
    return true;
  }
  add(Work::Return, static_cast<std::uint16_t>(settles ? Kind::Null : Kind::Double));
  // A copy would have to keep its kind and its spelling.
  return result.type.is_number() && result.type.sources == 0;
}

bool Translator::step(const Action& action) {
  switch (action.opcode) {
    case Opcode::Constant:
      return push_constant(action.constant);
    case Opcode::Input:
      stack_.push_back({static_cast<std::uint16_t>(action.first),
                        {Type::Sort::Number,
                         InputSet{1} << std::min<std::size_t>(action.first, kMostIntegerInputs)}});
      return true;
    case Opcode::Local:
    case Opcode::Variable:
      stack_[action.first] = in_slot(stack_[action.first]);
      stack_.push_back(stack_[action.first]);
      return stack_.back().type.sort != Type::Sort::Unset;
    case Opcode::Reserve:
      stack_.resize(stack_.size() + action.first, {0, kUnset});
      return action.first <= kMostActions;
    case Opcode::Store:
      stack_[action.first] = in_slot(stack_.back());
      pop();
      return jumps_.empty();
    case Opcode::Slide: {
      const Entry top = pop();
      stack_.back() = top;
      holder_ = top.slot == kInAccumulator ? stack_.size() - 1 : holder_;
      return true;
    }
    case Opcode::Negate:
    case Opcode::Not: {
      const Entry operand = pop();
      load(operand);
      const bool negates = action.opcode == Opcode::Negate;
      add(negates ? Work::Negate : Work::Not);
      return negates ? operand.type.is_number() && require_double(operand.type, operand.type) &&
                           give(kReal)
                     : operand.type.is_truth() && give(kTruth);
    }
    case Opcode::Test:
      return stack_.back().type.is_truth();
    case Opcode::Binary:
      return binary(action);
    case Opcode::Select:
      return select();
    case Opcode::Call:
      return call(action);
    case Opcode::Jump:
    case Opcode::JumpUnless:
    case Opcode::JumpAnd:
    case Opcode::JumpOr: {
      const Entry top = pop();
      load(top);
      const Opcode opcode = action.opcode;
      jump(opcode == Opcode::Jump     ? Work::Jump
           : opcode == Opcode::JumpOr ? Work::JumpIf
                                      : Work::JumpUnless,
           opcode == Opcode::JumpUnless ? std::nullopt : std::optional{top.type});
      return opcode == Opcode::Jump || top.type.is_truth();
    }
    // No value here is null, absent or an error.
    case Opcode::JumpIfPresent:
    case Opcode::JumpUnlessAbsent:
    case Opcode::JumpUnlessError:
      action_ = action.target();
      return true;
    case Opcode::JumpIfError:
    case Opcode::CheckResult:
      return true;
    default:
      return false;
  }
}

std::optional<RealCode> Translator::translate() {
  while (land()) {
    const Action& action = *action_++;
    if (action.opcode == Opcode::Return || action.opcode == Opcode::ReturnSettled) {
      if (!finish(action) || !jumps_.empty()) {
        break;
      }
      return RealCode{make_chains(links_), std::move(slots_), std::move(hazards_)};
    }
    if (!step(action)) {
      break;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<RealCode> translate_to_reals(const Code& code, std::span<const Action> actions) {
  if (actions.size() > kMostActions || code.inputs.empty() || code.inputs.size() > kMostActions ||
      code.document_slot != kNoIndex) {
    return std::nullopt;
  }
  return Translator{code, actions}.translate();
}

}  // namespace reckon::detail
