// The functions of one double that the dialects share, as Builtin::on_double takes them.
#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "math/elementary.hpp"
#include "value/number_text.hpp"

namespace reckon::detail::math {

inline Value abs(double number) { return std::fabs(number); }
inline Value sqrt(double number) { return std::sqrt(number); }
inline Value exp(double number) { return elementary::exp(number); }
inline Value log(double number) { return elementary::log(number); }
inline Value log10(double number) { return elementary::log10(number); }
inline Value sin(double number) { return elementary::sin(number); }
inline Value cos(double number) { return elementary::cos(number); }
inline Value tan(double number) { return elementary::tan(number); }

using RealFunction = double (*)(double);

/// The function of plain doubles that one of the above only wraps, or null.
inline RealFunction in_library(Value (*function)(double)) noexcept {
  constexpr std::array<std::pair<Value (*)(double), RealFunction>, 6> kWrapped{
      {{exp, elementary::exp},
       {log, elementary::log},
       {log10, elementary::log10},
       {sin, elementary::sin},
       {cos, elementary::cos},
       {tan, elementary::tan}}};
  for (const auto& [wrapper, wrapped] : kWrapped) {
    if (wrapper == function) {
      return wrapped;
    }
  }
  return nullptr;
}

// These give an integer where one fits.

inline Value ceil(double number) { return integer_if_whole(std::ceil(number)); }
inline Value floor(double number) { return integer_if_whole(std::floor(number)); }
inline Value round(double number) { return integer_if_whole(std::round(number)); }

}  // namespace reckon::detail::math
