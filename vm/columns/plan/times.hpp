// A column of dates or timestamps holds counts of ticks, which kernels can work on as they are.
#pragma once

#include <optional>
#include <span>
#include <utility>

#include "columns/plan/lowering.hpp"
#include "library/builtin.hpp"

namespace reckon::detail::columns {

/// Lanes that are ordered as two registers of timestamps are, if both have ticks of one unit.
std::optional<std::pair<NodeId, NodeId>> comparable_ticks(Lowering& lowering, NodeId left,
                                                          NodeId right);

/// The units since 1970. Empty unless the receiver is such a column.
std::optional<Symbol> lower_on_times(Lowering& lowering, Intrinsic intrinsic,
                                     std::span<const Operand> arguments);

}  // namespace reckon::detail::columns
