// Methods of numbers.
#include <array>
#include <functional>

#include "library/families.hpp"
#include "library/math.hpp"
#include "library/rounding.hpp"
#include "math/power.hpp"
#include "rules/bloblang_rules.hpp"
#include "rules/common.hpp"

namespace reckon::detail {
namespace {

template <Value (*kFunction)(double)>
Value of_double(Call& call) {
  return kFunction(call.number(0));
}

template <Value (*kFunction)(double)>
Value to_whole(Call& call) {
  return is_integer(call[0]) ? call[0] : kFunction(call.number(0));
}

Value round_number(Call& call) {
  return call.given(1) ? round_to_places(call[0], call.integer(1), Rounding::HalfAway)
                       : to_whole<math::round>(call);
}

Value absolute(Call& call) {
  if (call[0].kind() == Kind::Double) {
    return math::abs(call.number(0));
  }
  return call.number(0) < 0 ? Value{0 - Raw::payload(call[0])} : call[0];
}

Value power(Call& call) { return elementary::multiplied_power(call.number(0), call.number(1)); }

template <class Combine>
Value bitwise(Call& call) {
  return Combine{}(call.integer(0), call.integer(1));
}

template <Order kWins>
Value extreme(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  if (items.empty()) {
    return call.fail(ErrorKind::InvalidValue, "the array is empty");
  }
  Value best = items.front();
  for (const Value& item : items) {
    if (!item.is_number()) {
      return call.fail(ErrorKind::Type, "expected a number at index {b_text}, found {a}", item,
                       &item - items.data());
    }
    if (std::isnan(item.as_double()) || bloblang::holds_for_numbers(kWins, item, best)) {
      best = item;
    }
  }
  return best;
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"number.abs()", "The number without its sign.", "(-4.5).abs()", "4.5", absolute, 0, math::abs},
    {"int.bitwise_and(value: int)", "The bits that both integers have.", "12.bitwise_and(10)", "8",
     bitwise<std::bit_and<>>},
    {"int.bitwise_or(value: int)", "The bits that either integer has.", "12.bitwise_or(10)", "14",
     bitwise<std::bit_or<>>},
    {"int.bitwise_xor(value: int)", "The bits that only one of the integers has.",
     "12.bitwise_xor(10)", "6", bitwise<std::bit_xor<>>},
    {"number.ceil()", "The nearest integer that is not smaller.", "2.1.ceil()", "3",
     to_whole<math::ceil>, 0, math::ceil},
    {"number.cos()", "The cosine of an angle in radians.", "0.cos()", "1", of_double<math::cos>, 0,
     math::cos},
    {"number.exp()", "e to the power of the number.", "1.exp().round(3)", "2.718",
     of_double<math::exp>, 0, math::exp},
    {"number.floor()", "The nearest integer that is not larger.", "(-2.1).floor()", "-3",
     to_whole<math::floor>, 0, math::floor},
    {"number.log()", "The natural logarithm.", "1.log()", "0", of_double<math::log>, 0, math::log},
    {"number.log10()", "The logarithm to base 10.", "1000.log10()", "3", of_double<math::log10>, 0,
     math::log10},
    {"array.max()", "The largest of the numbers.", "[3, 9.5, 4].max()", "9.5", extreme<kGreater>},
    {"array.min()", "The smallest of the numbers.", "[3, 9.5, 4].min()", "3", extreme<kLess>},
    {"number.pow(exponent: number)", "The number to a power, as a float.", "2.pow(10)", "1024",
     power},
    {"number.round(places?: int)", "Rounds in decimal, with halves away from zero.",
     "[2.5.round(), 1.005.round(2)]", "[3,1.01]", round_number, 0, math::round},
    {"number.sin()", "The sine of an angle in radians.", "0.sin()", "0", of_double<math::sin>, 0,
     math::sin},
    {"number.sqrt()", "The square root.", "6.25.sqrt()", "2.5", of_double<math::sqrt>, 0,
     math::sqrt},
    {"number.tan()", "The tangent of an angle in radians.", "0.tan()", "0", of_double<math::tan>, 0,
     math::tan},
});

}  // namespace

constinit const Family kNumberFamily{"Numbers", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
