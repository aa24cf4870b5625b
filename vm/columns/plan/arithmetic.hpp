// The binary rules, on rows in which both operands are numbers in lanes.
#pragma once

#include "columns/plan/operators.hpp"

namespace reckon::detail::columns {

Rows compare_numbers(Graph& graph, Order orders, Form form, NodeId left, NodeId right);

/// Adds those rows to `result`, but for any that fail. Says whether some may.
bool add_calculated(Lowering& lowering, Symbol& result, BinaryRule rule, const Number& left,
                    const Number& right);

}  // namespace reckon::detail::columns
