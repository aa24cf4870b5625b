#include "column.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "arrow.hpp"
#include "numpy.hpp"
#include "value_writer.hpp"

namespace reckon::python {
namespace {

using namespace nb::literals;

/// A byte for each bit, and up to seven more.
std::unique_ptr<char[]> unpack_bits(const void* bits, std::size_t count) {
  static constexpr auto kBytesOfBits = [] {
    std::array<std::array<char, 8>, 256> table{};
    for (std::size_t bit = 0; bit < table.size() * 8; ++bit) {
      table[bit / 8][bit % 8] = static_cast<char>((bit / 8 >> bit % 8) & 1);
    }
    return table;
  }();
  const std::span packed{static_cast<const std::uint8_t*>(bits), (count + 7) / 8};
  auto bytes = std::make_unique_for_overwrite<char[]>(packed.size() * 8);
  char* out = bytes.get();
  for (const std::uint8_t eight : packed) {
    out = static_cast<char*>(std::memcpy(out, kBytesOfBits[eight].data(), 8)) + 8;
  }
  return bytes;
}

nb::list make_numbers(const std::vector<std::size_t>& rows) {
  return make_list(rows, [](std::size_t row) { return row; });
}

/// As reckon._arrow.view_of takes it.
nb::tuple layout_of(const ArrowSchema& schema, const ArrowArray& array) {
  nb::list addresses;
  for (std::int64_t index = 0; index < array.n_buffers; ++index) {
    const bool is_unused = index == 0 && array.null_count == 0;
    addresses.append(
        owned(PyLong_FromVoidPtr(is_unused ? nullptr : const_cast<void*>(array.buffers[index]))));
  }
  nb::list children;
  for (std::int64_t index = 0; index < array.n_children; ++index) {
    const ArrowSchema& child = *schema.children[index];
    children.append(
        nb::make_tuple(make_string(child.name), layout_of(child, *array.children[index])));
  }
  return nb::make_tuple(schema.format, array.length, array.offset, addresses, children);
}

/// Whether it holds a time or a decimal, whose Python type a Value does not tell.
bool has_own_types(const ArrowSchema& schema) noexcept {
  return schema.format[0] == 't' || schema.format[0] == 'd' ||
         std::any_of(schema.children, schema.children + schema.n_children,
                     [](const ArrowSchema* child) { return has_own_types(*child); });
}

class PythonColumn;
using ColumnObject = nb::pointer_and_handle<PythonColumn>;

class PythonColumn {
 public:
  PythonColumn(Column result, const Limits& limits) noexcept
      : column(std::move(result)), limits_(limits), size_(static_cast<Py_ssize_t>(column.size())) {}

  static nb::object at(ColumnObject self, Py_ssize_t row) {
    const Py_ssize_t size = self.p->size_;
    if (row < -size || row >= size) {
      throw nb::index_error("the column has no such row");
    }
    return slice(self, row < 0 ? row + size : row, 1)[0];
  }

  static nb::object to_list(ColumnObject self) { return slice(self, 0, self.p->size_); }

  /// `if rows:` asks whether there are any, but a mask would then pass for true when it is not.
  bool truth() const {
    if (size_ == 0 || column.type() != "bool") {
      return size_ != 0;
    }
    if (size_ > 1) {
      throw nb::value_error("the truth of several bools is ambiguous; use any(), all() or len()");
    }
    return column.at(0).is_bool() && column.at(0).as_bool();
  }

  nb::object failed_rows() const {
    return errors_ ? nb::list{errors_} : make_numbers(column.failed_rows());
  }
  nb::object error(std::size_t row) const {
    if (errors_) {
      return errors_.attr("get")(row);
    }
    const std::optional<Diagnostic> fault = column.error(row);
    return fault ? make_diagnostic(*fault) : nb::none();
  }
  nb::object warned_rows() const {
    return warnings_ ? nb::list{warnings_} : make_numbers(column.warned_rows());
  }
  nb::list warnings(std::size_t row) const {
    return warnings_ ? nb::list{warnings_.attr("get")(row, nb::tuple{})}
                     : make_warnings(column.warnings(row));
  }
  /// An unpickled column answers from these, which have an entry for each such row.
  void restore_report(nb::dict errors, nb::dict warnings) {
    errors_ = std::move(errors);
    warnings_ = std::move(warnings);
  }

  /// Empty if plain memory cannot hold the column, nulls included.
  std::optional<PlainArray> plain() {
    const std::string name = column.type();
    const std::optional<ElementType> type = find_element_type(name);
    if (!type || (std::string_view{name} != "float64" && column.null_count() != 0)) {
      return std::nullopt;
    }
    return PlainArray{elements(name, type->size), column.size(), type->number};
  }

  nb::tuple layout() { return layout_of(schema(), array()); }

  const Column column;

 private:
  static nb::object slice(ColumnObject self, Py_ssize_t start, Py_ssize_t count) {
    if (has_own_types(self.p->schema())) {
      return package().columns.attr("to_list")(self.h, start, count);
    }
    nb::list list;
    for (Py_ssize_t row = start; row < start + count; ++row) {
      list.append(make_object(self.p->column.at(static_cast<std::size_t>(row)), self.p->limits_));
    }
    return list;
  }

  const ArrowSchema& schema() {
    if (schema_.release == nullptr) {
      column.export_to(&schema_, nullptr);
    }
    return schema_;
  }

  const ArrowArray& array() {
    if (array_.release == nullptr) {
      column.export_to(nullptr, &array_);
    }
    return array_;
  }

