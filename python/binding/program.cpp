#include "program.hpp"

#include <algorithm>

#include "column.hpp"
#include "reckon/internal/column_filler.hpp"
#include "reckon/stream.hpp"
#include "value_writer.hpp"

namespace reckon::python {
namespace {

Options read_options(nb::handle given, const nb::tuple& functions) {
  const auto text = [&](const char* name) { return std::string{utf8_of(given.attr(name))}; };
  const auto flag = [&](const char* name) { return bool{nb::bool_{given.attr(name)}}; };
  const auto limit = [&](const char* name) {
    return nb::cast<std::size_t>(given.attr("limits").attr(name));
  };
  Options options{.dialect = find_dialect(text("dialect")).value(),
                  .lenient = flag("lenient"),
                  .limits{.source_bytes = limit("source_bytes"),
                          .nesting = limit("nesting"),
                          .apply_depth = limit("apply_depth"),
                          .row_bytes = limit("row_bytes"),
                          .memory_bytes = limit("memory_bytes"),
                          .steps = limit("steps")},
                  .target = text("target"),
                  .source_name = text("source_name"),
                  .allow_files = flag("allow_files"),
                  .allow_environment = flag("allow_environment"),
                  .optimize = flag("optimize"),
                  .is_template = flag("template"),
                  .mutate = flag("mutate"),
                  .root = text("root"),
                  .with_metadata = flag("with_metadata")};
  for (const auto [name, value] : nb::cast<nb::dict>(given.attr("metadata"))) {
    options.metadata.emplace(utf8_of(name), utf8_of(value));
  }
  for (const auto [name, value] : nb::cast<nb::dict>(given.attr("parameters"))) {
    options.parameters.emplace(utf8_of(name), utf8_of(value));
  }
  for (const nb::handle entry : functions) {
    const std::string name{utf8_of(entry[0])};
    const nb::object arity = entry[1];
    // Borrowed, so that copies of the options need no GIL, and the collector sees every reference.
    const nb::handle function = nb::object{entry[2]}.ptr();
    options.functions.push_back(
        {name, arity.is_none() ? std::nullopt : std::optional{nb::cast<std::size_t>(arity)},
         [name, function](HostCall& call) { return Interpreter::call(function, name, call); }});
  }
  return options;
}

/// It points into the object, which must be a str or bytes.
std::string_view bytes_of(nb::handle text, const char* name) {
  PyObject* object = text.ptr();
  if (PyBytes_Check(object)) {
    return bytes_in(object);
  }
  if (!PyUnicode_Check(object)) {
    nb::raise_type_error("%s must be str or bytes, not %s", name, type_name_of(text).c_str());
  }
  return utf8_of(text);
}

std::optional<std::string_view> bytes_unless_none(nb::handle text, const char* name) {
  return text.is_none() ? std::nullopt : std::optional{bytes_of(text, name)};
}

}  // namespace

struct PythonProgram::Session {
  explicit Session(const PythonProgram& owner)
      : program(owner.program),
        interpreter(owner.limits_),
        reader(owner.limits_),
        input(owner.wanted_, reader, interpreter),
        slots(owner.routes_.size()),
        rows(program) {
    rows.set_cancel_check([this] { return interpreter.should_cancel(); });
  }

  ColumnEvaluator& columns() {
    if (!column_evaluator) {
      column_evaluator.emplace(program).set_cancel_check(
          [this] { return interpreter.should_cancel(); });
    }
    return *column_evaluator;
  }

  /// Gives `rows` this row's extras, and takes back those of an earlier row.
  void set_extras(const RowExtras& extras) {
    if (!extras.metadata.is_none() && !PyDict_Check(extras.metadata.ptr())) {
      throw nb::type_error("metadata must be a dict");
    }
    reader.start_row();
    rows.set_metadata(extras.metadata.is_none() ? usual_metadata : reader.read(extras.metadata));
    rows.set_root(extras.root.is_none() ? Value::absent() : reader.read(extras.root));
    rows.set_content(bytes_unless_none(extras.content, "content"));
    rows.set_earlier_error(bytes_unless_none(extras.earlier_error, "earlier_error"));
    rows.set_output(make_sink(interpreter, extras.output));
  }

