// Compares a column of text with a constant, straight from the column's offsets or views.
#pragma once

#include "columns/kernels/kernel.hpp"

namespace reckon::detail::columns {

void column_equals(const Step& step, const Block& block);

}  // namespace reckon::detail::columns
