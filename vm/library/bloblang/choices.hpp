// For an argument that names one row of a table, such as an encoding or a hash.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <string_view>

#include "library/builtin.hpp"
#include "reckon/json.hpp"

namespace reckon::detail {

/// Null if no row has that `name`.
template <class Table>
const typename Table::value_type* find_choice(const Table& table, std::string_view name) {
  const auto* found =
      std::find_if(table.begin(), table.end(), [&](const auto& row) { return row.name == name; });
  return found == table.end() ? nullptr : found;
}

template <class Table>
std::string choice_names(const Table& table) {
  std::string names;
  for (const auto& row : table) {
    names.append(names.empty() ? "" : &row == &table.back() ? " or " : ", ").append(row.name);
  }
  return names;
}

template <const auto& kTable>
Value fail_choice(const Call& call, Value name) {
  static const std::string& names = *new std::string{choice_names(kTable)};
  return call.fail(ErrorKind::InvalidValue, "expected {b_text}, found {a}", name, names);
}

/// A Builtin::prepare that finds the row which a constant first argument names, or refuses it.
template <const auto& kTable>
std::shared_ptr<const void> prepare_choice(std::span<const Value> arguments) {
  if (!arguments[1].is_string()) {
    return nullptr;
  }
  const auto* row = find_choice(kTable, arguments[1].as_string());
  if (row == nullptr) {
    throw std::invalid_argument{"expected " + choice_names(kTable) + ", found " +
                                to_json(arguments[1])};
  }
  return {std::shared_ptr<const void>{}, row};  // The table is static, so nothing owns the row.
}

/// The row that the first argument names, in a builtin that has prepare_choice(). Null if none.
template <class Table>
const typename Table::value_type* chosen(const Call& call, const Table& table) {
  const auto* prepared = call.prepared<typename Table::value_type>();
  return prepared != nullptr ? prepared : find_choice(table, call.text(1));
}

}  // namespace reckon::detail
