// The parts of the package that are written in Python, as the binding uses them.
#pragma once

#include <nanobind/nanobind.h>

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string_view>

#include "reckon/diagnostic.hpp"

namespace reckon::python {

namespace nb = nanobind;

/// Borrowed from modules that live as long as the process.
struct Package {
  nb::handle diagnostics;  ///< reckon._diagnostics
  nb::handle values;       ///< reckon._values
  nb::handle tables;       ///< reckon._tables
  nb::handle columns;      ///< reckon._columns
  nb::handle deleted;      ///< reckon.DELETED
  nb::handle instant;      ///< The type that carries a timestamp's parts.
};

const Package& package() noexcept;
/// Imports those modules, and has the library's exceptions become theirs.
void load_package();

/// A value is too deep or too large to cross between Python and reckon.
class LimitError : public std::runtime_error {
 public:
  LimitError(std::string_view excess, std::size_t limit, std::string_view unit,
             std::string_view member);

  std::optional<std::size_t> row;
};

/// Takes over a new reference from Python's C interface, or throws the error that it set.
nb::object owned(PyObject* result);
/// Borrowed from the dict. Null if it has no such key.
nb::handle find_item(nb::handle dict, nb::handle key);
/// Valid while the string lives.
std::string_view utf8_of(nb::handle string);
/// Bytes that are not UTF-8 become U+FFFD.
nb::object make_string(std::string_view text);
nb::object make_diagnostic(const Diagnostic& diagnostic);
nb::list make_warnings(const std::vector<Warning>& warnings);

template <class Range, class Convert>
nb::list make_list(const Range& range, const Convert& convert) {
  nb::list list;
  for (const auto& element : range) {
    list.append(convert(element));
  }
  return list;
}

/// Raises reckon.EvaluationError. `cause` is an exception, or null.
[[noreturn]] void raise_failure(const Diagnostic& diagnostic, std::optional<std::size_t> row,
                                nb::handle cause);

}  // namespace reckon::python
