// A program's inputs, as symbols.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "code/code.hpp"
#include "columns/input/source.hpp"
#include "columns/plan/lowering.hpp"

namespace reckon::detail::columns {

class Inputs {
 public:
  /// `gaps` has the Gaps of each source.
  Inputs(Lowering& lowering, Shapes& shapes, const Code& code, const Sources& sources,
         std::span<const std::uint8_t> gaps)
      : lowering_(lowering),
        shapes_(shapes),
        code_(code),
        sources_(sources),
        gaps_(gaps),
        known_(code.inputs.size()) {}

  Operand read(std::uint32_t slot);

 private:
  /// Absent where the row has no such field.
  Operand at_path(std::uint32_t source);
  /// For the rows in which no struct above it is null.
  Symbol column(std::uint32_t source, std::size_t depth);
  Symbol present_values(std::uint32_t source, std::size_t depth);
  Symbol decimals(std::uint32_t source);
  NodeId load_values(Op op, std::uint32_t source);

  Lowering& lowering_;
  Shapes& shapes_;
  const Code& code_;
  const Sources& sources_;
  std::span<const std::uint8_t> gaps_;
  std::vector<std::optional<Operand>> known_;
};

}  // namespace reckon::detail::columns
