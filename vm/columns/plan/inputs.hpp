// A program's inputs, as symbols.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "code/code.hpp"
#include "columns/input/source.hpp"
#include "columns/plan/lowering.hpp"

namespace reckon::detail::columns {

/// A column's own elements, for the rows in which no struct above it is null.
Symbol lower_column(Lowering& lowering, std::uint32_t source, std::size_t depth = 0);

class Inputs {
 public:
  Inputs(Lowering& lowering, Shapes& shapes, const Code& code)
      : lowering_(lowering), shapes_(shapes), code_(code), known_(code.inputs.size()) {}

  Operand read(std::uint32_t slot);

 private:
  /// Absent where the row has no such field.
  Operand at_path(std::uint32_t source);

  Lowering& lowering_;
  Shapes& shapes_;
  const Code& code_;
  std::vector<std::optional<Operand>> known_;
};

}  // namespace reckon::detail::columns
