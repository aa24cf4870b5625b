#include "math/elementary.hpp"

#include <hwy/base.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "math/constants.hpp"
#include "math/exact.hpp"

namespace reckon::detail::elementary {
namespace {

using Real = double;
using Bits = std::uint64_t;

[[gnu::always_inline]] inline double all(double x) { return x; }
[[gnu::always_inline]] inline double root(double x) { return __builtin_sqrt(x); }

#if HWY_ARCH_X86
HWY_PUSH_ATTRIBUTES("fma")
#endif
namespace native {
[[gnu::always_inline]] inline double fma(double a, double b, double c) {
  return __builtin_fma(a, b, c);
}
#include "math/scalars-inl.hpp"
}  // namespace native
#if HWY_ARCH_X86
HWY_POP_ATTRIBUTES
#endif

namespace emulated {
inline double fma(double a, double b, double c) { return emulated_fma(a, b, c); }
#include "math/scalars-inl.hpp"  // NOLINT(readability-duplicate-include)
}  // namespace emulated

bool processor_has_fma() {
#if HWY_ARCH_X86
  __builtin_cpu_init();
  return __builtin_cpu_supports("fma");
#else
  return true;
#endif
}

// A call from another file's initialiser may find this still false, and gets the same result.
bool uses_native = processor_has_fma();

/// Keeps the slow form out of line, so that the way to the fast one is a test and a jump.
template <auto kFunction, class... Arguments>
[[gnu::noinline, gnu::cold]] double slowly(Arguments... arguments) {
  return kFunction(arguments...);
}

}  // namespace

#define RECKON_UNARY(Name, name) \
  double name(double x) { return uses_native ? native::name(x) : slowly<emulated::name>(x); }
#define RECKON_BINARY(Name, name)                                                             \
  double name(double first, double second) {                                                  \
    return uses_native ? native::name(first, second) : slowly<emulated::name>(first, second); \
  }
RECKON_UNARY_FUNCTIONS(RECKON_UNARY)
RECKON_BINARY_FUNCTIONS(RECKON_BINARY)

void emulate_fma(bool emulate) { uses_native = !emulate && processor_has_fma(); }

}  // namespace reckon::detail::elementary
