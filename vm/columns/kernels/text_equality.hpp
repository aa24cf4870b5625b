// Compares a column of text with a constant or with another, straight from its offsets or views.
#pragma once

#include "columns/kernels/kernel.hpp"

namespace reckon::detail::columns {

void column_equals(const Step& step, const Block& block);
void columns_equal(const Step& step, const Block& block);

}  // namespace reckon::detail::columns
