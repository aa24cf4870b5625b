// The cases on which all rules of one Operation agree. Fast paths use these, and so does each rule
// before it turns to its own cases.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "rules/rules.hpp"

namespace reckon::detail {

/// `Real` is double, or a vector of doubles.
template <Operation kOperation, class Real>
[[gnu::always_inline]] constexpr Real real_arithmetic(Real left, Real right) noexcept {
  if constexpr (kOperation == Operation::Add) {
    return left + right;
  } else if constexpr (kOperation == Operation::Subtract) {
    return left - right;
  } else if constexpr (kOperation == Operation::Multiply) {
    return left * right;
  } else {
    static_assert(kOperation == Operation::Divide);
    return left / right;
  }
}

/// Gives the wrapped result either way.
template <Operation kOperation, class Integer>
[[gnu::always_inline]] constexpr bool overflows(Integer left, Integer right,
                                                Integer& result) noexcept {
  if constexpr (kOperation == Operation::Add) {
    return __builtin_add_overflow(left, right, &result);
  } else if constexpr (kOperation == Operation::Subtract) {
    return __builtin_sub_overflow(left, right, &result);
  } else {
    static_assert(kOperation == Operation::Multiply);
    return __builtin_mul_overflow(left, right, &result);
  }
}

constexpr bool is_int_or_double(Value value) noexcept {
  return value.kind() == Kind::Int || value.kind() == Kind::Double;
}

/// Of an Int or a Double.
constexpr double to_real(Value number) noexcept {
  return number.kind() == Kind::Int ? static_cast<double>(Raw::integer(number)) : Raw::real(number);
}

/// Whether a double holds the integer exactly, and so stands in for it in any comparison.
constexpr bool is_safe_integer(std::int64_t integer) noexcept {
  constexpr std::int64_t kLargest = std::int64_t{1} << 53;
  return integer >= -kLargest && integer <= kLargest;
}

/// False where the rules part: other types, overflow, a zero divisor, and dividing two integers.
template <Operation kOperation>
[[gnu::always_inline]] constexpr bool common_arithmetic(Value left, Value right,
                                                        Value& result) noexcept {
  if (left.kind() == Kind::Int && right.kind() == Kind::Int) {
    if constexpr (kOperation == Operation::Divide) {
      return false;
    } else {
      std::int64_t exact = 0;
      const bool fits = !overflows<kOperation>(Raw::integer(left), Raw::integer(right), exact);
      result = exact;
      return fits;
    }
  }
  if (!is_int_or_double(left) || !is_int_or_double(right) ||
      (kOperation == Operation::Divide && to_real(right) == 0)) {
    return false;
  }
  result = real_arithmetic<kOperation>(to_real(left), to_real(right));
  return true;
}

/// Which bit of an Order describes the two. It takes no branch.
template <class Ordered>
[[gnu::always_inline]] constexpr unsigned order_bit(Ordered left, Ordered right) noexcept {
  return static_cast<unsigned>(left >= right) + 2 * static_cast<unsigned>(right >= left);
}

template <class Ordered>
[[gnu::always_inline]] constexpr bool holds(Order orders, Ordered left, Ordered right) noexcept {
  return ((static_cast<unsigned>(orders) >> order_bit(left, right)) & 1U) != 0;
}

/// Of two integers, either of which may be above int64.
constexpr bool holds_for_integers(Order orders, Value left, Value right) noexcept {
  if (left.kind() != right.kind()) {
    return holds(orders, left.kind(), right.kind());  // Every Uint is above every Int.
  }
  return left.kind() == Kind::Int ? holds(orders, Raw::integer(left), Raw::integer(right))
                                  : holds(orders, Raw::payload(left), Raw::payload(right));
}

/// Two timestamps are ordered by their instants. It takes no branch.
constexpr bool holds_for_timestamps(Order orders, Timestamp left, Timestamp right) noexcept {
  const auto nanoseconds = std::int64_t{left.nanoseconds} - right.nanoseconds;
  return holds<std::int64_t>(
      orders,
      (left.seconds - right.seconds) * 2 + (nanoseconds > 0 ? 1 : 0) - (nanoseconds < 0 ? 1 : 0),
      0);
}

/// False where the rules part: other types, and a double beside an integer that no double holds.
[[gnu::always_inline]] constexpr bool common_comparison(Order orders, Value left, Value right,
                                                        Value& result) noexcept {
  if (left.kind() == Kind::Int && right.kind() == Kind::Int) {
    result = holds(orders, Raw::integer(left), Raw::integer(right));
    return true;
  }
  const auto is_exact = [](Value value) {
    return value.kind() == Kind::Double ||
           (value.kind() == Kind::Int && is_safe_integer(Raw::integer(value)));
  };
  if (!is_exact(left) || !is_exact(right)) {
    return false;
  }
  result = holds(orders, to_real(left), to_real(right));
  return true;
}

/// The message for operands of the wrong type.
constexpr const char* mismatch_pattern(Operation operation) noexcept {
  switch (operation) {
    case Operation::Add:
      return "cannot add {a} and {b}";
    case Operation::Subtract:
      return "cannot subtract {b} from {a}";
    case Operation::Multiply:
      return "cannot multiply {a} by {b}";
    case Operation::Divide:
      return "cannot divide {a} by {b}";
    default:
      return "cannot compare {a} with {b}";
  }
}

inline Value division_by_zero(Context& context, Value dividend) {
  return context.fail(ErrorKind::DivisionByZero, "cannot divide {a} by zero", dividend);
}

inline Value join_text(Context& context, std::string_view left, std::string_view right) {
  const Value joined = context.arena.join(left, right);
  context.charge_scan(joined.as_string().data() == left.data() ? Value{right} : joined);
  return joined;
}

}  // namespace reckon::detail
