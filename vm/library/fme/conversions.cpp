// FME's conversions between kinds of number.
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "library/families.hpp"
#include "library/fme/arguments.hpp"
#include "value/number_text.hpp"

namespace reckon::detail {
namespace {

using fme::of_double;
using fme::of_number;

Value out_of_range(Call& call) {
  return call.fail(ErrorKind::InvalidValue, "{a} is out of range", call[0]);
}

template <class Integer>
Value cut_to(Call& call, Value number) {
  const Value whole =
      is_integer(number) ? number : integer_if_whole(std::trunc(number.as_double()));
  return is_integer(whole) && std::in_range<Integer>(whole.as_int()) ? whole : out_of_range(call);
}

/// Above int64 a number is a double, and the largest that fit have been rounded up to 2^64.
Value cut_to_uint64(Call& call, Value number) {
  const Value exact = call[0].is_string() ? parse_number(call.text(0)).value_or(number) : call[0];
  const bool is_large = number.as_double() >= 0x1p63 && number.as_double() < 0x1p64;
  return is_large || exact.kind() == Kind::Uint ? number : cut_to<std::uint64_t>(call, number);
}

Value to_double(double number) { return number; }

Value to_float(Call& call, Value number) {
  static_assert(std::numeric_limits<float>::is_iec559, "too large a double must become infinite");
  const auto narrow = static_cast<float>(number.as_double());
  return std::isinf(narrow) && !std::isinf(number.as_double()) ? out_of_range(call)
                                                               : Value{static_cast<double>(narrow)};
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"double(number: any) -> float", "The nearest 64-bit float.", "@double(9007199254740993)",
     "9007199254740992", with_kernels(of_double<to_double>, Intrinsic::ToFloat), 0, to_double},
    {"int(number: any) -> int64", "Cuts toward zero, to a 64-bit integer.", "@int(-2.9)", "-2",
     with_kernels(of_number<cut_to<std::int64_t>>, Intrinsic::CutToInteger)},
    {"int8(number: any) -> int8", "Cuts toward zero, to an integer from -128 to 127.",
     "@int8(127.9)", "127", with_kernels(of_number<cut_to<std::int8_t>>, Intrinsic::CutToInteger)},
    {"int16(number: any) -> int16", "Cuts toward zero, to a signed 16-bit integer.",
     "@int16(-300.5)", "-300",
     with_kernels(of_number<cut_to<std::int16_t>>, Intrinsic::CutToInteger)},
    {"int32(number: any) -> int32", "Cuts toward zero, to a signed 32-bit integer.",
     "@int32(70000.5)", "70000",
     with_kernels(of_number<cut_to<std::int32_t>>, Intrinsic::CutToInteger)},
    {"int64(number: any) -> int64", "The same as `int`.", "@int64(5e9)", "5000000000",
     with_kernels(of_number<cut_to<std::int64_t>>, Intrinsic::CutToInteger)},
    {"real32(number: any) -> float", "The nearest 32-bit float.", "@real32(0.1)",
     "0.10000000149011612", of_number<to_float>},
    {"real64(number: any) -> float", "The same as `double`.", "@real64({2.50})", "2.5",
     with_kernels(of_double<to_double>, Intrinsic::ToFloat), 0, to_double},
    {"uint8(number: any) -> uint8", "Cuts toward zero, to an integer from 0 to 255.",
     "@uint8(255.9)", "255",
     with_kernels(of_number<cut_to<std::uint8_t>>, Intrinsic::CutToInteger)},
    {"uint16(number: any) -> uint16", "Cuts toward zero, to an unsigned 16-bit integer.",
     "@uint16(65535)", "65535",
     with_kernels(of_number<cut_to<std::uint16_t>>, Intrinsic::CutToInteger)},
    {"uint32(number: any) -> uint32", "Cuts toward zero, to an unsigned 32-bit integer.",
     "@uint32(4e9)", "4000000000",
     with_kernels(of_number<cut_to<std::uint32_t>>, Intrinsic::CutToInteger)},
    {"uint64(number: any) -> uint64", "Cuts toward zero, to an integer from 0 to 2^64 - 1.",
     "@uint64(7.5)", "7", with_kernels(of_number<cut_to_uint64>, Intrinsic::CutToInteger)},
});

}  // namespace

constinit const Family kFmeConversionFamily{"Conversions", Dialect::Fme, kBuiltins};

}  // namespace reckon::detail
