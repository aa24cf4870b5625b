// Methods of objects that take no query.
#include <algorithm>
#include <array>

#include "library/bloblang/collections.hpp"
#include "library/bloblang/dotted_path.hpp"
#include "library/families.hpp"
#include "value/number_text.hpp"
#include "value/paths.hpp"
#include "value/short_text.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

/// What becomes of two values of one key, unless both are objects.
enum class Collision : bool { Replace, Gather };

class Merger {
 public:
  Merger(Context& context, Collision collision) noexcept
      : context_(context), collision_(collision), stamp_(context.arena.new_stamp()) {}

  /// Lets it overwrite an outermost target that was made with this stamp.
  void use_outer_stamp(Stamp stamp) noexcept { outer_stamp_ = stamp; }

  /// `source` adds nothing unless it is an object.
  Value merge(Value target, Value source, std::size_t depth = 1) {
    if (!source.is_object()) {
      return target;
    }
    context_.enter_container(source, depth);
    for (const Member& member : source.as_object()) {
      context_.charge(1);
      context_.charge_scan(member.key);
      const Member* existing = find_member(target, member.key);
      Value value = member.value;
      if (existing != nullptr && existing->value.is_object() && value.is_object()) {
        value = merge(existing->value, value, depth + 1);
      } else if (existing != nullptr && collision_ == Collision::Gather) {
        value = gather(existing->value, value);
      }
      target = with_member(context_.arena, target, member.key, value,
                           depth == 1 ? outer_stamp_ : stamp_);
    }
    return target;
  }

  /// One array of both. An array stands for its items.
  [[gnu::noinline]] Value gather(Value first, Value second) {
    Arena& arena = context_.arena;
    const Value array =
        first.is_array() ? first : with_items_appended(arena, empty_array(), {&first, 1});
    const std::span<const Value> added =
        second.is_array() ? second.as_array() : std::span<const Value>{&second, 1};
    context_.charge_scan(Value::array(added));
    return is_data(second) ? with_items_appended(arena, array, added) : array;
  }

 private:
  Context& context_;
  Collision collision_;
  Stamp stamp_;
  Stamp outer_stamp_ = stamp_;
};

template <Collision kCollision>
Value merge(Call& call) {
  const std::size_t used = call.arena.used();
  Merger merger{call.context, kCollision};
  // The compiler adds this argument in a fold; see compiler/bloblang/tally.hpp.
  if (call.arguments.size() > 2 && call[2].kind() == Kind::Int) {
    merger.use_outer_stamp(call[2].as_uint());
  }
  const Value merged =
      call[0].is_array() ? merger.gather(call[0], call[1]) : merger.merge(call[0], call[1]);
  charge_allocation(call.context, used);
  return merged;
}

Value squash(Call& call) {
  const std::size_t used = call.arena.used();
  Merger merger{call.context, Collision::Gather};
  Value merged = empty_object();
  for (const Value item : call[0].as_array()) {
    merged = merger.merge(merged, item);
  }
  charge_allocation(call.context, used);
  return merged;
}

class Collapser {
 public:
  Collapser(Context& context, bool includes_empty)
      : context_(context),
        includes_empty_(includes_empty),
        path_(context.arena),
        leaves_(context.arena) {}

  void add(Value value, std::size_t depth) {
    if (!is_container(value) || (includes_empty_ && Raw::size(value) == 0)) {
      add_leaf(value);
      return;
    }
    context_.enter_container(value, depth);
    const std::size_t parent_size = path_.size();
    for (std::size_t index = 0; index < Raw::size(value); ++index) {
      add(descend(value, index), depth + 1);
      path_.truncate(parent_size);
    }
  }
  Value finish() const noexcept { return leaves_.finish(); }

 private:
  [[gnu::noinline]] void add_leaf(Value value) {
    context_.charge_scan(path_.view());
    leaves_.set(context_.arena.copy(path_.view()), value);
  }

  /// Adds a child's key to the path, and returns the child.
  [[gnu::noinline]] Value descend(Value parent, std::size_t index) {
    NumberBuffer digits;
    const std::string_view key =
        parent.is_array() ? format_number(index, digits) : parent.as_object()[index].key;
    context_.charge(1);
    context_.charge_scan(key);
    path_.append(path_.size() == 0 ? "" : ".");
    path_.append(key);
    return parent.is_array() ? parent.as_array()[index] : parent.as_object()[index].value;
  }

  Context& context_;
  bool includes_empty_;
  TextBuilder path_;
  ObjectBuilder leaves_;
};

