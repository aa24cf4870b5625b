// Finds the way in which each part of a result reaches its column.
#pragma once

#include <vector>

#include "columns/plan/plan.hpp"

namespace reckon::detail::columns {

/// The nodes that a plan reads after its steps, and the places where it notes their slots.
struct Roots {
  void add(NodeId node, std::uint32_t& slot) {
    nodes.push_back(node);
    places.push_back(&slot);
  }
  /// Leaves the slot as it is, if the mask has no rows.
  void add_unless_empty(Rows rows, std::uint32_t& slot) {
    if (rows != kNoRows) {
      add(rows, slot);
    }
  }

  std::vector<NodeId> nodes;
  std::vector<std::uint32_t*> places;
};

/// The source that all of a symbol's rows but the errors are copies from, or kNoSource.
std::uint32_t copied_source(const Symbol& symbol) noexcept;

/// These give up the rows whose result has another form, or does not fit. The dispatch loop then
/// fails them, or finds that the column needs another type.
NodeId lanes_of(Lowering& lowering, const Symbol& result, const Type& type, bool converts);
Rows bits_of(Lowering& lowering, const Symbol& result);

/// Fills in the outlet of a plan whose output is appended.
void plan_outlets(Lowering& lowering, const Symbol& result, Plan& plan, Roots& roots);

}  // namespace reckon::detail::columns
