// The kernels that were compiled for one instruction set, and the choice among those sets.
#pragma once

#include <cstddef>
#include <span>

#include "columns/kernels/kernel.hpp"

namespace reckon::detail::columns {

/// greatest_of_each() takes this many items of an array at once, whatever its size.
constexpr std::size_t kItemsAtOnce = 8;

struct InstructionSet {
  const char* (*name)();
  Kernel* (*vector_kernel)(Op op);
  Kernel* (*arithmetic_kernel)(Op outer, Op left, Op right);
  std::size_t (*count_set_bits)(const Word* words, std::size_t count);
  // The elements that these read need not be aligned.
  void (*widen_floats)(const char* elements, std::size_t count, double* lanes) noexcept;
  void (*widen_int32s)(const char* elements, std::size_t count, std::int64_t* lanes) noexcept;
  void (*narrow_to_floats)(const Word* lanes, std::size_t count, float* elements) noexcept;
  /// For each stretch of items between two bounds, or INT64_MIN if it is empty. It reads up to
  /// kItemsAtOnce lanes past the last item. Unless `following` is null, it fetches as many items
  /// from there into the cache.
  void (*greatest_of_each)(const std::int64_t* items, std::span<const std::size_t> bounds,
                           const char* following, std::int64_t* out) noexcept;
};

/// Those that the processor has, the best first.
std::span<const InstructionSet* const> instruction_sets();

/// The one in use.
const InstructionSet& instruction_set();

/// For tests: makes new plans use this one instead of the best.
void use_instruction_set(const InstructionSet& set);

}  // namespace reckon::detail::columns
