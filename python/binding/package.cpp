#include "package.hpp"

#include <string>

#include "reckon/value.hpp"

namespace reckon::python {
namespace {

Package loaded;

void set_error(const char* type, const Diagnostic& diagnostic, std::optional<std::size_t> row,
               nb::handle cause = {}) {
  const nb::object error = loaded.diagnostics.attr(type)(
      make_diagnostic(diagnostic), row ? nb::cast(*row) : nb::object{nb::none()});
  if (cause) {
    error.attr("__cause__") = cause;
  }
  PyErr_SetObject(error.type().ptr(), error.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const CompileError& refusal) {
    set_error("CompileError", refusal.diagnostic(), std::nullopt);
  } catch (const LimitError& excess) {
    set_error("EvaluationError", {.kind = ErrorKind::Limit, .message = excess.what()}, excess.row);
  } catch (const TypeError& mismatch) {
    PyErr_SetObject(PyExc_TypeError, make_string(mismatch.what()).ptr());
  }
}

}  // namespace

const Package& package() noexcept { return loaded; }

void load_package() {
  const auto import = [](const char* name) { return nb::module_::import_(name).release(); };
  loaded.diagnostics = import("reckon._diagnostics");
  loaded.values = import("reckon._values");
  loaded.tables = import("reckon._tables");
  loaded.columns = import("reckon._columns");
  loaded.deleted = nb::getattr(loaded.values, "DELETED").release();
  loaded.instant = nb::getattr(loaded.values, "Instant").release();
  nb::register_exception_translator(translate);
}

LimitError::LimitError(std::string_view excess, std::size_t limit, std::string_view unit,
                       std::string_view member)
    : std::runtime_error(std::string{excess} + " limit of " + std::to_string(limit) + " " +
                         std::string{unit} + "; raise it with limits." + std::string{member}) {}

nb::object owned(PyObject* result) {
  if (result == nullptr) [[unlikely]] {
    throw nb::python_error{};
  }
  return nb::steal(result);
}

nb::handle find_item(nb::handle dict, nb::handle key) {
  PyObject* item = PyDict_GetItemWithError(dict.ptr(), key.ptr());
  if (item == nullptr && PyErr_Occurred() != nullptr) {
    throw nb::python_error{};
  }
  return item;
}

std::string_view utf8_of(nb::handle string) {
  Py_ssize_t size = 0;
  const char* text = PyUnicode_AsUTF8AndSize(string.ptr(), &size);
  if (text == nullptr) {
    throw nb::python_error{};
  }
  return {text, static_cast<std::size_t>(size)};
}

nb::object make_string(std::string_view text) {
  return owned(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::object make_diagnostic(const Diagnostic& diagnostic) {
  const Span& span = diagnostic.span;
  return loaded.diagnostics.attr("Diagnostic")(
      make_string(error_kind_name(diagnostic.kind)), make_string(diagnostic.message),
      loaded.diagnostics.attr("Span")(span.offset, span.length, span.line, span.column),
      make_string(diagnostic.file), nb::tuple{make_list(diagnostic.fields, make_string)},
      nb::tuple{make_list(diagnostic.maps, make_string)}, make_string(diagnostic.report()));
}

nb::list make_warnings(const std::vector<Warning>& warnings) {
  return make_list(warnings, [](const Warning& warning) {
    return loaded.diagnostics.attr("RowWarning")(make_string(warning.attribute),
                                                 make_string(warning.transformer),
                                                 make_diagnostic(warning.diagnostic));
  });
}

void raise_failure(const Diagnostic& diagnostic, std::optional<std::size_t> row, nb::handle cause) {
  set_error("EvaluationError", diagnostic, row, cause);
  throw nb::python_error{};
}

}  // namespace reckon::python
