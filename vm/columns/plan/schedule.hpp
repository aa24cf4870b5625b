// Turns a graph into steps on registers.
#pragma once

#include <optional>
#include <span>

#include "columns/plan/graph.hpp"

namespace reckon::detail::columns {

/// Computes only the roots, the `kept` nodes and what those need. Empty if that takes too many
/// registers.
std::optional<Schedule> schedule(const Graph& graph, std::span<const NodeId> roots,
                                 std::span<const NodeId> kept);

}  // namespace reckon::detail::columns
