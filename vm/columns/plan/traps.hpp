// What is probably a mistake in a program, given the types of a table.
#pragma once

#include <span>
#include <vector>

#include "columns/plan/walk.hpp"

namespace reckon::detail::columns {

/// The fields that no column matches, and the tests of equality whose sides are never equal.
std::vector<Diagnostic> find_traps(const Code& code, const Type& table, const Sources& sources,
                                   std::span<const Comparison> comparisons);

}  // namespace reckon::detail::columns
