// Calls of builtins, on symbols. Each takes the fastest way that its entry offers: an intrinsic's
// kernels, its block form, or its row form on the selected rows.
#pragma once

#include <span>

#include "code/code.hpp"
#include "columns/plan/lowering.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

Operand lower_call(Lowering& lowering, Shapes& shapes, const CallSite& site,
                   std::span<const Operand> arguments);

/// Runs the builtin's block form or its row form on the rows that come this way. `gives` is the
/// kinds of the result's shape. An argument beyond the builtin's parameters is passed as it is.
Symbol call_on_selected(Lowering& lowering, const CallSite& site,
                        std::span<const Operand> arguments, Kinds gives);

}  // namespace reckon::detail::columns
