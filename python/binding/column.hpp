// reckon.Column.
#pragma once

#include "package.hpp"
#include "reckon/columns.hpp"

namespace reckon::python {

void bind_column(nb::module_& module);
nb::object make_column(Column column, const Limits& limits);
/// A flat NumPy array that takes the column over, and so may be changed.
nb::object make_writable_array(Column column, const Limits& limits);

}  // namespace reckon::python
