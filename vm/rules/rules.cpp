#include "rules/rules.hpp"

#include "rules/blizzard_rules.hpp"
#include "rules/bloblang_rules.hpp"
#include "rules/fme_rules.hpp"

namespace reckon::detail {
namespace {

// These see both operands computed, and give what skipping the right one would have given.

template <UnaryRule kTest>
Value logical_and(Context& context, Value left, Value right) {
  left = apply(context, kTest, left);
  return left.is_error() || !left.as_bool() ? left : apply(context, kTest, right);
}

template <UnaryRule kTest>
Value logical_or(Context& context, Value left, Value right) {
  left = apply(context, kTest, left);
  return left.is_error() || left.as_bool() ? left : apply(context, kTest, right);
}

#define RECKON_RULE_FUNCTION(Name, symbol, Kept, operation, detail, function) &function,
constexpr std::array<Value (*)(Context&, Value), kUnaryRules.size()> kUnaryFunctions{
    RECKON_UNARY_RULES(RECKON_RULE_FUNCTION)};
#undef RECKON_RULE_FUNCTION

#define RECKON_RULE_FUNCTION(Name, symbol, Kept, operation, detail, function) &function,
constexpr std::array<Value (*)(Context&, Value, Value), kBinaryRules.size()> kBinaryFunctions{
    RECKON_BINARY_RULES(RECKON_RULE_FUNCTION)};
#undef RECKON_RULE_FUNCTION

}  // namespace

Value apply(Context& context, UnaryRule rule, Value operand) {
  if (operand.is_error() && info(rule).operation != UnaryOperation::Recover) {
    return operand;
  }
  return kUnaryFunctions[static_cast<std::size_t>(rule)](context, operand);
}

Value apply(Context& context, BinaryRule rule, Value left, Value right) {
  if ((left.is_error() || right.is_error()) && !short_circuits(info(rule).operation)) {
    return left.is_error() ? left : right;
  }
  return kBinaryFunctions[static_cast<std::size_t>(rule)](context, left, right);
}

}  // namespace reckon::detail
