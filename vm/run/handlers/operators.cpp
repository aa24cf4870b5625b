// The handlers of binary operators. Each also does the leaves before its operator, and a comparison
// does the jump or the logic after it.
#include <array>

#include "math/power.hpp"
#include "rules/common.hpp"
#include "run/handlers/handler.hpp"
#include "run/loops.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {
namespace {

/// Where an operand is. The last three are constant leaves whose kind is known: a safe integer, a
/// double, and a short string.
enum class From : std::uint8_t { Under, Top, Leaf, Integer, Real, Text };

/// What follows a comparison and is done with it.
enum class Sequel : std::uint8_t { None, JumpUnless, And, Or };

template <From kLeft, From kRight>
struct Shape {
  /// The same places, with nothing known of the kinds.
  using Loose = Shape<kLeft, kRight == From::Top ? From::Top : From::Leaf>;

  static constexpr bool kRightIsText = kRight == From::Text;
  static constexpr bool kRightIsNumber = kRight == From::Integer || kRight == From::Real;
  static constexpr bool kRightIsSafe = kRight == From::Integer;
  /// The operator is this many actions after the handler's own.
  static constexpr int kLeaves = (kLeft == From::Leaf ? 1 : 0) + (kRight != From::Top ? 1 : 0);
  /// The result belongs this far above `sp`.
  static constexpr int kRise = kLeaves - 1;
  static constexpr Handler* kPlain = kLeaves == 0 ? in_memory : push_leaf;

  /// Call this first, since a leaf may be the top itself.
  static void spill(Value* sp, Value top) noexcept {
    if constexpr (kRise > 0) {
      *sp = top;
    }
  }
  /// The top as the handler was given it. Reading it back frees two registers.
  static Value old_top(const Value* sp, Value top) noexcept { return kRise > 0 ? *sp : top; }

