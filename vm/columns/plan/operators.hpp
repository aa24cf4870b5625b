// The rules and the builtins that have kernels, on symbols.
#pragma once

#include <span>

#include "columns/plan/symbol.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

Symbol lower(Lowering& lowering, UnaryRule rule, const Symbol& operand);
Symbol lower(Lowering& lowering, BinaryRule rule, const Symbol& left, const Symbol& right);
Symbol lower(Lowering& lowering, const Definition& builtin, std::span<const Symbol> arguments);

/// As elementary::rounded_power().
NodeId power_of(Graph& graph, NodeId base, NodeId exponent);

}  // namespace reckon::detail::columns
