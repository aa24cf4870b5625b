// A kernel does one operation on a block of rows.
//
// Kernels never fail on a value: on rows that a mask rules out they compute garbage, harmlessly.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "columns/bits.hpp"

namespace reckon::detail::columns {

/// A dozen registers of this many rows fit the L1 cache.
constexpr std::size_t kBlockRows = 256;
constexpr std::size_t kBlockWords = kBlockRows / kWordBits;
/// A constant's register is short, and is read again and again: four of the widest vectors.
constexpr std::size_t kConstantLanes = 32;

/// Ops are grouped by what they give: a mask, text, or 64-bit lanes.
enum class Op : std::uint8_t {
  None,

  MaskConstant,
  LoadBool,
  LoadValid,     // Where the column itself is not null.
  LoadParents,   // Where no struct above it is null.
  ColumnEquals,  // A text column, in place, and a constant.
  Choose,        // first ? second : third
  RealLess,
  RealLessEqual,
  RealEqual,
  RealIsZero,     // Faster than RealEqual, where few are.
  DivisorIsZero,  // Of a Divide, whose kernel gives this too.
  IntegerLess,
  IntegerEqual,
  AddOverflows,
  SubtractOverflows,
  MultiplyOverflows,
  CompareText,  // Its detail is an Order.
  TextIsLong,   // At least as many bytes as its detail.

  TextConstant,
  LoadText,
  SelectText,

  Constant,
  LoadReal,
  LoadInteger,
  Copy,
  Select,
  SelectSettled,  // The same for doubles, but a zero of its last operand loses its sign.
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Abs,
  Sqrt,
  Floor,
  Ceil,
  Round,
  Truncate,
  ToReal,
  ToInteger,  // Of a whole number that fits.
  IntegerAdd,
  IntegerSubtract,
  IntegerMultiply,
  Quotient,  // Cut toward zero. All integer arithmetic wraps.
  BitAnd,
  BitOr,
  BitXor,
  ShiftLeft,
  ShiftRight,
  Exp,
  Log,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Pow,            // elementary::rounded_power()
  MultipliedPow,  // elementary::multiplied_power()
  Atan2,
  Hypot,
  Fmod,
};

enum class Width : std::uint8_t { Mask, Text, Lanes };

constexpr Width width_of(Op op) noexcept {
  return op >= Op::Constant ? Width::Lanes : op >= Op::TextConstant ? Width::Text : Width::Mask;
}
constexpr bool is_constant(Op op) noexcept {
  return op == Op::Constant || op == Op::MaskConstant || op == Op::TextConstant;
}
constexpr bool is_arithmetic(Op op) noexcept { return op >= Op::Add && op <= Op::Divide; }
/// Whether it may point its slot at the input itself. Its own register is then its first operand.
constexpr bool loads_in_place(Op op) noexcept {
  return op == Op::LoadReal || op == Op::LoadInteger;
}

struct Cursor;
struct Step;

struct Block {
  void** slots;  ///< The address of each register.
  const Cursor* cursors;
  std::size_t first;  ///< In the chunk.
  std::size_t rows;
  /// The rows, rounded up to whole words of a mask. Lanes and masks are computed for all of these.
  std::size_t padded;
};

using Kernel = void(const Step& step, const Block& block);

struct Step {
  Kernel* kernel = nullptr;
  std::uint32_t out = 0;
  std::array<std::uint32_t, 4> in{};
  std::array<std::uint8_t, 4> strides{};  ///< 0 for a constant, and otherwise 1.
  std::uint32_t detail = 0;               ///< For a load, its source.
  bool is_quick = false;                  ///< It only moves a pointer or a mask.
  std::uint32_t zero_divisors = 0;        ///< For a division, the register of that mask.

  template <class Element>
  Element* output(const Block& block) const noexcept {
    return static_cast<Element*>(block.slots[out]);
  }
  template <class Element>
  const Element* operand(const Block& block, std::size_t index) const noexcept {
    return static_cast<const Element*>(block.slots[in[index]]);
  }
};

// Each of these gives null for an op that is not its own.

Kernel* load_kernel(Op op) noexcept;
Kernel* text_kernel(Op op) noexcept;
/// For the best instruction set that the processor has.
Kernel* vector_kernel(Op op);

/// outer(left(a, b), right(c, d)), where a side that is Op::None is one operand. Null if there is
/// no kernel for that combination.
Kernel* arithmetic_kernel(Op outer, Op left, Op right);

}  // namespace reckon::detail::columns
