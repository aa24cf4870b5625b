#include "files.hpp"

#include <chrono>
#include <string>
#include <utility>

#include "program.hpp"
#include "reckon/files.hpp"

namespace reckon::python {
namespace {

/// reckon._files has checked the arguments. It gives paths as bytes, and a choice as its number.
class Arguments {
 public:
  explicit Arguments(nb::dict given) : given_(std::move(given)) {}

  template <class Target>
  Target get(const char* name) const {
    return nb::cast<Target>(given_[name]);
  }
  template <class Target, class Stored = int>
  std::optional<Target> find(const char* name) const {
    return given_[name].is_none() ? std::nullopt
                                  : std::optional{static_cast<Target>(get<Stored>(name))};
  }
  std::string text(const char* name) const { return text_of(given_[name]); }
  std::vector<std::string> texts(const char* name) const {
    std::vector<std::string> list;
    for (const nb::handle item : get<nb::list>(name)) {
      list.push_back(text_of(item));
    }
    return list;
  }

 private:
  static std::string text_of(nb::handle text) {
    return PyBytes_Check(text.ptr()) ? std::string{PyBytes_AsString(text.ptr())}
                                     : std::string{utf8_of(text)};
  }

  nb::dict given_;
};

FileJob make_job(const Arguments& given, const Options& options) {
  FileJob job{.inputs = given.texts("inputs"),
              .output = given.text("output"),
              .each = given.get<bool>("each"),
              .where = given.texts("where"),
              .drop = given.texts("drop"),
              .options = options,
              .read = {.format = given.find<FileFormat>("input_format"),
                       .encoding = given.text("encoding"),
                       .rows_at = given.text("rows_at"),
                       .separator = given.find<char>("separator"),
                       .decimal = given.find<DecimalMark>("decimal"),
                       .quoting = given.find<Quoting>("quotes"),
                       .text_columns = given.texts("text"),
                       .null_cells = given.texts("null"),
                       .skip_lines = given.find<std::size_t, std::size_t>("skip_lines"),
                       .has_header = given.get<bool>("header"),
                       .has_comments = given.get<bool>("comments")},
              .write = {.format = given.find<FileFormat>("output_format"),
                        .separator = given.find<char>("output_separator"),
                        .decimal = given.find<DecimalMark>("output_decimal"),
                        .raw_text = given.get<bool>("raw_output"),
                        .guards_formulas = given.get<bool>("formula_guard")},
              .on_error = given.find<OnFailedRow>("on_error"),
              .rejects = given.text("rejects"),
              .threads = given.get<std::size_t>("threads"),
              .message_limit = given.get<std::size_t>("message_limit")};
  for (std::string& source : given.texts("expression")) {
    job.expression = std::move(source);
  }
  const std::vector<std::string> sources = given.texts("set_sources");
  for (const std::string& name : given.texts("set_names")) {
    job.set.push_back({name, sources.at(job.set.size())});
  }
  return job;
}

/// The options come in a program, which has converted them.
nb::tuple run(const nb::dict& arguments, const PythonProgram& carrier) {
  using Clock = std::chrono::steady_clock;
  FileJob job = make_job(Arguments{arguments}, carrier.program.options());
  // Taking the GIL may mean waiting for another thread, so signals are looked for seldom.
  job.should_cancel = [due = Clock::now()]() mutable {
    if (Clock::now() < due) {
      return false;
    }
    due = Clock::now() + std::chrono::milliseconds{50};
    const nb::gil_scoped_acquire gil;
    return PyErr_CheckSignals() != 0;
  };
  FileReport report;
  try {
    const nb::gil_scoped_release released;
    report = run_files(job);
  } catch (const FileError& error) {
    PyErr_SetObject(PyExc_OSError, make_string(error.what()).ptr());
  }
  if (PyErr_Occurred() != nullptr) {
    throw nb::python_error();
  }
  return nb::make_tuple(report.rows, report.failed_rows, report.is_complete,
                        make_list(report.messages, [](const FileMessage& message) {
                          return nb::make_tuple(message.is_error, make_string(message.place),
                                                make_string(message.text));
                        }));
}

}  // namespace

void bind_files(nb::module_& module) { module.def("run_files", run); }

}  // namespace reckon::python