  const void* elements(std::string_view type, std::size_t width) {
    if (size_ == 0) {
      alignas(double) static constexpr char kNothing = 0;
      return &kNothing;
    }
    if (type == "float64") {
      return column.doubles().data();
    }
    const ArrowArray& own = array();
    if (type != "bool") {
      return static_cast<const char*>(own.buffers[1]) +
             static_cast<std::size_t>(own.offset) * width;
    }
    if (!bools_) {
      bools_ = unpack_bits(own.buffers[1], static_cast<std::size_t>(own.offset + size_));
    }
    return bools_.get() + own.offset;
  }

  Limits limits_;
  Py_ssize_t size_;
  Exported<ArrowSchema> schema_;
  Exported<ArrowArray> array_;
  std::unique_ptr<char[]> bools_;
  nb::object errors_;
  nb::object warnings_;
};

nb::handle column_type;

template <bool kKeepsZone>
nb::object to_numpy(ColumnObject self, nb::handle dtype, nb::handle copy) {
  const std::optional<PlainArray> memory = self.p->plain();
  nb::object shared = memory ? make_array(*memory, self.h) : nb::none();
  if (memory && dtype.is_none() && !copy.is(nb::handle{Py_True})) [[likely]] {
    return shared;
  }
  return package().columns.attr("to_numpy")(self.h, shared, dtype, copy, kKeepsZone);
}

/// As to_numpy(), but the array may be changed, so the caller must never read the column again.
/// Numbers and bools are always in memory of the column's own.
nb::object give_away(ColumnObject self) {
  const std::optional<PlainArray> memory = self.p->plain();
  return memory ? make_array(*memory, self.h, Access::Writable)
                : to_numpy<false>(self, nb::none(), nb::none());
}

nb::capsule export_schema(const PythonColumn& self) {
  return make_capsule<ArrowSchema>([&](ArrowSchema& out) { self.column.export_to(&out, nullptr); });
}

/// The protocol lets a producer leave any cast to the consumer.
nb::tuple export_array(const PythonColumn& self, nb::handle /*requested_schema*/) {
  return nb::make_tuple(export_schema(self), make_capsule<ArrowArray>([&](ArrowArray& out) {
                          self.column.export_to(nullptr, &out);
                        }));
}

/// Libraries ask for a stream when they want a table, which only a column of structs can be.
nb::object stream_exporter(ColumnObject self) {
  if (!self.p->column.type().starts_with("struct<")) {
    throw nb::attribute_error("only a column of structs is a stream of record batches");
  }
  return package().columns.attr("as_record_batches").attr("__get__")(self.h);
}

nb::object view_memory(nb::handle /*self*/, nb::handle address, Py_ssize_t size) {
  static char nothing = 0;
  auto* memory = static_cast<char*>(PyLong_AsVoidPtr(address.ptr()));
  return owned(PyMemoryView_FromMemory(memory != nullptr ? memory : &nothing,
                                       memory != nullptr ? size : 0, PyBUF_READ));
}

}  // namespace

nb::object make_column(Column column, const Limits& limits) {
  nb::object object = nb::inst_alloc(column_type);
  new (nb::inst_ptr<PythonColumn>(object)) PythonColumn{std::move(column), limits};
  nb::inst_mark_ready(object);
  return object;
}

nb::object make_writable_array(Column column, const Limits& limits) {
  const nb::object object = make_column(std::move(column), limits);
  return give_away({nb::inst_ptr<PythonColumn>(object), object});
}

void bind_column(nb::module_& module) {
  using Self = const PythonColumn&;
  column_type =
      nb::class_<PythonColumn>(module, "Column", nb::is_final(),
                               "The result of a batch. It never changes. NumPy, pyarrow, Polars "
                               "and pandas take it as it is.")
          .def("__len__", [](Self self) { return self.column.size(); })
          .def("__getitem__", &PythonColumn::at, "row"_a)
          .def("__iter__", [](ColumnObject self) { return nb::iter(PythonColumn::to_list(self)); })
          .def("__bool__", &PythonColumn::truth)
          .def("__reduce__", [](nb::handle self) { return package().columns.attr("reduce")(self); })
          .def("__repr__", [](nb::handle self) { return package().columns.attr("describe")(self); })
          .def("to_list", &PythonColumn::to_list, "The rows as Python values.")
          .def_prop_ro(
              "type", [](Self self) { return make_string(self.column.type()); },
              "The type's name, as `result_type` takes it.")
          .def_prop_ro("null_count", [](Self self) { return self.column.null_count(); })
          .def_prop_ro("failed_rows", &PythonColumn::failed_rows,
                       "The rows of the input that failed, counted from 0.")
          .def("error", &PythonColumn::error, "row"_a,
               "Why a row failed. None if it did not, or is past `message_limit`.")
          .def_prop_ro("warned_rows", &PythonColumn::warned_rows,
                       "The rows of the input that have FME warnings.")
          .def("warnings", &PythonColumn::warnings, "row"_a,
               "A row's FME warnings. Empty past `message_limit`.")
          .def("__arrow_c_schema__", export_schema)
          .def("__arrow_c_array__", export_array, "requested_schema"_a = nb::none())
          .def_prop_ro("__arrow_c_stream__", stream_exporter)
          .def(
              "to_numpy",
              [](ColumnObject self) { return to_numpy<false>(self, nb::none(), nb::none()); },
              "What `numpy.asarray` gives, but sooner, and with times of any zone as datetime64 in "
              "UTC.")
          .def("__array__", to_numpy<true>, "dtype"_a = nb::none(), "copy"_a = nb::none())
          .def("_give_away", give_away)
          .def("_layout", &PythonColumn::layout)
          .def("_view", view_memory, "address"_a, "size"_a)
          .def("_restore_report", &PythonColumn::restore_report, "errors"_a, "warnings"_a)
          .release();
}

}  // namespace reckon::python
