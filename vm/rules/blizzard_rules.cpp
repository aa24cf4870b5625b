#include "rules/blizzard_rules.hpp"

#include "json/writer.hpp"
#include "rules/common.hpp"
#include "value/cell.hpp"
#include "value/number_text.hpp"

namespace reckon::detail::blizzard {
namespace {

bool joins(Value value) noexcept {
  return value.is_string() || value.is_number() || value.is_bool();
}

Value overflow(Context& context) {
  return context.fail(ErrorKind::InvalidValue, "the result does not fit a 64-bit integer");
}

}  // namespace

std::string_view printed(Context& context, Value value) {
  NumberBuffer buffer;
  value = text_if_cell(value);
  return value.is_number() ? context.arena.copy(format_number(value, buffer))
                           : to_text(context, value);
}

template <Operation kOperation>
Value arithmetic(Context& context, Value left, Value right) {
  align_cells<kOperation == Operation::Add>(left, right);
  if (!left.is_number() || !right.is_number()) {
    if (kOperation == Operation::Add && (left.is_string() || right.is_string()) && joins(left) &&
        joins(right)) {
      return join_text(context, printed(context, left), printed(context, right));
    }
    return context.fail(ErrorKind::Type, mismatch_pattern(kOperation), left, right);
  }
  if (!is_integer(left) || !is_integer(right)) {
    return real_arithmetic<kOperation>(left.as_double(), right.as_double());
  }
  if (left.kind() == Kind::Uint || right.kind() == Kind::Uint) {
    return context.fail(ErrorKind::InvalidValue, "{a} does not fit a 64-bit integer",
                        left.kind() == Kind::Uint ? left : right);
  }
  if constexpr (kOperation == Operation::Divide) {
    if (Raw::integer(right) == 0) {
      return division_by_zero(context, left);
    }
    return Raw::integer(right) == -1 ? negate(context, left)
                                     : Value{Raw::integer(left) / Raw::integer(right)};
  } else {
    Value result;
    return common_arithmetic<kOperation>(left, right, result) ? result : overflow(context);
  }
}

template Value arithmetic<Operation::Add>(Context&, Value, Value);
template Value arithmetic<Operation::Subtract>(Context&, Value, Value);
template Value arithmetic<Operation::Multiply>(Context&, Value, Value);
template Value arithmetic<Operation::Divide>(Context&, Value, Value);

Value negate(Context& context, Value operand) {
  operand = number_if_cell(operand);
  if (!operand.is_number()) {
    return context.fail(ErrorKind::Type, "cannot negate {a}", operand);
  }
  if (is_integer(operand) && Raw::integer(operand) == INT64_MIN) {
    // The smallest integer is written as the negation of 2^63, and has none of its own.
    return operand.kind() == Kind::Uint ? Value{INT64_MIN} : overflow(context);
  }
  if (operand.kind() == Kind::Uint) {
    return overflow(context);
  }
  return operand.kind() == Kind::Int ? Value{-Raw::integer(operand)} : Value{-operand.as_double()};
}

}  // namespace reckon::detail::blizzard