  [[gnu::always_inline]] static Value left(const Action* action, const Value* sp,
                                           const Machine& machine, Value top) noexcept {
    return kLeft == From::Leaf ? machine.leaf(*action) : kLeft == From::Top ? top : sp[-1];
  }
  [[gnu::always_inline]] static Value right(const Action* action, const Machine& machine,
                                            Value top) noexcept {
    if constexpr (kRight == From::Top) {
      return top;
    } else if constexpr (kRight == From::Leaf) {
      return machine.leaf(action[kLeaves - 1]);
    } else if constexpr (kRight == From::Integer) {
      return Raw::integer(action[kLeaves - 1].constant);
    } else if constexpr (kRight == From::Real) {
      return Raw::real(action[kLeaves - 1].constant);
    } else {
      return action[kLeaves - 1].constant;
    }
  }
  static const BinaryRuleInfo& rule(const Action* action) noexcept {
    return *static_cast<const BinaryRuleInfo*>(action[kLeaves].plan);
  }
};

// Every handler below begins so.
#define RECKON_TAKE_OPERANDS                                 \
  Places::spill(sp, top);                                    \
  const Value left = Places::left(action, sp, machine, top); \
  const Value right = Places::right(action, machine, top)

#define RECKON_GIVE(result) \
  RECKON_NEXT(action + Places::kLeaves + 1, sp + Places::kRise, machine, result)

#define RECKON_DECLINE(handler) \
  RECKON_TAIL_CALL handler(action, sp, machine, Places::old_top(sp, top))

/// Takes any data, and asks the rule's function.
template <class Places>
[[gnu::noinline]] Value by_rule(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  if (!is_data(left) || !is_data(right)) [[unlikely]] {
    RECKON_DECLINE(Places::kPlain);
  }
  action += Places::kLeaves;
  sp += Places::kRise;
  const Value result = guarded(
      machine, *action, [&]() __attribute__((always_inline)) {
        return apply(machine.context, action->binary_rule(), left, right);
      });
  if (is_error_or_signal(result)) [[unlikely]] {
    RECKON_TAIL_CALL after_failure(action, sp, machine, result);
  }
  RECKON_NEXT(action + 1, sp, machine, result);
}

/// `+` on two strings that are too short to be charged for.
template <class Places>
[[gnu::noinline]] Value join(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  const std::size_t size = Raw::size(left) + Raw::size(right);
  // Two cells of a table, which have the flag, may be numbers to the rule.
  if (!left.is_string() || !right.is_string() ||
      (Raw::head(left) & Raw::head(right) & Raw::kFlag) != 0 ||
      Places::rule(action).conventions.joining == Joining::Nothing ||
      size >= Arena::kLongJoinBytes || !machine.arena.has_room<char>(size)) [[unlikely]] {
    RECKON_DECLINE(by_rule<Places>);
  }
  machine.dirty = true;
  char* const joined = machine.arena.take<char>(size);
  copy_text(joined, Raw::text(left));
  copy_text(joined + Raw::size(left), Raw::text(right));
  RECKON_GIVE(Raw::make(Kind::String, joined, size));
}

/// Gives two numbers as doubles, unless both are integers. With `kExact`, none may be rounded.
template <bool kExact, bool kRightIsSafe>
[[gnu::always_inline]] inline bool as_reals(Value left, Value right, double& first,
                                            double& second) noexcept {
  const auto convert = [](Value integer, bool is_safe, double& real) {
    real = static_cast<double>(Raw::integer(integer));
    return integer.kind() == Kind::Int &&
           (!kExact || is_safe || is_safe_integer(Raw::integer(integer)));
  };
  if (left.kind() == Kind::Double) {
    first = Raw::real(left);
    second = Raw::real(right);
    return right.kind() == Kind::Double || convert(right, kRightIsSafe, second);
  }
  second = Raw::real(right);
  return right.kind() == Kind::Double && convert(left, false, first);
}

constexpr bool are_integers(Value left, Value right) noexcept {
  return left.kind() == Kind::Int && right.kind() == Kind::Int;
}

/// Each of these gives false where the result overflows or fails, or for other kinds.
template <Operation kOperation>
struct Arithmetic {
  /// Both must be integers.
  template <class Places>
  [[gnu::always_inline]] static bool on_integers(const Action* action, Value left, Value right,
                                                 Value& result) noexcept {
    if constexpr (kOperation == Operation::Divide) {
      if (Raw::integer(right) == 0 || Places::rule(action).conventions.cuts_quotients)
          [[unlikely]] {
        return false;
      }
      result = to_real(left) / to_real(right);
      return true;
    } else {
      return common_arithmetic<kOperation>(left, right, result);
    }
  }
  [[gnu::always_inline]] static bool on_reals(Value left, Value right, Value& result) noexcept {
    double first = 0;
    double second = 0;
    if (!as_reals<false, false>(left, right, first, second) ||
        (kOperation == Operation::Divide && !std::islessgreater(second, 0.0))) [[unlikely]] {
      return false;
    }
    result = real_arithmetic<kOperation>(first, second);
    return true;
  }
  template <class Places>
  [[gnu::always_inline]] static bool decide(const Action* action, Value left, Value right,
                                            Value& result) noexcept {
    return are_integers(left, right) ? on_integers<Places>(action, left, right, result)
                                     : on_reals(left, right, result);
  }
};

template <class Places, Operation kOperation>
Value arithmetic(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  // Each kind has its own jump to the next action, since joining the two ways costs instructions.
  if (Value result; are_integers(left, right)) {
    if (Arithmetic<kOperation>::template on_integers<Places>(action, left, right, result))
        [[likely]] {
      RECKON_GIVE(result);
    }
  } else if (Arithmetic<kOperation>::on_reals(left, right, result)) [[likely]] {
    RECKON_GIVE(result);
  }
  using Loose = typename Places::Loose;
  RECKON_DECLINE(
      (kOperation == Operation::Add && !Places::kRightIsNumber ? join<Loose> : by_rule<Loose>));
}

/// The kinds of remainder agree where neither operand is negative.
template <class Places>
Value remainder(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  if (are_integers(left, right) && Raw::integer(left) >= 0 && Raw::integer(right) > 0) [[likely]] {
    RECKON_GIVE(Value{Raw::integer(left) % Raw::integer(right)});
  }
  RECKON_DECLINE(by_rule<typename Places::Loose>);
}

template <class Places>
Value short_power(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  double base = 0;
  double exponent = 0;
  if (as_reals<false, false>(left, right, base, exponent)) {
    RECKON_GIVE(Value{elementary::short_power(base, exponent)});
  }
  RECKON_DECLINE(by_rule<Places>);
}

template <class Places>
Value coalesce(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  if (is_present(left)) {
    RECKON_GIVE(left);
  }
  if (is_data(right)) [[likely]] {
    RECKON_GIVE(right);
  }
  RECKON_DECLINE(Places::kPlain);
}

template <Sequel kSequel>
constexpr Value combine(Value left, std::uint64_t right) noexcept {
  return Raw::make(static_cast<std::uint64_t>(Kind::Bool), kSequel == Sequel::And
                                                               ? Raw::payload(left) & right
                                                               : Raw::payload(left) | right);
}

template <Sequel kSequel>
Value logic(const Action* action, Value* sp, Machine& machine, Value top) {
  if (!top.is_bool() || !sp[-1].is_bool()) [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, combine<kSequel>(sp[-1], Raw::payload(top)));
}

struct Numbers {
  template <class Places>
  [[gnu::always_inline]] static bool decide(const Action* action, Value left, Value right,
                                            bool& truth) noexcept {
    const auto orders = static_cast<Order>(action[Places::kLeaves].first);
    if (are_integers(left, right)) {
      truth = holds(orders, Raw::integer(left), Raw::integer(right));
      return true;
    }
    double first = 0;
    double second = 0;
    if (!as_reals<true, Places::kRightIsSafe>(left, right, first, second)) [[unlikely]] {
      return false;
    }
    truth = holds(orders, first, second);
    return true;
  }
};

/// `==` and `!=` on short strings, bools and null, by a rule that does not coerce.
struct Others {
  template <class Places>
  [[gnu::always_inline]] static bool decide(const Action* action, Value left, Value right,
                                            bool& truth) noexcept {
    bool equal = false;
    if (left.is_string() && (Places::kRightIsText || right.is_string())) [[likely]] {
      if (Raw::size(left) == Raw::size(right)) {
        if (!Places::kRightIsText && Raw::size(left) > kShortTextBytes) [[unlikely]] {
          return false;
        }
        equal = same_short_text(Raw::text(left).data(), Raw::text(right).data(), Raw::size(left));
      }
    } else if (Places::kRightIsText) {
      // A null with more in its head is an empty cell of a table, which is also empty text.
      if (Raw::head(left) != Raw::head(Value{}) || Places::rule(action).conventions.passes_null) {
        return false;
      }
    } else if (Raw::head(right) == Raw::head(Value{}) && is_data(left) &&
               !Places::rule(action).conventions.passes_null) {
      equal = left.is_null();
    } else if (left.is_bool() && right.is_bool()) {
      equal = Raw::payload(left) == Raw::payload(right);
    } else {
      return false;
    }
    truth = equal == (action[Places::kLeaves].first == kEqual);
    return true;
  }
};

constexpr bool is_plain_equality(const BinaryRuleInfo& rule) noexcept {
  return (rule.orders() == kEqual || rule.orders() == kNotEqual) && !rule.conventions.coerces;
}

template <class Places, Sequel kSequel, class Tier>
[[gnu::noinline]] Value compare(const Action* action, Value* sp, Machine& machine, Value top) {
  RECKON_TAKE_OPERANDS;
  constexpr bool kIsLogic = kSequel == Sequel::And || kSequel == Sequel::Or;
  Value* const under = sp + Places::kRise - 1;
  bool truth = false;
  if ((kIsLogic && !under->is_bool()) || !Tier::template decide<Places>(action, left, right, truth))
      [[unlikely]] {
    if constexpr (std::is_same_v<Tier, Numbers> && !Places::kRightIsNumber) {
      if (is_plain_equality(Places::rule(action))) {
        RECKON_DECLINE((compare<Places, kSequel, Others>));
      }
    }
    RECKON_DECLINE(by_rule<typename Places::Loose>);
  }
  const Action* const sequel = action + Places::kLeaves + 1;
  if constexpr (kSequel == Sequel::None) {
    RECKON_GIVE(Value{truth});
  } else if constexpr (kIsLogic) {
    RECKON_NEXT(sequel + 1, under, machine, combine<kSequel>(*under, truth ? 1 : 0));
  } else {
    if (truth) {
      RECKON_NEXT(sequel + 1, under, machine, *under);
    }
    RECKON_NEXT(sequel->target(), under, machine, *under);
  }
}

/// The whole body of a loop, if that is one operator on two leaves. It runs turn after turn without
/// dispatching, and leaves the last answer and any unusual one to the `loop_step`.
template <class Places, class Tier, class Answer, Handler* kOneTurn>
Value turns(const Action* action, Value* sp, Machine& machine, Value top) {
  Iteration& loop = loop_at(sp - 1);
  for (;; top = *loop.next_item++) {
    RECKON_TAKE_OPERANDS;
    Answer answer{};
    if (!Tier::template decide<Places>(action, left, right, answer)) [[unlikely]] {
      RECKON_DECLINE(kOneTurn);
    }
    if (loop.next_item == loop.items_end ||
        !take_usual_answer(machine.context, loop, answer, action[Places::kLeaves + 1].first)) {
      RECKON_GIVE(Value{answer});
    }
  }
}

#undef RECKON_TAKE_OPERANDS
#undef RECKON_GIVE
#undef RECKON_DECLINE

/// `next` is the action after the operator.
template <class Places, class Tier, class Answer, Handler* kOneTurn>
Handler* one_or_all_turns(const Action& next) noexcept {
  if constexpr (Places::kLeaves == 2) {
    if (next.opcode == Opcode::LoopStep && next.target() + Places::kLeaves + 1 == &next) {
      return turns<Places, Tier, Answer, kOneTurn>;
    }
  }
  return kOneTurn;
}

template <class Places, Operation kOperation>
Handler* arithmetic_handler(const Action& next) noexcept {
  return one_or_all_turns<Places, Arithmetic<kOperation>, Value, arithmetic<Places, kOperation>>(
      next);
}

template <class Places, class Tier>
Handler* comparison_handler(const Action& next) noexcept {
  const Operation logic =
      next.opcode == Opcode::Binary ? info(next.binary_rule()).operation : Operation::None;
  if (logic == Operation::And || logic == Operation::Or) {
    return logic == Operation::And ? compare<Places, Sequel::And, Tier>
                                   : compare<Places, Sequel::Or, Tier>;
  }
  return next.opcode == Opcode::JumpUnless
             ? compare<Places, Sequel::JumpUnless, Tier>
             : one_or_all_turns<Places, Tier, bool, compare<Places, Sequel::None, Tier>>(next);
}

constexpr bool is_remainder(NumberWork work) noexcept {
  return work == NumberWork::Remainder || work == NumberWork::CutRemainder ||
         work == NumberWork::FlooredRemainder || work == NumberWork::Modulo;
}

template <From kLeft, From kRight>
Handler* handler_for_shape(const Action* binary) noexcept {
  using Places = Shape<kLeft, kRight>;
  using Loose = typename Places::Loose;
  const BinaryRuleInfo& rule = info(binary->binary_rule());
  switch (rule.operation) {
    case Operation::Add:
      return arithmetic_handler<Places, Operation::Add>(binary[1]);
    case Operation::Subtract:
      return arithmetic_handler<Places, Operation::Subtract>(binary[1]);
    case Operation::Multiply:
      return arithmetic_handler<Places, Operation::Multiply>(binary[1]);
    case Operation::Divide:
      return arithmetic_handler<Places, Operation::Divide>(binary[1]);
    case Operation::Compare:
      return comparison_handler<Places, Numbers>(binary[1]);
    case Operation::Coalesce:
      return coalesce<Loose>;
    case Operation::And:
      return kLeft == From::Under ? logic<Sequel::And> : nullptr;
    case Operation::Or:
      return kLeft == From::Under ? logic<Sequel::Or> : nullptr;
    default:
      return is_remainder(rule.work())               ? remainder<Places>
             : rule.work() == NumberWork::ShortPower ? short_power<Loose>
                                                     : by_rule<Loose>;
  }
}

/// The right operand is the leaf before the operator.
template <From kLeft>
Handler* handler_for_leaf(const Action* binary) noexcept {
  using Loose = Shape<kLeft, From::Leaf>;
  if (!binary[-1].is_constant()) {
    return handler_for_shape<kLeft, From::Leaf>(binary);
  }
  const Value constant = binary[-1].constant;
  const BinaryRuleInfo& rule = info(binary->binary_rule());
  if (constant.kind() == Kind::Double) {
    return handler_for_shape<kLeft, From::Real>(binary);
  }
  if (constant.kind() == Kind::Int && is_safe_integer(Raw::integer(constant))) {
    return handler_for_shape<kLeft, From::Integer>(binary);
  }
  if (rule.operation == Operation::Compare && is_plain_equality(rule) && !constant.is_number()) {
    return constant.is_string() && Raw::size(constant) <= kShortTextBytes
               ? comparison_handler<Shape<kLeft, From::Text>, Others>(binary[1])
               : comparison_handler<Loose, Others>(binary[1]);
  }
  return rule.operation == Operation::Add && constant.is_string()
             ? join<Loose>
             : handler_for_shape<kLeft, From::Leaf>(binary);
}

}  // namespace

Handler* operator_handler(Action* action) noexcept {
  if (action->opcode == Opcode::Binary) {
    const BinaryRuleInfo& rule = info(action->binary_rule());
    action->plan = &rule;
    action->first = rule.detail;
    return action->is_swapped ? nullptr : handler_for_shape<From::Under, From::Top>(action);
  }
  if (!action->is_leaf()) {
    return nullptr;
  }
  if (action[1].opcode == Opcode::Binary) {
    return action[1].is_swapped ? handler_for_shape<From::Leaf, From::Top>(action + 1)
                                : handler_for_leaf<From::Top>(action + 1);
  }
  if (action[1].is_leaf() && action[2].opcode == Opcode::Binary && !action[2].is_swapped) {
    return handler_for_leaf<From::Leaf>(action + 2);
  }
  return nullptr;
}

}  // namespace reckon::detail
