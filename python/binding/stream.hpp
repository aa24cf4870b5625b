// reckon.ColumnStream.
#pragma once

#include "program.hpp"

namespace reckon::python {

void bind_stream(nb::module_& module);
nb::object make_stream(nb::pointer_and_handle<PythonProgram> program, nb::handle source,
                       ColumnOptions options, nb::handle output);

}  // namespace reckon::python
