// The shape of what a rule or a builtin gives, from what it declares.
//
// An integer that overflows is left out. It widens the type of its own call's column instead.
#pragma once

#include <span>

#include "columns/plan/symbol.hpp"
#include "library/registry.hpp"
#include "rules/rules.hpp"

namespace reckon::detail::columns {

constexpr Kinds kNoValue = bit(Kind::Absent) | bit(Kind::Deleted);

const Shape* result_shape(Shapes& shapes, UnaryRule rule, const Shape* operand);
const Shape* result_shape(Shapes& shapes, BinaryRule rule, const Shape* left, const Shape* right);
/// `answer` is the shape of the query's results on the items of an array, if that is known.
const Shape* result_shape(Shapes& shapes, const Definition& builtin,
                          std::span<const Operand> arguments, const Shape* answer = nullptr);

/// Of an array or an object literal.
const Shape* array_shape(Shapes& shapes, std::span<const Operand> items);
const Shape* object_shape(Shapes& shapes, std::span<const Operand> keys_and_values);

}  // namespace reckon::detail::columns
