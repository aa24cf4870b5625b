// The SIMD kernels. Highway compiles this file, and with it each -inl.hpp, once for each target.
#include <hwy/detect_compiler_arch.h>

// Vectors of unknown size cannot be unrolled over, and the other two add build time for no gain.
#define HWY_DISABLED_TARGETS \
  (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)

#ifdef RECKON_ROLLED_KERNELS
#define RECKON_UNROLL
#else
#define RECKON_UNROLL HWY_UNROLL(4)
#endif

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

#include "columns/kernels/instruction_set.hpp"
#include "math/constants.hpp"
#include "math/elementary.hpp"
#include "math/power.hpp"
#include "value/raw.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "columns/kernels/vectors.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace reckon::detail::columns::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// clang-format off
#include "columns/kernels/loops-inl.hpp"
#include "columns/kernels/arithmetic-inl.hpp"
#include "columns/kernels/integers-inl.hpp"
#include "columns/kernels/masks-inl.hpp"
#include "columns/kernels/math-inl.hpp"
#include "columns/kernels/boxes-inl.hpp"
// clang-format on

Kernel* find_kernel(Op op) {
  for (const auto family : {real_kernel, integer_kernel, mask_kernel, math_kernel, box_kernel}) {
    if (Kernel* kernel = family(op)) {
      return kernel;
    }
  }
  return nullptr;
}

inline const char* set_name() { return hwy::TargetName(HWY_TARGET); }

inline constexpr InstructionSet kSet{set_name, find_kernel, find_arithmetic, count_set_bits};

}  // namespace reckon::detail::columns::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon::detail::columns {
namespace {

// Highway's own dispatch is not used, because it needs libhwy. Loading version 1.0 of that
// calibrates a timer, which would double the time that the command takes to start.
std::vector<const InstructionSet*> find_instruction_sets() {
  std::vector<const InstructionSet*> sets;
#if HWY_ARCH_X86
  __builtin_cpu_init();
  [[maybe_unused]] const bool has_sse4 = __builtin_cpu_supports("sse4.2") &&
                                         __builtin_cpu_supports("pclmul") &&
                                         __builtin_cpu_supports("aes");
  [[maybe_unused]] const bool has_avx2 =
      has_sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
#if HWY_TARGETS & HWY_AVX3
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    sets.push_back(&N_AVX3::kSet);
  }
#endif
#if HWY_TARGETS & HWY_AVX2
  if (has_avx2) {
    sets.push_back(&N_AVX2::kSet);
  }
#endif
#if HWY_TARGETS & HWY_SSE4
  if (has_sse4) {
    sets.push_back(&N_SSE4::kSet);
  }
#endif
#endif
  sets.push_back(&HWY_STATIC_DISPATCH(kSet));  // What the compiler may take for granted.
  return sets;
}

std::atomic<const InstructionSet*>& set_in_use() {
  static std::atomic<const InstructionSet*> set{instruction_sets().front()};
  return set;
}

}  // namespace

std::span<const InstructionSet* const> instruction_sets() {
  static const std::vector<const InstructionSet*> sets = find_instruction_sets();
  return sets;
}

void use_instruction_set(const InstructionSet& set) { set_in_use() = &set; }

std::size_t count_bits(const Word* bitmap, std::size_t size) {
  return set_in_use().load()->count_set_bits(bitmap, words_for(size));
}

Kernel* vector_kernel(Op op) { return set_in_use().load()->vector_kernel(op); }

Kernel* arithmetic_kernel(Op outer, Op left, Op right) {
  return set_in_use().load()->arithmetic_kernel(outer, left, right);
}

}  // namespace reckon::detail::columns
#endif
