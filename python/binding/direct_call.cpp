#include "direct_call.hpp"

#include <algorithm>
#include <vector>

#include "program.hpp"

namespace reckon::python {
namespace {

// Both are kept for the life of the process.
nb::handle wrapped_method;
/// Called while an exception is being handled, it has nanobind turn that into Python's.
nb::handle translate_exception;

[[gnu::noinline]] PyObject* call_wrapped(PyObject* self, PyObject* const* arguments,
                                         Py_ssize_t count, PyObject* keywords) {
  std::vector<PyObject*> all(
      static_cast<std::size_t>(1 + count + (keywords == nullptr ? 0 : PyTuple_Size(keywords))),
      self);
  std::copy_n(arguments, all.size() - 1, all.begin() + 1);
  return PyObject_Vectorcall(wrapped_method.ptr(), all.data(), static_cast<std::size_t>(count) + 1,
                             keywords);
}

PyObject* call_directly(PyObject* self, PyObject* const* arguments, Py_ssize_t count,
                        PyObject* keywords) {
  try {
    if (count != 1 || keywords != nullptr || !nb::inst_ready(self)) [[unlikely]] {
      return call_wrapped(self, arguments, count, keywords);
    }
    const nb::handle none = Py_None;
    return nb::inst_ptr<PythonProgram>(self)
        ->evaluate(arguments[0], {none, none, none, none, none, none})
        .release()
        .ptr();
  } catch (...) {
    return PyObject_CallNoArgs(translate_exception.ptr());
  }
}

}  // namespace

void add_direct_call(nb::handle program_type) {
  wrapped_method = nb::getattr(program_type, "evaluate").release();
  translate_exception = nb::cpp_function([] { throw; }).release();
  static PyMethodDef definition{
      "evaluate", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_directly)),
      METH_FASTCALL | METH_KEYWORDS,
      utf8_of(nb::getattr(wrapped_method, "__doc__").release()).data()};
  program_type.attr("evaluate") =
      owned(PyDescr_NewMethod(reinterpret_cast<PyTypeObject*>(program_type.ptr()), &definition));
}

}  // namespace reckon::python
