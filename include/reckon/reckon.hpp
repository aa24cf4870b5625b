// reckon compiles an expression once and evaluates it on many rows.
//
//   const reckon::Program program = reckon::compile("this.price * this.qty");
//   reckon::Evaluator evaluator{program};            // one for each thread
//   const std::array<reckon::Value, 2> row{9.5, 3};  // in the order of program.inputs()
//   const reckon::Value total = evaluator.evaluate(row);
//   if (total.is_error()) {
//     std::puts(evaluator.error().report().c_str());
//   } else {
//     std::printf("%g\n", total.as_double());
//   }
//
// Read program.hpp, evaluator.hpp and value.hpp next. Nothing in reckon::detail is an interface.
//
// Source that uses these headers compiles against every later release. Those may add enumerators
// and struct members at the end, so set members by name. Only reckon.h also keeps its binary form.
#pragma once

#include <array>
#include <string_view>

#include "reckon/catalog.hpp"
#include "reckon/columns.hpp"
#include "reckon/diagnostic.hpp"
#include "reckon/evaluator.hpp"
#include "reckon/files.hpp"
#include "reckon/json.hpp"
#include "reckon/options.hpp"
#include "reckon/program.hpp"
#include "reckon/stream.hpp"
#include "reckon/value.hpp"

namespace reckon {

/// The library's release, such as "0.1.0".
RECKON_API std::string_view version() noexcept;

}  // namespace reckon
