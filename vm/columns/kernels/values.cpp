// The kernels that move values, and that bring a row's registers to its items in a query.
#include <algorithm>

#include "columns/kernels/calls.hpp"

namespace reckon::detail::columns {
namespace {

void copy_value(const Step& step, const Block& block) {
  std::fill_n(step.output<Value>(block), block.rows, *step.operand<Value>(block, 0));
}

void select_value(const Step& step, const Block& block) {
  const Word* mask = step.operand<Word>(block, 0);
  const auto* if_set = step.operand<Value>(block, 1);
  const auto* if_clear = step.operand<Value>(block, 2);
  const std::size_t set_stride = step.strides[1];
  const std::size_t clear_stride = step.strides[2];
  auto* out = step.output<Value>(block);
  for (const Value* end = out + block.padded; out != end; ++mask) {
    Word bits = *mask;
    for (std::size_t row = 0; row < kWordBits; ++row, bits >>= 1U) {
      // Indexing takes no branch, which a compiler might make of a conditional.
      const std::array sides{if_clear, if_set};
      std::memcpy(out++, sides[bits & 1U], sizeof(Value));
      if_set += set_stride;
      if_clear += clear_stride;
    }
  }
}

void load_items(const Step& step, const Block& block) {
  const Value* items = block.workspace->items.values;
  if (block.rows == block.padded) {
    block.slots[step.out] = const_cast<Value*>(items);
  } else {
    block.slots[step.out] = block.slots[step.in[0]];
    std::copy_n(items, block.rows, step.output<Value>(block));
  }
}

template <class Element>
void load_outer(const Step& step, const Block& block) {
  const Workspace::Items items = block.workspace->items;
  const auto* outer = static_cast<const Element*>(items.outer[step.detail]);
  auto* out = step.output<Element>(block);
  for (std::size_t item = 0, count = block.rows; item < count; ++item) {
    out[item] = outer[items.rows[item]];
  }
}

void load_outer_mask(const Step& step, const Block& block) {
  const Workspace::Items items = block.workspace->items;
  Mask mask{};
  for (std::size_t item = 0; item < block.rows; ++item) {
    set_bit(mask.data(), item, test_bit(items.outer[step.detail], items.rows[item]));
  }
  *step.output<Mask>(block) = mask;
}

}  // namespace

Kernel* value_kernel(Op op) noexcept {
  switch (op) {
    case Op::CopyValue:
      return copy_value;
    case Op::SelectValue:
      return select_value;
    case Op::Item:
      return load_items;
    case Op::OuterValue:
      return load_outer<Value>;
    case Op::OuterLanes:
      return load_outer<Word>;
    case Op::OuterMask:
      return load_outer_mask;
    case Op::LoadEntries:
      return load_entries;
    case Op::Call:
      return call_on_rows;
    case Op::Answers:
      return answer_items;
    default:
      return nullptr;
  }
}

}  // namespace reckon::detail::columns
