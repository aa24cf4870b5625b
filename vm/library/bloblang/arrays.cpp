// Methods of arrays that take no query.
#include <algorithm>
#include <array>

#include "json/writer.hpp"
#include "library/bloblang/collections.hpp"
#include "library/block_search.hpp"
#include "library/characters.hpp"
#include "library/families.hpp"
#include "rules/bloblang_rules.hpp"
#include "value/cell.hpp"
#include "value/constant_set.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

Value append(Call& call) {
  const std::size_t used = call.arena.used();
  Value array = call[0];
  for (const Value given : call.arguments.subspan(1)) {
    // The Go engine appends null for a deleted or absent value.
    if (is_data(given) || call.context.lenient) {
      const Value item = is_data(given) ? given : nullptr;
      array = with_items_appended(call.arena, array, {&item, 1});
    }
  }
  charge_allocation(call.context, used);
  return array;
}

Value concatenate(Call& call) {
  const std::size_t used = call.arena.used();
  Value array = call[0];
  for (const Value other : call.arguments.subspan(1)) {
    call.context.charge_scan(other);
    array = with_items_appended(call.arena, array, other.as_array());
  }
  charge_allocation(call.context, used);
  return array;
}

[[gnu::always_inline]] inline bool is_wanted(Call& call, Value item) {
  if (item.is_string() && call[1].is_string() && Raw::size(item) < Context::kBytesPerStep) {
    return same_text(Raw::text(item), Raw::text(call[1]));
  }
  if (item.kind() == Kind::Int && call[1].kind() == Kind::Int) {
    return Raw::integer(item) == Raw::integer(call[1]);
  }
  return bloblang::equal(call.context, item, call[1], bloblang::Strictness::Strict);
}

Value find_first(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  auto found = items.begin();
  while (found != items.end() && !is_wanted(call, *found)) {
    ++found;
  }
  call.context.charge_scan(Value::array({items.begin(), found}));
  return found == items.end() ? -1 : found - items.begin();
}

Value find_all(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  ArrayBuilder indexes{call.arena};
  for (std::size_t index = 0; index < items.size(); ++index) {
    if (is_wanted(call, items[index])) {
      indexes.push_back(index);
    }
  }
  return indexes.finish();
}

Value contains(Call& call) {
  if (const auto* set = call.prepared<ConstantSet>(); set != nullptr && set->can_answer(call[1])) {
    return set->contains(call[1]);
  }
  if (call[0].is_array()) {
    return find_first(call).as_int() >= 0;
  }
  call.context.charge_scan(call[0]);
  if (call[0].is_object()) {
    const std::span<const Member> members = call[0].as_object();
    return std::any_of(members.begin(), members.end(),
                       [&](const Member& member) { return is_wanted(call, member.value); });
  }
  const std::string_view part =
      is_text(call[1]) ? Raw::text(call[1]) : to_text(call.context, call[1]);
  return find_text(Raw::text(call[0]), part) != std::string_view::npos;
}

std::shared_ptr<const void> prepare_set(std::span<const Value> arguments) {
  return arguments[0].is_array() ? ConstantSet::of(arguments[0].as_array()) : nullptr;
}

Value enumerated(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  ArrayBuilder pairs{call.arena, items.size()};
  for (std::size_t index = 0; index < items.size(); ++index) {
    pairs.push_back(keep_pair(call.arena, {{{"index", index}, {"value", items[index]}}}));
  }
  return pairs.finish();
}

Value flatten(Call& call) {
  std::size_t size = 0;
  for (const Value item : call[0].as_array()) {
    size += item.is_array() ? Raw::size(item) : 1;
  }
  const std::span<Value> flat{call.arena.allocate<Value>(size), size};
  auto end = flat.begin();
  for (const Value& item : call[0].as_array()) {
    const std::span<const Value> inner = item.is_array() ? item.as_array() : std::span{&item, 1};
    end = std::copy(inner.begin(), inner.end(), end);
  }
  return Value::array(flat);
}

Value item_at(Call& call) {
  const auto size = static_cast<std::int64_t>(Raw::size(call[0]));
  const std::int64_t index = call.integer(1);
  if (index < -size || index >= size) {
    return call.fail(ErrorKind::InvalidValue,
                     "the index {a_text} is out of bounds for a length of {b_text}", index, size);
  }
  const auto position = static_cast<std::size_t>(index < 0 ? index + size : index);
  return call[0].is_array() ? call[0].as_array()[position]
                            : Value{static_cast<unsigned char>(call.text(0)[position])};
}

