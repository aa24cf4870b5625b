// The intrinsics that take numbers, on symbols.
#pragma once

#include <span>

#include "columns/plan/lowering.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

/// Adds to `result` the rows of a call that kernels can do, and gives those rows. The arguments
/// leave out any optional ones that were not given.
Rows add_numeric_call(Lowering& lowering, Symbol& result, const Definition& builtin,
                      std::span<const Symbol> arguments);

}  // namespace reckon::detail::columns
