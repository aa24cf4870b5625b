// The extension module reckon._core. Its types are in reckon/_core.pyi.
#include <array>

#include "column.hpp"
#include "direct_call.hpp"
#include "files.hpp"
#include "program.hpp"
#include "reckon/internal/hidden_fields.hpp"
#include "reckon/reckon.hpp"
#include "stream.hpp"

namespace reckon::python {
namespace {

using namespace nb::literals;

std::size_t count_of(std::int64_t option) {
  if (option < 0) {
    throw nb::value_error("threads and message_limit cannot be negative");
  }
  return static_cast<std::size_t>(option);
}

ColumnOptions batch_options(std::int64_t threads, nb::handle on_error, std::int64_t message_limit) {
  const std::string_view choice = PyUnicode_Check(on_error.ptr()) ? utf8_of(on_error) : "";
  if (choice != "stop" && choice != "null") {
    throw nb::value_error("on_error must be 'stop' or 'null'");
  }
  return {.on_error = choice == "stop" ? OnError::Stop : OnError::Null,
          .threads = count_of(threads),
          .message_limit = count_of(message_limit)};
}

ColumnOptions with_type(ColumnOptions options, nb::handle result_type) {
  if (!result_type.is_none()) {
    if (!PyUnicode_Check(result_type.ptr())) {
      throw nb::type_error("result_type must be a type's name, such as 'float64'");
    }
    options.result_type = utf8_of(result_type);
  }
  return options;
}

template <nb::object (PythonProgram::*kMethod)(nb::handle, const RowExtras&)>
void bind_row_method(nb::class_<PythonProgram>& type, const char* name, const auto& first,
                     const char* help) {
  type.def(
      name,
      [](PythonProgram& self, nb::handle row, nb::handle metadata, nb::handle warnings,
         nb::handle output, nb::handle root, nb::handle content, nb::handle earlier_error) {
        return (self.*kMethod)(row, {metadata, warnings, output, root, content, earlier_error});
      },
      first, nb::kw_only(), "metadata"_a = nb::none(), "warnings"_a = nb::none(),
      "output"_a = nb::none(), "root"_a = nb::none(), "content"_a = nb::none(),
      "earlier_error"_a = nb::none(), help);
}

nb::object evaluate_batch(PythonProgram& self, nb::handle data, std::int64_t threads,
                          nb::handle on_error, nb::handle result_type, std::int64_t message_limit,
                          nb::handle output) {
  return self.run_batch(PythonProgram::Operation::Evaluate, data,
                        with_type(batch_options(threads, on_error, message_limit), result_type),
                        output);
}

nb::object open_stream(nb::pointer_and_handle<PythonProgram> self, nb::handle source,
                       std::int64_t threads, nb::handle on_error, nb::handle result_type,
                       std::int64_t message_limit, nb::handle output) {
  return make_stream(self, source,
                     with_type(batch_options(threads, on_error, message_limit), result_type),
                     output);
}

nb::object filter_batch(PythonProgram& self, nb::handle data, std::int64_t threads,
                        nb::handle on_error, std::int64_t message_limit, nb::handle output) {
  return self.run_batch(PythonProgram::Operation::Filter, data,
                        batch_options(threads, on_error, message_limit), output);
}

nb::object evaluate_elements(PythonProgram& self, nb::handle arrays, nb::handle out,
                             std::int64_t threads, const nb::dict& result_types) {
  return self.evaluate_elements(arrays, out, count_of(threads), result_types);
}

/// Shows the collector the host functions, which may refer to their program.
int traverse_program(PyObject* self, visitproc visit, void* arg) {
  Py_VISIT(Py_TYPE(self));
  if (nb::inst_ready(self)) {
    Py_VISIT(nb::inst_ptr<PythonProgram>(self)->functions.ptr());
  }
  return 0;
}

void bind_program(nb::module_& module) {
  using Self = const PythonProgram&;
  static const std::array<PyType_Slot, 2> slots{
      {{Py_tp_traverse, reinterpret_cast<void*>(traverse_program)}, {0, nullptr}}};
  const ColumnOptions defaults;
  nb::class_<PythonProgram> type{module, "Program", nb::type_slots(slots.data())};
  bind_row_method<&PythonProgram::evaluate>(
      type, "evaluate", "row"_a = nb::none(),
      "The result for one row. Only the fields that `inputs` names are converted.\n\n"
      "`metadata` is Bloblang's, and is updated in place. FME's warnings are appended to\n"
      "the list `warnings`. `output` is called with what Blizzard prints.\n\n"
      "`root` is the document that a mapping starts from, if it was compiled with `mutate` or\n"
      "`root`. `content` and `earlier_error` are what `content()` and `error()` give.");
  bind_row_method<&PythonProgram::evaluate_json>(type, "evaluate_json", "text"_a,
                                                 "As `evaluate`, for a row that is JSON text.");
  type.def(nb::init<const nb::str&, nb::handle, nb::tuple>(), "source"_a, "options"_a,
           "functions"_a)
      .def("evaluate_batch", evaluate_batch, "data"_a.none(), nb::kw_only(),
           "threads"_a = defaults.threads, "on_error"_a = "stop", "result_type"_a = nb::none(),
           "message_limit"_a = defaults.message_limit, "output"_a = nb::none(),
           "A Column with the result for each row of an Arrow exporter or a dict of arrays.\n\n"
           "`threads=0` is one for each core. With `on_error='null'` a failed row is null and\n"
           "is listed in the column; the first `message_limit` keep their messages.")
      .def("evaluate_stream", open_stream, "source"_a.none(), nb::kw_only(),
           "threads"_a = defaults.threads, "on_error"_a = "stop", "result_type"_a = nb::none(),
           "message_limit"_a = defaults.message_limit, "output"_a = nb::none(),
           "As `evaluate_batch`, but a ColumnStream, which holds one batch at a time.\n\n"
           "All batches have one type, and rows are numbered from the start of the source.")
      .def("filter_batch", filter_batch, "data"_a.none(), nb::kw_only(),
           "threads"_a = defaults.threads, "on_error"_a = "stop",
           "message_limit"_a = defaults.message_limit, "output"_a = nb::none(),
           "An int64 Column with the numbers of the rows whose result is true.")
      .def("_evaluate_elements", evaluate_elements, "arrays"_a, "out"_a.none(), "threads"_a,
           "result_types"_a)
      .def("result_type", &PythonProgram::result_type, "data"_a,
           "The type of every batch's result for this schema, or for this table's types.\n"
           "None if it depends on the rows.")
      .def("disassemble", &PythonProgram::disassemble, "data"_a = nb::none(),
           "The bytecode, for people. Given a schema or a table, also how it runs on those types.")
      .def_prop_ro("source", [](Self self) { return make_string(self.program.source()); })
      .def_prop_ro(
          "inputs",
          [](Self self) {
            return make_list(self.program.inputs(),
                             [](const Input& input) { return make_string(input.name); });
          },
          "The fields that the program reads, such as 'customer.country'. The whole row is 'this'.")
      .def_prop_ro("_hidden_fields",
                   [](Self self) {
                     return make_list(detail::hidden_fields(self.program),
                                      [](const detail::HiddenField& field) {
                                        return nb::make_tuple(make_string(field.name),
                                                              make_string(field.warning));
                                      });
                   })
      .def_prop_ro(
          "keeps_state", [](Self self) { return self.program.keeps_state(); },
          "Whether a result can depend on earlier rows, as with `counter()`.")
      .def_prop_ro(
          "syntax_error",
          [](Self self) {
            const std::optional<Diagnostic> fault = self.program.syntax_error();
            return fault ? make_diagnostic(*fault) : nb::object{nb::none()};
          },
          "Why FME source does not parse. Such a program gives None and a warning for each row.")
      .def_prop_ro(
          "traps", [](Self self) { return make_list(self.program.traps(), make_diagnostic); },
          "Places in the source that are valid but probably wrong.");
  add_direct_call(type);
}

void bind_constants(nb::module_& module) {
  const Limits limits;
  nb::dict defaults;
  defaults["source_bytes"] = limits.source_bytes;
  defaults["nesting"] = limits.nesting;
  defaults["apply_depth"] = limits.apply_depth;
  defaults["row_bytes"] = limits.row_bytes;
  defaults["memory_bytes"] = limits.memory_bytes;
  defaults["steps"] = limits.steps;
  module.attr("DEFAULT_LIMITS") = defaults;
  module.attr("DIALECTS") =
      make_list(dialects(), [](Dialect dialect) { return make_string(dialect_name(dialect)); });
  module.attr("VERSION") = make_string(version());
}

}  // namespace
}  // namespace reckon::python

NB_MODULE(_core, module) {
  using namespace reckon::python;
  // What other libraries still hold at exit is no leak of ours, and no concern of the user's.
  nb::set_leak_warnings(false);
  load_package();
  bind_constants(module);
  bind_column(module);
  bind_stream(module);
  bind_program(module);
  bind_files(module);
}
