#include "numpy.hpp"

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#include <numpy/ndarrayobject.h>

#include <array>

#include "object_access.hpp"

namespace reckon::python {
namespace {

struct Entry {
  std::string_view name;
  ElementType type;
  ColumnSpan (*as_column)(const PlainArray&, std::string_view) noexcept;
};

template <class Element>
constexpr Entry entry(std::string_view type_name, int number) noexcept {
  return {type_name,
          {number, sizeof(Element)},
          [](const PlainArray& array, std::string_view name) noexcept {
            return ColumnSpan{name, array.elements<Element>()};
          }};
}

// NumPy tells long from long long, though one of them is int64.
constexpr std::array kEntries{entry<double>("float64", NPY_FLOAT64),
                              entry<std::int64_t>("int64", NPY_INT64),
                              entry<bool>("bool", NPY_BOOL),
                              entry<float>("float32", NPY_FLOAT32),
                              entry<std::int32_t>("int32", NPY_INT32),
                              entry<std::int16_t>("int16", NPY_INT16),
                              entry<std::int8_t>("int8", NPY_INT8),
                              entry<std::uint64_t>("uint64", NPY_UINT64),
                              entry<std::uint32_t>("uint32", NPY_UINT32),
                              entry<std::uint16_t>("uint16", NPY_UINT16),
                              entry<std::uint8_t>("uint8", NPY_UINT8),
                              entry<std::int64_t>("int64", NPY_LONGLONG),
                              entry<std::uint64_t>("uint64", NPY_ULONGLONG)};

const Entry* find_entry(int number) noexcept {
  for (const Entry& each : kEntries) {
    if (each.type.number == number) {
      return &each;
    }
  }
  return nullptr;
}

PyArrayObject* as_array(nb::handle object) noexcept {
  return reinterpret_cast<PyArrayObject*>(object.ptr());
}

void load_numpy() {
  if (PyArray_ImportNumPyAPI() < 0) {
    throw nb::python_error{};
  }
}

}  // namespace

std::optional<PlainArray> PlainArray::of(nb::handle object, Dimensions dimensions) {
  if (PyArray_API == nullptr) {
    if (type_name_of(object) != "numpy.ndarray") {
      return std::nullopt;
    }
    load_numpy();
  }
  PyArrayObject* array = as_array(object);
  if (!PyArray_CheckExact(object.ptr()) || PyArray_NDIM(array) == 0 ||
      (PyArray_NDIM(array) > 1 && dimensions == Dimensions::One) || !PyArray_ISCARRAY_RO(array) ||
      find_entry(PyArray_TYPE(array)) == nullptr) {
    return std::nullopt;
  }
  return PlainArray{PyArray_DATA(array), static_cast<std::size_t>(PyArray_SIZE(array)),
                    PyArray_TYPE(array)};
}

ColumnSpan PlainArray::as_column(std::string_view name) const noexcept {
  return find_entry(type)->as_column(*this, name);
}

std::string_view PlainArray::type_name() const noexcept { return find_entry(type)->name; }

bool PlainArray::crosses(const PlainArray& other) const noexcept {
  const auto extent = [](const PlainArray& array) {
    const auto begin = reinterpret_cast<std::uintptr_t>(array.data);
    return std::pair{begin, begin + array.size * find_entry(array.type)->type.size};
  };
  const auto own = extent(*this);
  const auto others = extent(other);
  return own.first < others.second && others.first < own.second &&
         (own != others || size != other.size);
}

bool have_one_shape(nb::handle array, nb::handle other) noexcept {
  return PyArray_SAMESHAPE(as_array(array), as_array(other));
}

bool is_writable(nb::handle array) noexcept { return PyArray_ISWRITEABLE(as_array(array)); }

nb::handle dtype_of(nb::handle array) noexcept {
  return reinterpret_cast<PyObject*>(PyArray_DESCR(as_array(array)));
}

nb::object shaped_like(nb::object flat, nb::handle model) {
  PyArray_Dims shape{PyArray_DIMS(as_array(model)), PyArray_NDIM(as_array(model))};
  return shape.len == 1 ? std::move(flat)
                        : owned(PyArray_Newshape(as_array(flat), &shape, NPY_CORDER));
}

std::optional<ElementType> find_element_type(std::string_view name) noexcept {
  for (const Entry& each : kEntries) {
    if (each.name == name) {
      return each.type;
    }
  }
  return std::nullopt;
}

nb::object make_array(const PlainArray& memory, nb::handle owner, Access access) {
  load_numpy();
  const auto size = static_cast<npy_intp>(memory.size);
  nb::object array =
      owned(PyArray_NewFromDescr(&PyArray_Type, PyArray_DescrFromType(memory.type), 1, &size,
                                 nullptr, const_cast<void*>(memory.data),
                                 access == Access::Writable ? NPY_ARRAY_WRITEABLE : 0, nullptr));
  if (PyArray_SetBaseObject(as_array(array), owner.inc_ref().ptr()) < 0) {
    throw nb::python_error{};
  }
  return array;
}

}  // namespace reckon::python
