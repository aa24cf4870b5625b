// The kernels that move values, and that bring a row's registers to its items.
#include <algorithm>

#include "columns/kernels/calls.hpp"

namespace reckon::detail::columns {
namespace {

void copy_value(const Step& step, const Block& block) {
  std::fill_n(step.output<Value>(block), block.rows, *step.operand<Value>(block, 0));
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
  const Workspace::ItemBlock items = block.workspace->items;
  const auto* outer = static_cast<const Element*>(items.outer[step.detail]);
  auto* out = step.output<Element>(block);
  for (std::size_t item = 0, count = block.rows; item < count; ++item) {
    out[item] = outer[items.rows[item]];
  }
}

void load_outer_mask(const Step& step, const Block& block) {
  const Workspace::ItemBlock items = block.workspace->items;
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
    case Op::GatherItems:
    case Op::ReduceItems:
      return run_on_items;
    default:
      return nullptr;
  }
}

}  // namespace reckon::detail::columns
