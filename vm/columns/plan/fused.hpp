// A fused instruction as the plain operations that it stands for.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "code/decode.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

/// Pops the instruction's operands and gives its value. The walker has input(slot),
/// constant(value), call(site, arguments) and binary(rule, left, right, site).
template <class Walker, class Item>
Item unfuse(const Code& code, const Instruction& instruction, std::vector<Item>& stack,
            Walker& walker) {
  const FusedForm& form = *instruction.form;
  const auto& operands = instruction.operands;
  const auto fetch = [&](Place place, FusedOperand operand) -> Item {
    if (place != Place::Leaf) {
      return stack[stack.size() - (place == Place::Under ? 2 : 1)];
    }
    const std::uint32_t leaf = operands[operand];
    return leaf < kFirstConstantLeaf
               ? walker.input(leaf)
               : walker.constant(code.leaf_constants[(leaf - kFirstConstantLeaf) * 2 + 1]);
  };
  Item result = fetch(form.left, kLeftLeaf);
  if (form.inner == Operation::Function) {
    const CallSite& site = code.calls[operands[kInnerRule]];
    const std::array<Item, 2> arguments{result, walker.constant(Value::absent())};
    result = walker.call(site, std::span{arguments}.first(site.definition->parameters.size()));
  } else {
    result = walker.binary(static_cast<BinaryRule>(operands[kInnerRule]), result,
                           fetch(form.right, kRightLeaf), instruction.offset);
  }
  if (form.outer != Operation::None) {
    const Item other = fetch(form.other, kOtherLeaf);
    result = walker.binary(static_cast<BinaryRule>(operands[kOuterRule]),
                           form.other_first ? other : result, form.other_first ? result : other,
                           instruction.offset + 1);
  }
  stack.resize(stack.size() - form.pops());
  return result;
}

}  // namespace reckon::detail::columns
