// Bloblang's operators. No operand is an error, but for coalesce().
#pragma once

#include "rules/rules.hpp"

namespace reckon::detail::bloblang {

template <Operation kOperation>
Value arithmetic(Context& context, Value left, Value right);
template <Operation kOperation>
Value lenient_arithmetic(Context& context, Value left, Value right);
Value remainder(Context& context, Value left, Value right);
Value integer_remainder(Context& context, Value left, Value right);
Value negate(Context& context, Value operand);

enum class Strictness : bool { Strict, Lenient };

/// Deep equality. Numbers are equal by value, timestamps by their instants, and a string equals the
/// same bytes. When lenient, a bool on the left also equals a number of the same truth.
bool equal(Context& context, Value left, Value right, Strictness strictness);
/// Integers compare exactly with each other, and as doubles with a double.
bool holds_for_numbers(Order orders, Value left, Value right);
Value compare(Context& context, Order orders, Value left, Value right, Strictness strictness);

template <Order kOrders>
Value strict_comparison(Context& context, Value left, Value right) {
  return compare(context, kOrders, left, right, Strictness::Strict);
}
template <Order kOrders>
Value lenient_comparison(Context& context, Value left, Value right) {
  return compare(context, kOrders, left, right, Strictness::Lenient);
}

Value boolean(Context& context, Value operand);
Value boolean_operand(Context& context, Value operand);
Value boolean_or_null(Context& context, Value operand);
Value boolean_or_number(Context& context, Value operand);
Value is_true(Context& context, Value operand);
Value logical_not(Context& context, Value operand);

inline Value coalesce(Context& /*context*/, Value left, Value right) {
  return is_present(left) ? left : right;
}

}  // namespace reckon::detail::bloblang
