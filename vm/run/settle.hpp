// What `return_settled` makes of a double.
#pragma once

#ifdef __x86_64__
#include <emmintrin.h>
#endif

#include "value/number_text.hpp"
#include "value/raw.hpp"

namespace reckon::detail {

/// The int64 that equals the double, or else the double as it is.
[[gnu::always_inline]] inline Value settled(Value number) noexcept {
#ifdef __x86_64__
  // Out of range this gives -2^63, so the one comparison is the range check too.
  const std::int64_t whole = _mm_cvttsd_si64(_mm_set1_pd(Raw::real(number)));
  return static_cast<double>(whole) == Raw::real(number) ? Value{whole} : number;
#else
  const std::optional<std::int64_t> whole = exact_integer(Raw::real(number));
  return whole ? Value{*whole} : number;
#endif
}

}  // namespace reckon::detail