Value collapse(Call& call) {
  Collapser collapser{call.context, call[1].as_bool()};
  collapser.add(call[0], 1);
  return collapser.finish();
}

Value look_up(Call& call) {
  return find_at_path(call.context, call[0], split_path(call.context, call.text(1)));
}

Value exists(Call& call) { return !look_up(call).is_absent(); }
Value get(Call& call) { return null_if_absent(look_up(call)); }

Value explode(Call& call) {
  const std::span<const Value> path = split_path(call.context, call.text(1));
  const Value parts = null_if_absent(find_at_path(call.context, call[0], path));
  if (!is_container(parts)) {
    return call.fail(ErrorKind::Type, "expected an array or an object at `{b_text}`, found {a}",
                     parts, call[1]);
  }
  ArrayBuilder items{call.arena, parts.is_array() ? Raw::size(parts) : 0};
  ObjectBuilder members{call.arena, parts.is_object() ? Raw::size(parts) : 0};
  for (std::size_t index = 0; index < Raw::size(parts); ++index) {
    const Member part =
        parts.is_array() ? Member{"", parts.as_array()[index]} : parts.as_object()[index];
    const std::size_t used = call.arena.used();
    const Value copy = with_path(call.context, call[0], path, part.value, call.arena.new_stamp());
    charge_allocation(call.context, used);
    if (copy.is_error()) {
      return copy;
    }
    if (parts.is_array()) {
      items.push_back(copy);
    } else {
      members.set(part.key, copy);
    }
  }
  return parts.is_array() ? items.finish() : members.finish();
}

template <class Convert>
std::span<Value> list_members(Call& call, Convert convert) {
  ArrayBuilder items{call.arena, Raw::size(call[0])};
  for (const Member& member : call[0].as_object()) {
    items.push_back(convert(member));
  }
  return items.items();
}

Value key_values(Call& call) {
  return Value::array(list_members(
      call, [&](const Member& member) { return keep_pair(call.arena, key_and_value(member)); }));
}

Value keys(Call& call) {
  const std::span<Value> names =
      list_members(call, [](const Member& member) { return member.key; });
  std::sort(names.begin(), names.end(), [&](Value left, Value right) {
    call.context.charge_scan(left);
    return left.as_string() < right.as_string();
  });
  call.context.charge(names.size());
  return Value::array(names);
}

Value values(Call& call) {
  return Value::array(list_members(call, [](const Member& member) { return member.value; }));
}

using Path = std::span<const Value>;
enum class Selection : bool { With, Without };

/// Moves the paths that have `key` at `position` to the front, and returns them.
[[gnu::noinline]] std::span<Path> paths_through(Context& context, std::span<Path> paths,
                                                std::size_t position, std::string_view key) {
  return {paths.begin(), std::partition(paths.begin(), paths.end(), [&](Path path) {
            context.charge(1);
            context.charge_scan(key);
            return position < path.size() && path[position].as_string() == key;
          })};
}

/// All of `paths` lead to `object` by their first `depth - 1` keys.
Value select_members(Context& context, Selection selection, Value object, std::span<Path> paths,
                     std::size_t depth) {
  context.enter_container(object, depth);
  const bool keeps = selection == Selection::With;
  ObjectBuilder selected{context.arena,
                         keeps ? std::min(paths.size(), Raw::size(object)) : Raw::size(object)};
  for (const Member& member : object.as_object()) {
    const std::span<Path> matches = paths_through(context, paths, depth - 1, member.key);
    const auto ending = static_cast<std::size_t>(std::count_if(
        matches.begin(), matches.end(), [&](Path path) { return path.size() == depth; }));
    if (keeps ? matches.empty() : ending > 0) {
      continue;
    }
    selected.set(member.key,
                 ending < matches.size() && member.value.is_object()
                     ? select_members(context, selection, member.value, matches, depth + 1)
                     : member.value);
  }
  return selected.finish();
}