  const Program& program;
  Interpreter interpreter;
  ValueReader reader;
  TableInput input;
  std::vector<Value> slots;
  Evaluator rows;
  Value usual_metadata = rows.metadata();  // That of the options.
  std::optional<ColumnEvaluator> column_evaluator;
  std::optional<detail::ColumnFiller> filler;
  bool lent = false;
  bool has_extras = false;  // Whether `rows` may hold anything of RowExtras.
};

/// The first idle session, for the length of a call. Calls that do not overlap thus all get the
/// same one, and with it the state of `counter()`.
class PythonProgram::Loan {
 public:
  explicit Loan(PythonProgram& owner) {
    auto& sessions = owner.sessions_;
    const auto idle = std::ranges::find_if(sessions, [](const auto& each) { return !each->lent; });
    session_ = idle != sessions.end()
                   ? idle->get()
                   : sessions.emplace_back(std::make_unique<Session>(owner)).get();
    session_->lent = true;
  }
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;
  ~Loan() {
    session_->input.clear();
    session_->reader.clear();
    session_->interpreter.clear();
    session_->lent = false;
  }

  Session& operator*() const noexcept { return *session_; }
  Session* operator->() const noexcept { return session_; }

 private:
  Session* session_;
};

PythonProgram::PythonProgram(const nb::str& source, nb::handle options, nb::tuple host_functions)
    : functions(std::move(host_functions)),
      program(compile(utf8_of(source), read_options(options, functions))) {
  for (const Input& input : program.inputs()) {
    routes_.push_back({std::vector<Key>(input.path.begin(), input.path.end()),
                       std::vector<Key>(input.fallback_path.begin(), input.fallback_path.end())});
  }
}

PythonProgram::~PythonProgram() = default;

nb::object PythonProgram::evaluate(nb::handle row, const RowExtras& extras) {
  const Loan session{*this};
  session->reader.start_row();
  if (wanted_.all) {
    const Value document = session->reader.read(row);
    return finish_row(*session, extras, [&] { return session->rows.evaluate_document(document); });
  }
  Value* slot = session->slots.data();
  for (const Route& route : routes_) {
    *slot = session->reader.read_at(row, route.path);
    if (slot->is_absent() && !route.fallback.empty()) {
      *slot = session->reader.read_at(row, route.fallback);
    }
    ++slot;
  }
  return finish_row(*session, extras, [&] { return session->rows.evaluate(session->slots); });
}

nb::object PythonProgram::evaluate_json(nb::handle text, const RowExtras& extras) {
  const std::string_view json = bytes_of(text, "JSON text");
  const Loan session{*this};
  return finish_row(*session, extras, [&] { return session->rows.evaluate_json(json); });
}

template <class Evaluate>
nb::object PythonProgram::finish_row(Session& session, const RowExtras& extras,
                                     const Evaluate& evaluate) {
  Evaluator& rows = session.rows;
  const nb::handle metadata = extras.metadata;
  const bool has_extras = !metadata.is_none() || !extras.output.is_none() ||
                          !extras.root.is_none() || !extras.content.is_none() ||
                          !extras.earlier_error.is_none();
  if (has_extras || session.has_extras) {
    session.has_extras = true;
    session.set_extras(extras);
    session.has_extras = has_extras;
  }
  const Value result = session.interpreter.run(evaluate);
  if (!extras.warnings.is_none()) {
    extras.warnings.attr("extend")(make_warnings(rows.warnings()));
  }
  if (result.is_error()) {
    const Diagnostic diagnostic = rows.error();
    raise_failure(diagnostic, std::nullopt, session.interpreter.cause_of(diagnostic));
  }
  nb::object object = make_object(result, limits_);
  if (!metadata.is_none()) {
    const nb::object after = make_object(rows.metadata(), limits_);
    metadata.attr("clear")();
    metadata.attr("update")(after);
  }
  return object;
}

ColumnOptions PythonProgram::allowed(ColumnOptions options) const {
  if (!program.options().functions.empty()) {
    options.threads = 1;  // More would only queue for the GIL.
  }
  return options;
}

void PythonProgram::warn_of_traps(ColumnEvaluator& columns, const Table& table,
                                  Interpreter& interpreter) {
  const std::vector<Diagnostic> traps = columns.traps(table);
  if (traps.empty()) [[likely]] {
    return;
  }
  interpreter.hold_gil();
  for (const Diagnostic& trap : traps) {
    std::string report = trap.report();
    // A warning that was raised as an exception has not been given, so the next call stops too.
    if (!warned_of_.contains(report)) {
      const nb::object category = package().diagnostics.attr("TrapWarning");
      if (PyErr_WarnFormat(category.ptr(), 1, "%U", make_string(report).ptr()) != 0) {
        throw nb::python_error{};
      }
      warned_of_.insert(std::move(report));
    }
  }
  interpreter.make_current();
  interpreter.release_gil();
}

nb::object PythonProgram::run_batch(Operation operation, nb::handle data, ColumnOptions options,
                                    nb::handle output) {
  const Loan session{*this};
  TableInput& input = session->input;
  ColumnEvaluator& columns = session->columns();
  options = allowed(std::move(options));
  input.open(data);
  columns.set_output(make_sink(session->interpreter, output));
  std::optional<Table> table;  // Outside, so that Python's batches are released with the GIL.
  const bool filters = operation == Operation::Filter;
  return make_column(session->interpreter.run_batch([&] {
    table = input.is_lazy() ? input.types() : input.table();
    warn_of_traps(columns, *table, session->interpreter);
    if (input.is_lazy()) {
      return (filters ? filter_stream : collect_stream)(columns, input.stream(), options);
    }
    return filters ? columns.filter(*table, options) : columns.evaluate(*table, options);
  }),
                     limits_);
}

nb::object PythonProgram::evaluate_elements(nb::handle arrays, nb::handle out, std::size_t threads,
                                            const nb::dict& result_types) {
  const Loan session{*this};
  TableInput& input = session->input;
  const nb::handle model = input.open_elements(arrays);
  const nb::handle type = model ? find_item(result_types, input.element_types()) : nb::handle{};
  if (!type) {
    return nb::none();
  }
  const ColumnOptions options = allowed(
      {.threads = threads, .result_type = std::string{type.is_none() ? "" : utf8_of(type)}});
  const auto run = [&](const auto& work) {
    return session->interpreter.run_batch([&] {
      const Table table = input.table();
      warn_of_traps(session->columns(), table, session->interpreter);
      return work(table);
    });
  };
  if (out.is_none()) {
    Column column =
        run([&](const Table& table) { return session->columns().evaluate(table, options); });
    return shaped_like(make_writable_array(std::move(column), limits_), model);
  }
  const std::optional<PlainArray> target = PlainArray::of(out, Dimensions::OneOrMore);
  if (!target || !is_writable(out) || !have_one_shape(out, model) || input.is_crossed_by(*target)) {
    return nb::none();
  }
  detail::ColumnFiller& filler =
      session->filler ? *session->filler : session->filler.emplace(program);
  const bool is_filled = run([&](const Table& table) {
    return filler.fill(table, options, target->type_name(), const_cast<void*>(target->data));
  });
  return is_filled ? nb::borrow(out) : nb::none();
}

template <class Ask>
auto PythonProgram::ask_about_types(nb::handle data, const Ask& ask) {
  const Loan session{*this};
  if (const nb::object schema = package().tables.attr("schema_of")(data); !schema.is_none()) {
    const nb::object capsule = schema.attr("__arrow_c_schema__")();
    return ask(session->columns(), Table{capsule_content<ArrowSchema>(capsule)});
  }
  TableInput& input = session->input;
  input.open(data);
  // A plan also depends on which columns have nulls, so rows that are at hand are shown to it.
  return ask(session->columns(), session->interpreter.run_batch([&] {
    return input.is_lazy() ? input.types() : input.table();
  }));
}

nb::object PythonProgram::result_type(nb::handle data) {
  const std::optional<std::string> type = ask_about_types(
      data,
      [](ColumnEvaluator& columns, const Table& table) { return columns.result_type(table); });
  return type ? make_string(*type) : nb::none();
}

nb::object PythonProgram::disassemble(nb::handle data) {
  const auto list = [](ColumnEvaluator& columns, const Table& table) {
    return columns.disassemble(table);
  };
  return make_string(data.is_none() ? program.disassemble() : ask_about_types(data, list));
}

}  // namespace reckon::python
