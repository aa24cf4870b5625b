// Runs bytecode on symbols and shapes instead of values. Both sides of each branch are taken, under
// masks. This one walk gives both the graph and the result's type.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "code/code.hpp"
#include "columns/input/source.hpp"
#include "columns/plan/lowering.hpp"
#include "rules/rules.hpp"

namespace reckon::detail::columns {

/// Its operands' shapes may show that it always gives the same.
struct Comparison {
  std::uint32_t site;
  BinaryRule rule;
  const Shape* left;
  const Shape* right;
};

struct Walk {
  Operand result;
  /// Whether a whole double in the result stands for an integer. FME's last rule would convert it,
  /// but it can stay in its lane until it is stored.
  bool settles = false;
  /// For each instruction of the main routine.
  std::vector<Handling> handling;
  std::vector<Comparison> comparisons;
};

Walk walk(Lowering& lowering, Shapes& shapes, const Code& code);

}  // namespace reckon::detail::columns