Value join(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  const std::string_view delimiter = call.given(1) ? call.text(1) : "";
  std::size_t size = 0;
  for (const Value& item : items) {
    if (!is_text(text_if_cell(item))) {
      return call.fail(ErrorKind::Type, "expected a string at index {b_text}, found {a}", item,
                       &item - items.data());
    }
    size += Raw::size(text_if_cell(item)) + (&item == items.data() ? 0 : delimiter.size());
    call.arena.require_room(size);
  }
  TextBuilder text{call.arena, size};
  for (const Value& item : items) {
    text.append(&item == items.data() ? "" : delimiter);
    text.append(text_if_cell(item).as_string());
  }
  return text.finish();
}

Value sum(Call& call) {
  if (call[0].is_number()) {
    return call[0];
  }
  const std::span<const Value> items = call[0].as_array();
  double total = 0;
  for (const Value& item : items) {
    const Value number = number_if_cell(item);
    if (!number.is_number()) {
      return call.fail(ErrorKind::Type, "expected a number at index {b_text}, found {a}", item,
                       &item - items.data());
    }
    total += number.as_double();
  }
  return total;
}

Value zip(Call& call) {
  if (call.arguments.size() == 1) {
    return call.fail(ErrorKind::InvalidValue, "expected at least one other array");
  }
  const std::size_t size = Raw::size(call[0]);
  for (const Value array : call.arguments) {
    if (Raw::size(array) != size) {
      return call.fail(ErrorKind::InvalidValue,
                       "the arrays differ in length: {a_text} and {b_text}", size,
                       Raw::size(array));
    }
  }
  ArrayBuilder rows{call.arena, size};
  for (std::size_t index = 0; index < size; ++index) {
    ArrayBuilder row{call.arena, call.arguments.size()};
    for (const Value array : call.arguments) {
      row.push_back(array.as_array()[index]);
    }
    rows.push_back(row.finish());
  }
  return rows.finish();
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"array.append(...items: maybe) -> array<item|arguments|null>",
     "The array with more items at its end.", R"(["oak"].append("elm", "ash"))",
     R"(["oak","elm","ash"])", append, kCountsOwnSteps},
    {"array.concat(...arrays: array) -> array<item|items>",
     "The array followed by the items of other arrays.", "[1].concat([2, 3], [5])", "[1,2,3,5]",
     concatenate, kCountsOwnSteps},
    {"text|array|object.contains(value: any) -> bool",
     "Whether the value is a part of the text, an item of the array or a value of the object.",
     R"(["harbour".contains("arb"), [2, 4].contains(3)])", "[true,false]",
     kSearchForms<contains, Intrinsic::Contains>, kCountsOwnSteps, nullptr, prepare_set},
    {"array.enumerated() -> array<any>", "Each item as an object of its `index` and `value`.",
     R"(["oak"].enumerated())", R"([{"index":0,"value":"oak"}])", enumerated},
    {"array.find(value: any) -> int", "The index of the first item that equals the value, or -1.",
     "[8, 5, 5].find(5)", "1", find_first, kCountsOwnSteps},
    {"array.find_all(value: any) -> array<int>", "The indexes of all items that equal the value.",
     "[8, 5, 5].find_all(5)", "[1,2]", find_all},
    {"array.flatten() -> array<any>",
     "Replaces each item that is an array by its items, one level deep.",
     "[[1, 2], 3, [[4]]].flatten()", "[1,2,3,[4]]", flatten},
    {"array|bytes.index(index: int) -> item",
     "The item or byte at an index, or an error. A negative index counts from the end.",
     "[7, 8, 9].index(-1)", "9", kHot<item_at>, kCountsOwnSteps},
    {"array.join(delimiter?: text) -> string",
     "The strings as one, with the delimiter between them.", R"(["usr", "bin"].join("/"))",
     R"("usr/bin")", kHot<join>},
    {"number|array.sum() -> total", "The total of the numbers, added as floats.",
     "[1, 2.5, 4].sum()", "7.5", kHot<sum, Intrinsic::Total>},
    {"array.zip(...arrays: array) -> array<any>",
     "Groups the items of equally long arrays by their index.", R"(["x", "y"].zip([3, 4]))",
     R"([["x",3],["y",4]])", zip},
});

}  // namespace

constinit const Family kArrayFamily{"Arrays", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
