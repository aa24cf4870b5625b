// A kernel does one operation on a block of rows. It reads and writes registers, of which there are
// three widths: a mask has a bit for each row, lanes have 64 bits, and values have a Value.
//
// Most kernels compute all rows, and give harmless garbage on those that do not matter. A kernel
// that follows a value's pointer must not, so its first operand is the mask of its selected rows.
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

/// Ops are grouped by the width of what they give: a mask, values, or lanes.
enum class Op : std::uint8_t {
  None,

  MaskConstant,
  LoadBool,
  LoadValid,     // Where the column itself is not null.
  LoadParents,   // Where no struct above it is null.
  ColumnEquals,  // A text column, in place, and a constant.
  ColumnsEqual,  // Two text columns with offsets. A constant operand has the second's source.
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
  KindIn,     // Of values. Its detail is the Kinds.
  IsTrue,     // Of values that are bools.
  OuterMask,  // Among items: a register of the rows that the items belong to.

  ValueConstant,
  LoadValue,
  LoadText,     // The same, of a column that ColumnEquals can read.
  LoadEntries,  // The same, of an encoded column.
  Item,         // Among items: those of a register of arrays.
  OuterValue,
  CopyValue,
  SelectValue,
  Box,  // Lanes as values. Its detail is their Kind.
  BoxBool,
  Call,         // Runs a block form; see CallPlan.
  GatherItems,  // Runs a graph on the items of arrays, and gives arrays; see ItemsPlan.

  Constant,
  LoadReal,
  LoadInteger,
  LoadUnits,  // The integers of a decimal column of few digits.
  Payload,    // The lanes of values that are numbers.
  OuterLanes,
  Size,         // Of values that are texts or containers.
  LoadSizes,    // The same, from the offsets of a column.
  ReduceItems,  // As GatherItems, but it gives a number for each row.
  Copy,
  Select,
  SelectPlusZero,  // The same for doubles, but a zero of its last operand loses its sign.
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
  Expm1,
  Log1p,
  Log2,
  Asinh,
  Acosh,
  Atanh,
  Pow,            // elementary::rounded_power()
  MultipliedPow,  // elementary::multiplied_power()
  ShortPow,       // elementary::short_power()
  Atan2,
  Hypot,
  Fmod,
};

enum class Width : std::uint8_t { Mask, Values, Lanes };

constexpr Width width_of(Op op) noexcept {
  return op >= Op::Constant ? Width::Lanes : op >= Op::ValueConstant ? Width::Values : Width::Mask;
}
constexpr bool is_constant(Op op) noexcept {
  return op == Op::Constant || op == Op::MaskConstant || op == Op::ValueConstant;
}
constexpr bool is_arithmetic(Op op) noexcept { return op >= Op::Add && op <= Op::Divide; }
/// Whether it may point its slot at the input itself. Its own register is then its first operand.
constexpr bool loads_in_place(Op op) noexcept {
  return op == Op::LoadReal || op == Op::LoadInteger || op == Op::Item;
}
/// Whether its detail is the index of an Attachment.
constexpr bool has_attachment(Op op) noexcept {
  return op == Op::Call || op == Op::GatherItems || op == Op::ReduceItems || op == Op::LoadEntries;
}

struct Cursor;
struct Step;
class Workspace;

using Mask = std::array<Word, kBlockWords>;

struct Block {
  void** slots;  ///< The address of each register.
  Workspace* workspace;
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
  Op op = Op::None;
  std::uint32_t zero_divisors = 0;  ///< For a division, the register of that mask.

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
Kernel* value_kernel(Op op) noexcept;
/// For the best instruction set that the processor has.
Kernel* vector_kernel(Op op);

/// outer(left(a, b), right(c, d)), where a side that is Op::None is one operand. Null if there is
/// no kernel for that combination.
Kernel* arithmetic_kernel(Op outer, Op left, Op right);

}  // namespace reckon::detail::columns
