#include "table_input.hpp"

#include <algorithm>
#include <cerrno>
#include <set>

namespace reckon::python {
namespace {

/// Empty for anything but Python's own float, and an int that fits int64.
std::optional<Value> plain_number(nb::handle object) {
  if (PyFloat_CheckExact(object.ptr())) {
    return PyFloat_AsDouble(object.ptr());
  }
  int overflow = 1;
  const std::int64_t integer =
      PyLong_CheckExact(object.ptr()) ? PyLong_AsLongLongAndOverflow(object.ptr(), &overflow) : 0;
  return overflow == 0 ? std::optional<Value>{integer} : std::nullopt;
}

}  // namespace

WantedColumns::WantedColumns(std::span<const Input> inputs) {
  std::set<std::string_view> seen;
  for (const Input& input : inputs) {
    all = all || input.path.empty();
    for (const std::vector<std::string>* path : {&input.path, &input.fallback_path}) {
      if (!path->empty() && seen.insert(path->front()).second) {
        const Key key{path->front()};
        names.append(key.string);
        keys.emplace_back(key.string, path->front());
      }
    }
  }
}

void TableInput::open(nb::handle data, Form form) {
  if (form == Form::Any && open_plain_arrays(data, Dimensions::One)) [[likely]] {
    return;
  }
  clear();
  const nb::object prepared = held_.emplace_back(package().tables.attr("prepare")(
      data, nb::handle{wanted_.all ? Py_None : wanted_.names.ptr()}));
  if (PyTuple_CheckExact(prepared.ptr())) {
    joined_ = std::make_unique<JoinedColumns>(prepared, reader_);
    schema_ = &joined_->schema();
    batches_ = joined_->batches();
  } else {
    open_exporter(prepared);
  }
}

/// The usual case, without a call into Python. Gives one of the arrays, or null if any column is
/// missing or needs more care.
nb::handle TableInput::open_plain_arrays(nb::handle dict, Dimensions dimensions) {
  if (!PyDict_CheckExact(dict.ptr()) || wanted_.all) {
    return {};
  }
  nb::handle last_array;
  for (const auto& [key, name] : wanted_.keys) {
    const nb::handle column = find_item(dict, key);
    const std::optional<PlainArray> array =
        column ? PlainArray::of(column, dimensions) : std::nullopt;
    const std::optional<Value> number = column && !array ? plain_number(column) : std::nullopt;
    if (!array && !number) {
      return {};
    }
    held_.push_back(nb::borrow(column));
    columns_.push_back(array ? array->as_column(name) : ColumnSpan::scalar(name, *number));
    last_array = array ? column : last_array;
  }
  return last_array;
}

nb::handle TableInput::open_elements(nb::handle data) {
  const nb::handle model = open_plain_arrays(data, Dimensions::OneOrMore);
  const auto fits = [&](nb::handle column) {
    return !column.type().is(model.type()) || have_one_shape(column, model);
  };
  return model && std::ranges::all_of(held_, fits) ? model : nb::handle{};
}

nb::tuple TableInput::element_types() const {
  auto types = nb::steal<nb::tuple>(owned(PyTuple_New(std::ssize(held_))).release());
  for (Py_ssize_t index = 0; const nb::handle column : held_) {
    const bool is_number = PyFloat_CheckExact(column.ptr()) || PyLong_CheckExact(column.ptr());
    PyTuple_SetItem(types.ptr(), index++,
                    (is_number ? column.type() : dtype_of(column)).inc_ref().ptr());
  }
  return types;
}

bool TableInput::is_crossed_by(const PlainArray& out) const {
  return std::ranges::any_of(held_, [&](nb::handle column) {
    const std::optional<PlainArray> array = PlainArray::of(column, Dimensions::OneOrMore);
    return array && out.crosses(*array);
  });
}

void TableInput::open_exporter(nb::handle exporter) {
  if (nb::hasattr(exporter, "__arrow_c_array__")) {
    const nb::object capsules = held_.emplace_back(exporter.attr("__arrow_c_array__")());
    schema_ = &capsule_content<ArrowSchema>(capsules[0]);
    batches_ = {&capsule_content<ArrowArray>(capsules[1]), 1};
  } else {
    is_lazy_ = !nb::cast<bool>(package().tables.attr("is_in_memory")(exporter));
    held_.push_back(exporter.attr("__arrow_c_stream__")());
    source_ = &capsule_content<ArrowArrayStream>(held_.back());
  }
}

Table TableInput::table() {
  if (!columns_.empty()) {
    return Table{columns_};
  }
  return batches_.size() == 1 ? Table{*schema_, batches_.front()} : Table{stream()};
}

Table TableInput::types() {
  if (!columns_.empty()) {
    return Table{columns_};
  }
  if (schema_ == nullptr) {
    ArrowSchema& schema = source_schema_.emplace();
    if (read_schema(schema) != 0) {
      schema.release = nullptr;
      const char* message = source_->get_last_error(source_);
      throw std::runtime_error{std::string{"cannot read the Arrow stream: "} +
                               (message != nullptr ? message : "it gives no schema")};
    }
    schema_ = &schema;
  }
  return Table{*schema_};
}

int TableInput::read_schema(ArrowSchema& schema) noexcept {
  if (schema_ != nullptr) {
    schema = *schema_;
    schema.release = mark_released;
    return 0;
  }
  return source_->get_schema(source_, &schema);
}

int TableInput::read_batch(ArrowArray& batch) noexcept {
  if (interpreter_.should_cancel()) {
    return EINTR;
  }
  if (source_ != nullptr) {
    interpreter_.release_gil();  // A host function may have taken it for the last batch.
    const int status = source_->get_next(source_, &batch);
    interpreter_.make_current();
    return status;
  }
  batch = {};
  if (!batches_.empty()) {
    batch = batches_.front();
    batch.release = mark_released;
    batches_ = batches_.subspan(1);
  }
  return 0;
}

ArrowArrayStream& TableInput::stream() noexcept {
  static constexpr auto kOwner = [](ArrowArrayStream* self) {
    return static_cast<TableInput*>(self->private_data);
  };
  stream_ = {
      [](ArrowArrayStream* self, ArrowSchema* schema) {
        return kOwner(self)->read_schema(*schema);
      },
      [](ArrowArrayStream* self, ArrowArray* batch) { return kOwner(self)->read_batch(*batch); },
      [](ArrowArrayStream* self) {
        TableInput& input = *kOwner(self);
        return input.interpreter_.should_cancel() ? "interrupted"
                                                  : input.source_->get_last_error(input.source_);
      },
      mark_released, this};
  return stream_;
}

void TableInput::clear() noexcept {
  if (held_.empty()) {
    return;  // As after each single row.
  }
  columns_.clear();
  joined_.reset();
  source_schema_.reset();
  held_.clear();
  schema_ = nullptr;
  batches_ = {};
  source_ = nullptr;
  is_lazy_ = false;
}

}  // namespace reckon::python
