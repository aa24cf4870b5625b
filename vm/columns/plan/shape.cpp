#include "columns/plan/shape.hpp"

#include <algorithm>

#include "columns/types/decimal.hpp"
#include "columns/types/scalars.hpp"
#include "value/paths.hpp"

namespace reckon::detail::columns {
namespace {

constexpr std::size_t kMostParts = 50'000;
constexpr std::size_t kDeepestShape = 64;
constexpr std::size_t kMostWork = 4'000'000;

auto find_field(auto& fields, std::string_view name) noexcept {
  return std::find_if(fields.begin(), fields.end(),
                      [&](const Shape::Field& field) { return field.name == name; });
}

bool may_be_negative(const Shape& shape) noexcept {
  return shape.may_be(Kind::Int) && !shape.may_be(Kind::Uint) &&
         (!shape.constant || Raw::integer(*shape.constant) < 0);
}

/// Whether a constant can stand among a column's copies, as the 0 of `this.price | 0` does. Only
/// decimals and durations would lose their meaning as the plain numbers that hold both.
bool fits_among(const Type& type, const Shape& other) noexcept {
  std::array<char, kWidestElement> element;
  return other.constant && other.constant->is_number() &&
         (type.is(Storage::Decimal)
              ? write_decimal(type, *other.constant, element.data()) == Written::Exactly
              : type.is(Storage::Duration) && write_element(type, *other.constant, element.data()));
}

const Type* shared_column_type(const Shape& first, const Shape& second) noexcept {
  const auto admits = [](const Type* type, const Shape& other) {
    return type != nullptr && (other.present_kinds() == 0 || fits_among(*type, other) ||
                               (other.copied != nullptr && type->has_same_format(*other.copied)));
  };
  return admits(first.copied, second)   ? first.copied
         : admits(second.copied, first) ? second.copied
                                        : nullptr;
}

[[gnu::noinline]] Type outermost_type(const Shape& shape) {
  const Kinds kinds = shape.present_kinds();
  if (shape.copied != nullptr) {
    return type_of_copy(*shape.copied);
  }
  if (kinds != 0 && (kinds & ~kNumberKinds) == 0 && !shape.is_unknown) {
    return default_type(shape.may_be(Kind::Double) ? Kind::Double
                        : shape.may_be(Kind::Uint) ? Kind::Uint
                                                   : Kind::Int);
  }
  if (shape.is_unknown || shape.is_map || std::popcount(kinds) > 1) {
    return type_of_format("reckon.value");
  }
  return default_type(kinds == 0 ? Kind::Null : static_cast<Kind>(std::countr_zero(kinds)));
}

}  // namespace

Shapes::Shapes() { all_.push_back({.kinds = kDataKinds | kBlankKinds, .is_unknown = true}); }

bool Shapes::spend(std::size_t work) noexcept {
  work_ += work;
  return work_ > kMostWork;
}

const Shape* Shapes::add(Shape shape) {
  shape.parts = 1;
  const auto include = [&](const Shape* part) {
    shape.parts += part->parts;
    shape.depth = std::max(shape.depth, part->depth + 1);
  };
  if (shape.item != nullptr) {
    include(shape.item);
  }
  for (const Shape::Field& field : shape.fields) {
    include(field.shape);
  }
  if (spend(1 + shape.fields.size()) || shape.parts > kMostParts || shape.depth > kDeepestShape) {
    return unknown(shape.kinds);
  }
  return &all_.emplace_back(std::move(shape));
}

const Shape* Shapes::unknown(Kinds kinds) {
  return spend(1) ? unknown() : &all_.emplace_back(Shape{.kinds = kinds, .is_unknown = true});
}

const Shape* Shapes::of_kinds(Kinds kinds) { return add({.kinds = kinds}); }

const Shape* Shapes::of_kinds(Kinds kinds, bool is_guess) {
  return is_guess && std::popcount(kinds & ~kBlankKinds) > 1 ? unknown(kinds) : of_kinds(kinds);
}

const Shape* Shapes::array_of(const Shape* item) {
  return add({.kinds = bit(Kind::Array), .item = item});
}

const Shape* Shapes::object_of(std::vector<Shape::Field> fields) {
  return add({.kinds = bit(Kind::Object), .fields = std::move(fields)});
}

const Shape* Shapes::of_constant(Value value) {
  Shape shape{.kinds = bit(value.kind()), .constant = value};
  if (is_container(value) && (spend(Raw::size(value)) || open_constants_ == kDeepestShape)) {
    return unknown(shape.kinds);
  }
  ++open_constants_;
  if (value.is_array()) {
    shape.item = of_kinds(0);
    for (const Value item : value.as_array()) {
      shape.item = join(shape.item, of_constant(item));
    }
  } else if (value.is_object()) {
    for (const Member& member : value.as_object()) {
      shape.fields.push_back({member.key, of_constant(member.value)});
    }
  }
  --open_constants_;
  return add(std::move(shape));
}

const Shape* Shapes::of_column(const Type& type) {
  const Type& values = type.decoded();
  if (values.is(Storage::Value)) {
    return unknown(kDataKinds);
  }
  Shape shape{.kinds = values.kinds | bit(Kind::Null),
              .copied = values.kinds == 0 || values.is(Storage::Struct) ? nullptr : &values,
              .is_map = values.is(Storage::Map)};
  if (values.is_list() || shape.is_map) {
    shape.item = of_column(items_of(values));
  } else {
    for (const Type& child : values.children) {
      shape.fields.push_back({child.name, of_column(child)});
    }
  }
  return add(std::move(shape));
}

const Shape* Shapes::join(const Shape* first, const Shape* second) {
  if (first == second || second->kinds == 0 || first->kinds == 0) {
    return first->kinds == 0 ? second : first;
  }
  const Kinds kinds = first->kinds | second->kinds;
  const auto clashes_with_map = [](const Shape* map, const Shape* other) {
    return map->is_map && !other->is_map && (other->kinds & kContainerKinds) != 0;
  };
  if (first->is_unknown || second->is_unknown || spend(first->fields.size()) ||
      clashes_with_map(first, second) || clashes_with_map(second, first)) {
    return unknown(kinds);
  }
  Shape joined{.kinds = kinds,
               .copied = shared_column_type(*first, *second),
               .is_map = first->is_map || second->is_map,
               .fields = first->fields};
  if (joined.may_be(Kind::Uint) && (may_be_negative(*first) || may_be_negative(*second))) {
    joined.kinds |= bit(Kind::Double);
  }
  joined.item = first->item == nullptr    ? second->item
                : second->item == nullptr ? first->item
                                          : join(first->item, second->item);
  for (std::size_t index = 0; index < second->fields.size(); ++index) {
    const Shape::Field& field = second->fields[index];
    const bool is_in_step = index < joined.fields.size() && joined.fields[index].name == field.name;
    if (!is_in_step && spend(joined.fields.size())) {
      return unknown(kinds);
    }
    const auto known = is_in_step ? joined.fields.begin() + static_cast<std::ptrdiff_t>(index)
                                  : find_field(joined.fields, field.name);
    if (known == joined.fields.end()) {
      joined.fields.push_back(field);
    } else {
      known->shape = join(known->shape, field.shape);
    }
  }
  return add(std::move(joined));
}

const Shape* Shapes::without(const Shape* shape, Kinds kinds) {
  if ((shape->kinds & kinds) == 0) {
    return shape;
  }
  Shape rest = *shape;
  rest.kinds &= ~kinds;
  rest.constant.reset();
  rest.is_unknown &= rest.present_kinds() != 0;
  return add(std::move(rest));
}

const Shape* Shapes::field(const Shape* shape, std::string_view key) {
  if (shape->is_unknown || spend(shape->fields.size() / 16)) {
    return unknown(kDataKinds);
  }
  const Shape* found = of_kinds(bit(Kind::Null));
  if (const auto member = find_field(shape->fields, key); member != shape->fields.end()) {
    found = join(found, member->shape);
  }
  return shape->item != nullptr && (shape->is_map || array_index(key)) ? join(found, shape->item)
                                                                       : found;
}

const Shape* Shapes::item(const Shape* shape) {
  if (!shape->may_be(Kind::Array)) {
    return of_kinds(0);
  }
  return shape->is_unknown ? unknown(kDataKinds) : shape->item;
}

const Shape* Shapes::assigned(const Shape* document, std::span<const Value> path,
                              const Shape* value) {
  const Shape* stored = without(value, bit(Kind::Absent));
  if (stored->kinds == 0) {
    return document;
  }
  if (!path.empty()) {
    if (document->is_unknown || document->item != nullptr || path.size() > kDeepestShape) {
      return unknown(document->kinds | bit(Kind::Object));
    }
    const std::string_view key = path.front().as_string();
    std::vector<Shape::Field> fields = document->fields;
    const auto known = find_field(fields, key);
    const Shape* inner =
        assigned(known == fields.end() ? of_kinds(0) : known->shape, path.subspan(1), stored);
    inner = without(inner, bit(Kind::Deleted));
    const bool only_deletes = stored->kinds == bit(Kind::Deleted);
    if (known == fields.end()) {
      fields.resize(fields.size() + (only_deletes ? 0 : 1), {key, inner});
    } else if (only_deletes && path.size() == 1) {
      fields.erase(known);
    } else {
      known->shape = inner;
    }
    stored = object_of(std::move(fields));
    // Deleting a field of something else than an object leaves that as it is.
    if (value->may_be(Kind::Deleted) && (document->present_kinds() & ~bit(Kind::Object)) != 0) {
      stored = unknown(document->kinds | bit(Kind::Object));
    }
  }
  return value->may_be(Kind::Absent) ? join(document, stored) : stored;
}

Type type_of(const Shape& shape) {
  Type type = outermost_type(shape);
  if (type.is_list() || type.is(Storage::Map)) {
    return with_items(std::move(type), type_of(*shape.item));
  }
  for (const Shape::Field& field :
       type.is(Storage::Struct) ? std::span{shape.fields} : std::span<const Shape::Field>{}) {
    type.children.push_back(type_of(*field.shape));
    type.children.back().name = field.name;
  }
  return type;
}

}  // namespace reckon::detail::columns
