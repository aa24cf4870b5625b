#include "stream.hpp"

#include <cerrno>

#include "column.hpp"
#include "reckon/stream.hpp"

namespace reckon::python {
namespace {

using namespace nb::literals;

/// It has scratch state of its own, so the program stays free for other calls.
class PythonStream {
 public:
  PythonStream(nb::pointer_and_handle<PythonProgram> owner, nb::handle source,
               ColumnOptions options, nb::handle output)
      : owner_(nb::borrow(owner.h)),
        output_(nb::borrow(output)),
        limits_(owner.p->program.options().limits),
        wanted_(owner.p->program.inputs()) {
    ColumnEvaluator evaluator{owner.p->program};
    evaluator.set_output(make_sink(interpreter_, output_));
    evaluator.set_cancel_check([this] { return interpreter_.should_cancel(); });
    input_.open(source, TableInput::Form::Arrow);
    results_ = run([&] {
      owner.p->warn_of_traps(evaluator, input_.types(), interpreter_);
      return evaluate_stream(std::move(evaluator), input_.stream(), owner.p->allowed(options));
    });
  }

  /// Runs `work` without the GIL.
  template <class Work>
  std::invoke_result_t<Work> run(const Work& work) {
    if (is_running_) {
      throw nb::value_error("the stream is already being read");
    }
    const auto end = [](bool* flag) { *flag = false; };
    const std::unique_ptr<bool, decltype(end)> running{&(is_running_ = true)};
    return interpreter_.run_batch(work);
  }

  nb::object type() {
    return make_string(run([&] { return results_->type(); }));
  }

  nb::object next() {
    std::optional<Column> column = run([&] { return results_->next(); });
    if (!column) {
      throw nb::stop_iteration();
    }
    return make_column(std::move(*column), limits_);
  }

  void export_to(ArrowArrayStream& out) { results_->export_to(out); }

 private:
  nb::object owner_;
  nb::object output_;
  const Limits& limits_;
  WantedColumns wanted_;
  Interpreter interpreter_{limits_};
  ValueReader reader_{limits_};
  TableInput input_{wanted_, reader_, interpreter_};
  std::optional<ColumnStream> results_;
  bool is_running_ = false;
};

/// Passes the results on to a consumer, which may call from any thread, with or without the GIL.
struct Export {
  static Export& of(ArrowArrayStream* stream) noexcept {
    return *static_cast<Export*>(stream->private_data);
  }

  template <auto kCallback, class Struct>
  static int pass_on(ArrowArrayStream* outer, Struct* out) noexcept {
    Export& self = of(outer);
    if (!nb::is_alive()) {
      return ECANCELED;
    }
    const nb::gil_scoped_acquire acquired;
    *out = {};
    try {
      const int status = self.stream.run([&] { return (self.inner.*kCallback)(&self.inner, out); });
      const char* message = status != 0 ? self.inner.get_last_error(&self.inner) : nullptr;
      self.message = message != nullptr ? message : "";
      return status;
    } catch (const std::exception& interruption) {
      if (out->release != nullptr) {
        out->release(out);
      }
      self.message = interruption.what();
      return ECANCELED;
    }
  }

  static void release(ArrowArrayStream* outer) noexcept {
    if (nb::is_alive()) {
      const nb::gil_scoped_acquire acquired;
      delete &of(outer);
    }
    outer->release = nullptr;
  }

  nb::object owner;
  PythonStream& stream;
  Exported<ArrowArrayStream> inner{};
  std::string message{};
};

nb::capsule export_stream(nb::pointer_and_handle<PythonStream> self, nb::handle /*requested*/) {
  return make_capsule<ArrowArrayStream>([&](ArrowArrayStream& out) {
    out = {Export::pass_on<&ArrowArrayStream::get_schema>,
           Export::pass_on<&ArrowArrayStream::get_next>,
           [](ArrowArrayStream* outer) { return Export::of(outer).message.c_str(); },
           Export::release, new Export{nb::borrow(self.h), *self.p}};
    self.p->export_to(Export::of(&out).inner);
  });
}

nb::capsule export_schema(PythonStream& self) {
  self.type();  // If finding the type fails, this raises the failure as it is.
  Exported<ArrowArrayStream> stream;
  self.export_to(stream);
  return make_capsule<ArrowSchema>([&](ArrowSchema& out) {
    if (stream.get_schema(&stream, &out) != 0) {
      throw std::bad_alloc{};
    }
  });
}

}  // namespace

nb::object make_stream(nb::pointer_and_handle<PythonProgram> program, nb::handle source,
                       ColumnOptions options, nb::handle output) {
  return nb::cast(new PythonStream{program, source, std::move(options), output},
                  nb::rv_policy::take_ownership);
}

void bind_stream(nb::module_& module) {
  nb::class_<PythonStream>(module, "ColumnStream", nb::is_final(),
                           "Results that are computed batch by batch, as they are read. Iterate "
                           "over it for Columns, or give it to an Arrow library. It is read once.")
      .def("__iter__", [](nb::handle self) { return nb::borrow(self); })
      .def("__next__", &PythonStream::next)
      .def_prop_ro("type", &PythonStream::type,
                   "The type of every batch. If neither `result_type` nor the schema settles it, "
                   "it is that of the first results.")
      .def("__arrow_c_schema__", export_schema)
      .def("__arrow_c_stream__", export_stream, "requested_schema"_a = nb::none());
}

}  // namespace reckon::python
