// The operations that a program comes to on columns of known types, each stated once.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "columns/kernels/workspace.hpp"

namespace reckon::detail::columns {

using NodeId = std::uint32_t;
/// A node that is a mask.
using Rows = NodeId;

constexpr Rows kNoRows = 0;
constexpr Rows kAllRows = 1;
constexpr NodeId kNoNode = UINT32_MAX;

struct Node {
  Op op;
  std::array<NodeId, 3> in;
  /// A constant's bits or the index of its value, or else Step::detail.
  Word detail;

  bool operator==(const Node&) const = default;
};

/// A node comes after its operands. Asking for one that exists, or whose value is known, adds none.
class Graph {
 public:
  Graph();

  std::size_t size() const noexcept { return nodes_.size(); }
  const Node& operator[](NodeId id) const noexcept { return nodes_[id]; }

  NodeId real(double value) { return add({Op::Constant, kLeaf, std::bit_cast<Word>(value)}); }
  NodeId integer(std::int64_t value) {
    return add({Op::Constant, kLeaf, static_cast<Word>(value)});
  }
  /// What the value points at must outlive the plan.
  NodeId value(Value constant);
  std::optional<double> known_real(NodeId id) const noexcept;
  std::optional<std::int64_t> known_integer(NodeId id) const noexcept;
  std::optional<Value> known_value(NodeId id) const noexcept;
  std::optional<std::string_view> known_text(NodeId id) const noexcept;

  NodeId load(Op op, std::uint32_t source = 0) { return add({op, kLeaf, source}); }
  NodeId apply(Op op, NodeId first, NodeId second = kNoNode, Word detail = 0);
  /// A node that is not shared with any other, whatever its operands.
  NodeId attach(Op op, NodeId first, NodeId second, Attachment attachment);
  const Attachment& attachment(NodeId id) const noexcept { return attachments_[nodes_[id].detail]; }
  /// Calls `visit` with each of a node's operands.
  template <class Visit>
  void for_each_operand(NodeId id, Visit visit) const {
    for (const NodeId operand : nodes_[id].in) {
      if (operand != kNoNode) {
        visit(operand);
      }
    }
    if (has_attachment(nodes_[id].op)) {
      std::ranges::for_each(attachment(id).operands, visit);
    }
  }
  /// Of two nodes of one width.
  NodeId select(Rows condition, NodeId if_set, NodeId if_clear);

  Rows both(Rows first, Rows second) { return select(first, second, kNoRows); }
  Rows either(Rows first, Rows second);
  Rows except(Rows rows, Rows excluded) { return select(excluded, kNoRows, rows); }
  Rows others(Rows rows) { return except(kAllRows, rows); }

 private:
  static constexpr std::array kLeaf{kNoNode, kNoNode, kNoNode};

  struct Hash {
    std::size_t operator()(const Node& node) const noexcept;
  };

  NodeId add(const Node& node);
  std::optional<NodeId> fold(Op op, NodeId first, NodeId second);
  std::optional<NodeId> fold_boxing(Op op, NodeId operand, Word detail);
  /// What a node is where `condition` is set, or else where it is clear.
  NodeId given(NodeId id, Rows condition, bool is_set) const noexcept;

  std::vector<Node> nodes_;
  std::unordered_map<Node, NodeId, Hash> ids_;
  std::vector<Value> values_;
  std::map<std::pair<Word, Word>, Word> value_indexes_;
  std::vector<Attachment> attachments_;
};

}  // namespace reckon::detail::columns
