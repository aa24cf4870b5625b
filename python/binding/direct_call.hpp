// Lets `program.evaluate(row)` pass by nanobind's matching of arguments, which would take a sixth
// of a short rule's time.
#pragma once

#include "package.hpp"

namespace reckon::python {

/// Wraps the method `evaluate` of the class of PythonProgram. Any other call still goes to that.
void add_direct_call(nb::handle program_type);

}  // namespace reckon::python