/// `without` for a few plain keys of an object that is too small to need an index.
std::optional<Value> without_plain_keys(Call& call) {
  constexpr std::size_t kMostComparisons = 256;
  const std::span<const Member> members = call[0].as_object();
  const std::span<const Value> keys = call.arguments.subspan(1);
  const auto is_path = [](Value key) {
    return std::ranges::any_of(Raw::text(key),
                               [](char byte) { return byte == '.' || byte == '~'; });
  };
  if (keys.empty() || members.size() * keys.size() > kMostComparisons ||
      std::ranges::any_of(keys, is_path)) {
    return std::nullopt;
  }
  call.context.enter_container(call[0], 1);
  Member* const kept = call.arena.allocate<Member>(members.size());
  std::size_t count = 0;
  // Few keys have the size of one that is named.
  std::uint64_t named_sizes = 0;
  for (const Value key : keys) {
    named_sizes |= std::uint64_t{1} << (Raw::size(key) % 64);
  }
  for (const Member& member : members) {
    const auto names_it = [&](Value key) { return same_text(member.key, Raw::text(key)); };
    if (((named_sizes >> (member.key.size() % 64)) & 1U) == 0 ||
        std::ranges::none_of(keys, names_it)) {
      kept[count++] = member;
    }
  }
  return Value::object({kept, count});
}

template <Selection kSelection>
Value select(Call& call) {
  if constexpr (kSelection == Selection::Without) {
    if (const std::optional<Value> rest = without_plain_keys(call)) {
      return *rest;
    }
  }
  const std::size_t count = call.arguments.size() - 1;
  const std::span<Path> paths{call.arena.allocate<Path>(count), count};
  for (std::size_t index = 0; index < count; ++index) {
    paths[index] = split_path(call.context, call.text(index + 1));
  }
  return select_members(call.context, kSelection, call[0], paths, 1);
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"array|object.assign(with: maybe) -> any",
     "Merges objects in depth; where both have a key, the argument wins. Arrays are joined.",
     R"({"size": 1, "tag": "a"}.assign({"size": 2}))", R"({"size":2,"tag":"a"})",
     with_kernels(merge<Collision::Replace>, Intrinsic::Assign), kCountsOwnSteps},
    {"array|object.collapse(include_empty: bool = false) -> object",
     "A flat object of all leaves, each under its dotted path.",
     R"({"box": {"sides": [3, 4]}}.collapse())", R"({"box.sides.0":3,"box.sides.1":4})", collapse},
    {"any.exists(path: text) -> bool", "Whether anything, even null, is at a dotted path.",
     R"({"box": {"lid": null}}.exists("box.lid"))", "true", exists, kCountsOwnSteps},
    {"object.explode(path: text) -> any",
     "One copy of the object for each part of the array or object at a dotted path.",
     R"({"bus": 7, "stop": [1, 2]}.explode("stop"))", R"([{"bus":7,"stop":1},{"bus":7,"stop":2}])",
     explode},
    {"any.get(path: text) -> any",
     "What is at a dotted path, or null. `*` is every item of an array, `~1` a dot, `~0` a tilde.",
     R"({"box": {"sides": [3, 4]}}.get("box.sides.1"))", "4", get, kCountsOwnSteps},
    {"object.key_values() -> array<any>", "Each member as an object of its `key` and `value`.",
     R"({"oak": 3}.key_values())", R"([{"key":"oak","value":3}])", key_values},
    {"object.keys() -> array<string>", "The keys, sorted.", R"({"oak": 3, "elm": 1}.keys())",
     R"(["elm","oak"])", keys},
    {"array|object.merge(with: maybe) -> any",
     "Merges objects in depth; where both have a key, an array holds both. Arrays are joined.",
     R"({"size": 1, "tag": "a"}.merge({"size": 2}))", R"({"size":[1,2],"tag":"a"})",
     with_kernels(merge<Collision::Gather>, Intrinsic::Merge), kCountsOwnSteps},
    {"array.squash() -> object", "Merges all objects of the array, as `merge` does.",
     R"([{"oak": 1}, {"elm": 2}, {"oak": 3}].squash())", R"({"oak":[1,3],"elm":2})", squash},
    {"object.values() -> array<item>", "The values, in the object's order.",
     R"({"oak": 3, "elm": 1}.values())", "[3,1]", values},
    {"object.with(...paths: text) -> object", "Only the members at the dotted paths.",
     R"({"id": 1, "box": {"w": 2, "h": 3}}.with("box.h"))", R"({"box":{"h":3}})",
     with_kernels(select<Selection::With>, Intrinsic::With), kCountsOwnSteps},
    {"object.without(...paths: text) -> object", "All but the members at the dotted paths.",
     R"({"id": 1, "box": {"w": 2, "h": 3}}.without("box.h"))", R"({"id":1,"box":{"w":2}})",
     with_kernels(select<Selection::Without>, Intrinsic::Without)},
});

}  // namespace

constinit const Family kObjectFamily{"Objects", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
