// The compiled half of reckon.run_files.
#pragma once

#include "package.hpp"

namespace reckon::python {

void bind_files(nb::module_& module);

}  // namespace reckon::python
