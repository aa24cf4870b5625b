// Whether the type of a column holds a row's result.
#pragma once

#include "columns/types/type.hpp"
#include "value/context.hpp"

namespace reckon::detail::columns {

/// Null if it does, and otherwise the error that fails the row. A type that is not named widens for
/// most values, so all that fails then is a computed timestamp beyond the range of nanoseconds.
Value misfit(Context& context, const Type& type, Value value, bool is_named);

/// Whether any value can fail in a type that is not named.
bool may_misfit(const Type& type) noexcept;

}  // namespace reckon::detail::columns
