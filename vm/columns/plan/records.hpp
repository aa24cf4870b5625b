// Objects and arrays, on symbols. An object whose keys are known stays a record, which takes no
// work for a row. Any other is made as a value, by the functions that the dispatch loop uses.
#pragma once

#include <optional>
#include <span>

#include "columns/plan/lowering.hpp"
#include "library/registry.hpp"

namespace reckon::detail::columns {

/// Absent where there is no such field. `gives` is the kinds of the result's shape.
Symbol lower_child(Lowering& lowering, const Symbol& parent, std::string_view key, Kinds gives);
Symbol lower_array(Lowering& lowering, std::span<const Operand> items);
Symbol lower_object(Lowering& lowering, std::span<const Operand> keys_and_values);
/// The root after a value, which may be deleted or absent, is assigned at a path that is not empty.
/// It is an error where that fails.
Symbol lower_assignment(Lowering& lowering, const Symbol& root, std::span<const Value> path,
                        const Symbol& value);

/// For `with`, `without`, `merge` and `assign`: the result's shape, if its keys are known. Its
/// fields then keep their types.
const Shape* known_object_shape(Shapes& shapes, Intrinsic intrinsic,
                                std::span<const Operand> arguments);
/// The result of such a call, if its receiver is a record. It does not look at errors.
std::optional<Symbol> lower_on_record(Lowering& lowering, Intrinsic intrinsic,
                                      std::span<const Operand> arguments);

/// The rows in which any of the operands is an error.
Rows failed_rows(Lowering& lowering, std::span<const Operand> operands);

}  // namespace reckon::detail::columns
