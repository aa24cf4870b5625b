// The intrinsics that take arrays, on symbols.
#pragma once

#include <optional>
#include <span>

#include "code/code.hpp"
#include "columns/plan/items.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

/// Whether the builtin's query can run on the items of many rows at once.
bool runs_on_items(const Definition& builtin) noexcept;
/// The result of such a builtin, for rows whose receiver is an array. `answer` is the query's.
Symbol lower_query(Lowering& lowering, const CallSite& site, std::span<const Operand> arguments,
                   Items& items, const Symbol& answer, Kinds gives);

/// A length, a total, an extreme or a search. Empty where the block form would do better.
std::optional<Symbol> lower_on_lists(Lowering& lowering, Intrinsic intrinsic,
                                     std::span<const Operand> arguments);

}  // namespace reckon::detail::columns
