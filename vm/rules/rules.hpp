// The operators of all dialects. An instruction names a rule, and the rule is its whole meaning:
// the dispatch loop, constant folding and the column executor all come here.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "value/context.hpp"

namespace reckon::detail {

/// What a rule does in the cases that rules/common.hpp defines. Rules that agree on those share
/// fused instructions and kernels, and differ only on the slow path.
enum class Operation : std::uint8_t {
  None,
  Add,
  Subtract,
  Multiply,
  Divide,
  Compare,
  And,
  Or,
  Coalesce,
  Function,  // A builtin of one double, which has no rule of its own.
};

/// A comparison is the set of orders for which it holds.
enum Order : std::uint8_t {
  kUnordered = 1,
  kGreater = 2,
  kLess = 4,
  kEqual = 8,
  kGreaterEqual = kGreater | kEqual,
  kLessEqual = kLess | kEqual,
  kNotEqual = kUnordered | kGreater | kLess,
};

/// What a unary rule does with a double or a bool.
enum class UnaryOperation : std::uint8_t {
  None,
  Negate,
  Not,
  Test,     // Gives a bool or an error, and leaves a bool as it is.
  Recover,  // Is given errors too, and may warn.
};

// Name, symbol, operation, function.
#define RECKON_UNARY_RULES(X)                                             \
  X(Boolean, "bool", Test, bloblang::boolean)                             \
  X(BooleanOrNull, "bool-or-null", Test, bloblang::boolean_or_null)       \
  X(BooleanOrNumber, "bool-or-number", Test, bloblang::boolean_or_number) \
  X(IsTrue, "is-true", Test, bloblang::is_true)                           \
  X(BooleanOperand, "bool-operand", Test, bloblang::boolean_operand)      \
  X(Negate, "-", Negate, bloblang::negate)                                \
  X(Not, "!", Not, bloblang::logical_not)                                 \
  X(FmeTruth, "non-zero", Test, fme::truth)                               \
  X(FmeNegate, "-", Negate, fme::negate)                                  \
  X(FmePlus, "+", None, fme::to_number)                                   \
  X(FmeNot, "!", Not, fme::logical_not)                                   \
  X(FmeBitNot, "~", None, fme::bit_not)                                   \
  X(FmeNullOnError, "null-on-error", Recover, fme::null_on_error)         \
  X(FmeSettle, "settle", Recover, fme::settle)                            \
  X(BlizzardNegate, "-", Negate, blizzard::negate)

#define RECKON_ARITHMETIC_RULES(X, Prefix, function)                   \
  X(Prefix##Add, "+", Add, 0, function<Operation::Add>)                \
  X(Prefix##Subtract, "-", Subtract, 0, function<Operation::Subtract>) \
  X(Prefix##Multiply, "*", Multiply, 0, function<Operation::Multiply>) \
  X(Prefix##Divide, "/", Divide, 0, function<Operation::Divide>)

#define RECKON_COMPARISON_RULES(X, Prefix, function)                             \
  X(Prefix##Less, "<", Compare, kLess, function<kLess>)                          \
  X(Prefix##LessEqual, "<=", Compare, kLessEqual, function<kLessEqual>)          \
  X(Prefix##Greater, ">", Compare, kGreater, function<kGreater>)                 \
  X(Prefix##GreaterEqual, ">=", Compare, kGreaterEqual, function<kGreaterEqual>) \
  X(Prefix##Equal, "==", Compare, kEqual, function<kEqual>)                      \
  X(Prefix##NotEqual, "!=", Compare, kNotEqual, function<kNotEqual>)

#define RECKON_LOGIC_RULES(X, Prefix, Test)                                \
  X(Prefix##And, "&&", And, UnaryRule::Test, logical_and<UnaryRule::Test>) \
  X(Prefix##Or, "||", Or, UnaryRule::Test, logical_or<UnaryRule::Test>)

// Name, symbol, operation, its detail (a comparison's orders, or the test of && and ||), function.
#define RECKON_BINARY_RULES(X)                                      \
  RECKON_ARITHMETIC_RULES(X, , bloblang::arithmetic)                \
  RECKON_COMPARISON_RULES(X, , bloblang::strict_comparison)         \
  RECKON_LOGIC_RULES(X, , BooleanOperand)                           \
  X(Remainder, "%", None, 0, bloblang::remainder)                   \
  X(Coalesce, "|", Coalesce, 0, bloblang::coalesce)                 \
  RECKON_ARITHMETIC_RULES(X, Lenient, bloblang::lenient_arithmetic) \
  RECKON_COMPARISON_RULES(X, Lenient, bloblang::lenient_comparison) \
  RECKON_LOGIC_RULES(X, Lenient, BooleanOrNumber)                   \
  X(LenientRemainder, "%", None, 0, bloblang::integer_remainder)    \
  RECKON_ARITHMETIC_RULES(X, Fme, fme::arithmetic)                  \
  RECKON_COMPARISON_RULES(X, Fme, fme::comparison)                  \
  RECKON_LOGIC_RULES(X, Fme, FmeTruth)                              \
  X(FmePower, "**", None, 0, fme::power)                            \
  X(FmeRemainder, "%", None, 0, fme::remainder)                     \
  X(FmeShiftLeft, "<<", None, 0, fme::shift_left)                   \
  X(FmeShiftRight, ">>", None, 0, fme::shift_right)                 \
  X(FmeBitAnd, "&", None, 0, fme::bit_and)                          \
  X(FmeBitXor, "^", None, 0, fme::bit_xor)                          \
  X(FmeBitOr, "|", None, 0, fme::bit_or)                            \
  RECKON_ARITHMETIC_RULES(X, Blizzard, blizzard::arithmetic)

#define RECKON_RULE_NAME(Name, ...) Name,
enum class UnaryRule : std::uint8_t { RECKON_UNARY_RULES(RECKON_RULE_NAME) };
enum class BinaryRule : std::uint8_t { RECKON_BINARY_RULES(RECKON_RULE_NAME) };
#undef RECKON_RULE_NAME

struct UnaryRuleInfo {
  std::string_view symbol;
  UnaryOperation operation;
};

struct BinaryRuleInfo {
  std::string_view symbol;
  Operation operation;
  std::uint8_t detail;

  constexpr Order orders() const noexcept { return static_cast<Order>(detail); }
  constexpr UnaryRule test() const noexcept { return static_cast<UnaryRule>(detail); }
};

#define RECKON_RULE_INFO(Name, symbol, operation, function) \
  UnaryRuleInfo{symbol, UnaryOperation::operation},
inline constexpr std::array kUnaryRules{RECKON_UNARY_RULES(RECKON_RULE_INFO)};
#undef RECKON_RULE_INFO

#define RECKON_RULE_INFO(Name, symbol, operation, detail, function) \
  BinaryRuleInfo{symbol, Operation::operation, static_cast<std::uint8_t>(detail)},
inline constexpr std::array kBinaryRules{RECKON_BINARY_RULES(RECKON_RULE_INFO)};
#undef RECKON_RULE_INFO

constexpr const UnaryRuleInfo& info(UnaryRule rule) noexcept {
  return kUnaryRules[static_cast<std::size_t>(rule)];
}
constexpr const BinaryRuleInfo& info(BinaryRule rule) noexcept {
  return kBinaryRules[static_cast<std::size_t>(rule)];
}

/// Whether the left operand can decide the result, so that an error on the right is dropped.
constexpr bool short_circuits(Operation operation) noexcept {
  return operation == Operation::And || operation == Operation::Or ||
         operation == Operation::Coalesce;
}

// These take any values, errors included, and give a value or an error. Limits throw Abort.

Value apply(Context& context, UnaryRule rule, Value operand);
Value apply(Context& context, BinaryRule rule, Value left, Value right);

}  // namespace reckon::detail
