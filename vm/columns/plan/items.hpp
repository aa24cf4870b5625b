// The items of many rows' arrays, as rows of a graph of their own.
//
// A query runs in that graph. `filter` and `map_each` only change which items are left and what
// they are, so a chain of them makes no array unless something needs one.
#pragma once

#include <unordered_map>

#include "columns/plan/lowering.hpp"

namespace reckon::detail::columns {

/// `outer` is always the lowering of the rows that have the arrays.
class Items {
 public:
  /// For the rows that come this way, which are all arrays. `kinds` are those of the items' shape.
  /// The result lives as long as `outer`.
  static Items& of(Lowering& outer, const Case& arrays, Kinds kinds);
  /// Whether the items can be had without making values of them.
  static bool are_at_hand(const Lowering& outer, const Case& arrays) noexcept;

  /// A symbol of the rows, as their items see it.
  Symbol from_rows(const Lowering& outer, const Symbol& symbol);

  /// The arrays of the items that are left.
  Symbol arrays(Lowering& outer);
  /// For each row, an array with a value for each of the items that are left.
  NodeId gather(Lowering& outer, NodeId values) { return reduce(outer, Reduction::Gather, values); }
  /// How many of the items that are left are among these.
  NodeId count(Lowering& outer, Rows items);
  /// `operand` must be the reduction's neutral value for the items that are not left.
  NodeId reduce(Lowering& outer, Reduction reduction, NodeId operand);

  /// Its `reach` is the items that are left. An item that it gives up gives up its row.
  Lowering lowering;
  Symbol item;
  /// What the dispatch loop charges for the turns of one item.
  std::size_t steps_per_item = 1;

  explicit Items(const Lowering& outer) : lowering(outer.sources, outer.gaps) {}

 private:
  NodeId from_rows(const Lowering& outer, NodeId node);

  // Where the items come from: a column of lists, or else a register of arrays.
  std::uint32_t source_ = kNoSource;
  NodeId arrays_ = kNoNode;
  std::vector<NodeId> outer_nodes_;
  std::unordered_map<NodeId, NodeId> inner_nodes_;
  // The last step that ran these items, and the rows that came to it. It is kept for the rows that
  // it gives up, until a later step on the same rows takes that over.
  NodeId last_step_ = kNoNode;
  Rows last_reach_ = kNoRows;
};

}  // namespace reckon::detail::columns
