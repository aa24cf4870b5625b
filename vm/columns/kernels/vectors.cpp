// The SIMD kernels. Highway compiles this file, and with it each -inl.hpp, once for each target.
#define RECKON_X86_TARGETS (HWY_AVX3 | HWY_AVX2 | HWY_SSE4)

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
#include "math/division.hpp"
#include "math/elementary.hpp"
#include "math/power.hpp"
#include "simd/processor.hpp"
#include "simd/targets.hpp"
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
#include "columns/kernels/widths-inl.hpp"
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

inline constexpr InstructionSet kSet{
    set_name,       find_kernel,          find_arithmetic,
    count_set_bits, widen<double, float>, widen<std::int64_t, std::int32_t>,
    narrow_reals,   greatest_of_each};

}  // namespace reckon::detail::columns::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon::detail::columns {
namespace {

std::vector<const InstructionSet*> find_instruction_sets() {
  std::vector<const InstructionSet*> sets;
#if HWY_TARGETS & HWY_AVX3
  if (x86_level() >= X86Level::Avx512) {
    sets.push_back(&N_AVX3::kSet);
  }
#endif
#if HWY_TARGETS & HWY_AVX2
  if (x86_level() >= X86Level::Avx2) {
    sets.push_back(&N_AVX2::kSet);
  }
#endif
#if HWY_TARGETS & HWY_SSE4
  if (x86_level() >= X86Level::Sse4) {
    sets.push_back(&N_SSE4::kSet);
  }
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

const InstructionSet& instruction_set() { return *set_in_use(); }

void use_instruction_set(const InstructionSet& set) { set_in_use() = &set; }

std::size_t count_bits(const Word* bitmap, std::size_t size) {
  return instruction_set().count_set_bits(bitmap, words_for(size));
}

Kernel* vector_kernel(Op op) { return instruction_set().vector_kernel(op); }

Kernel* arithmetic_kernel(Op outer, Op left, Op right) {
  return instruction_set().arithmetic_kernel(outer, left, right);
}

}  // namespace reckon::detail::columns
#endif
