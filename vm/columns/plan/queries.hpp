// A builtin's query, planned as a graph of its own that runs on the items of arrays.
#pragma once

#include <unordered_map>

#include "columns/plan/lowering.hpp"

namespace reckon::detail::columns {

class Query {
 public:
  explicit Query(Lowering& around) noexcept : outer_(around) {}

  /// `kinds` are those of the items' shape.
  Symbol item(Kinds kinds) { return lowering.unbox_checked(lowering.graph.load(Op::Item), kinds); }
  /// A symbol of the rows, as their items see it.
  Symbol from_rows(const Symbol& symbol);
  /// Adds the query to the outer graph, for the rows that come this way, and gives their arrays of
  /// answers. `steps_per_item` is what the dispatch loop charges for a turn.
  Symbol answers(NodeId arrays, const Symbol& answer, std::size_t steps_per_item);

  Lowering lowering;

 private:
  NodeId from_rows(NodeId node);

  Lowering& outer_;
  std::vector<NodeId> outer_nodes_;
  std::unordered_map<NodeId, NodeId> inner_nodes_;
};

}  // namespace reckon::detail::columns
