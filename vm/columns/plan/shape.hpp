// What is known of a value before any row is seen: the kinds that it can have, and its parts'.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "columns/types/type.hpp"
#include "value/kinds.hpp"

namespace reckon::detail::columns {

/// Errors are left out: a failed row has no say in the type.
struct Shape {
  struct Field {
    std::string_view name;
    const Shape* shape;
  };

  bool may_be(Kind kind) const noexcept { return (kinds & bit(kind)) != 0; }

  Kinds present_kinds() const noexcept { return kinds & ~kBlankKinds; }

  Kinds kinds = 0;
  /// Whether the rows decide its type. It has no more than these kinds, and its parts are unknown.
  bool is_unknown = false;
  std::optional<Value> constant;
  /// The type of the column that each value is a copy from, if there is one such type.
  const Type* copied = nullptr;
  bool is_map = false;          ///< Whether it is an object whose keys differ from row to row.
  const Shape* item = nullptr;  ///< If it may be an array, or is a map.
  std::vector<Field> fields;    ///< If it may be any other object.
  std::size_t parts = 1;
  std::size_t depth = 0;
};

/// Makes shapes and owns them. One that would be too large, or take too long, is unknown.
class Shapes {
 public:
  Shapes();

  const Shape* unknown() const noexcept { return &all_.front(); }
  const Shape* unknown(Kinds kinds);
  const Shape* of_kinds(Kinds kinds);
  /// Unknown if it comes from an operand that is, and has a choice of types. Values that may all be
  /// integers must not be turned into floats on a guess.
  const Shape* of_kinds(Kinds kinds, bool is_guess);
  /// The value must outlive the shapes.
  const Shape* of_constant(Value value);
  /// The type must outlive the shapes.
  const Shape* of_column(const Type& type);
  const Shape* array_of(const Shape* item);
  const Shape* object_of(std::vector<Shape::Field> fields);

  const Shape* join(const Shape* first, const Shape* second);
  const Shape* without(const Shape* shape, Kinds kinds);
  const Shape* field(const Shape* shape, std::string_view key);
  /// Of the items, if the value is an array.
  const Shape* item(const Shape* shape);
  /// After a value, which may be deleted or absent, is assigned at the path.
  const Shape* assigned(const Shape* document, std::span<const Value> path, const Shape* value);

  /// Counts work, and says whether there has been too much.
  bool spend(std::size_t work) noexcept;

 private:
  const Shape* add(Shape shape);

  std::deque<Shape> all_;
  std::size_t work_ = 0;
  std::size_t open_constants_ = 0;
};

/// Where no one type holds all that a part of the shape can be, the type leaves it to the rows.
Type type_of(const Shape& shape);

}  // namespace reckon::detail::columns
