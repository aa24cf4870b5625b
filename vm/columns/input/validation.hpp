// Checks that an Arrow array has the parts that its type needs. Each throws std::invalid_argument.
#pragma once

#include "columns/types/type.hpp"

namespace reckon::detail::columns {

/// Checks the array's own buffers, and that its children are there.
void validate_node(const Type& type, const ArrowArray& array);
/// The same, for its children too.
void validate_tree(const Type& type, const ArrowArray& array);
[[noreturn]] void refuse_array(const Type& type, const char* problem);

}  // namespace reckon::detail::columns
