// NumPy's arrays, through its C interface: the buffer protocol costs more than a small batch does.
// NumPy is needed to build this, but is loaded only for a caller who uses it.
#pragma once

#include <optional>

#include "package.hpp"
#include "reckon/columns.hpp"

namespace reckon::python {

enum class Dimensions : bool { One, OneOrMore };

/// The memory of an array of native, aligned numbers or bools, in one piece and in C's order.
struct PlainArray {
  /// Empty for any other object, and for a subclass, which may hide a mask.
  static std::optional<PlainArray> of(nb::handle object, Dimensions dimensions = Dimensions::One);

  template <class Element>
  std::span<const Element> elements() const noexcept {
    return {static_cast<const Element*>(data), size};
  }
  ColumnSpan as_column(std::string_view name) const noexcept;
  /// As a Column names it.
  std::string_view type_name() const noexcept;
  /// Whether writing one of its elements may change one of the other's at another index.
  bool crosses(const PlainArray& other) const noexcept;

  const void* data;
  std::size_t size;
  int type;
};

// These take arrays that PlainArray::of() takes.

bool have_one_shape(nb::handle array, nb::handle other) noexcept;
bool is_writable(nb::handle array) noexcept;
nb::handle dtype_of(nb::handle array) noexcept;
/// A view of a flat array, unless it has the model's shape already.
nb::object shaped_like(nb::object flat, nb::handle model);

/// NumPy's number for a column's type, and the size of an element.
struct ElementType {
  int number;
  std::size_t size;
};
/// Empty unless the name is of a number or bool.
std::optional<ElementType> find_element_type(std::string_view name) noexcept;

enum class Access : bool { ReadOnly, Writable };

/// An array that keeps `owner` alive.
nb::object make_array(const PlainArray& memory, nb::handle owner, Access access = Access::ReadOnly);

}  // namespace reckon::python
