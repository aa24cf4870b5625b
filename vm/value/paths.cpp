#include "value/paths.hpp"

#include <charconv>

namespace reckon::detail {
namespace {

Value charged_if_copied(Context& context, Value original, Value changed) {
  if (Raw::payload(changed) != Raw::payload(original)) {
    context.charge(Raw::size(original) / Context::kElementsPerStep);
  }
  return changed;
}

/// `key` must name a member, or an item that exists.
[[gnu::noinline]] Value with_child(Context& context, Value parent, std::string_view key,
                                   Value value, Stamp stamp) {
  Arena& arena = context.arena;
  return charged_if_copied(
      context, parent,
      parent.is_object() ? with_member(arena, parent, key, value, stamp)
                         : with_item(arena, parent, array_index(key).value_or(0), value, stamp));
}

}  // namespace

std::optional<std::size_t> array_index(std::string_view key) noexcept {
  std::size_t index = 0;
  const auto [end, status] = std::from_chars(key.begin(), key.end(), index);
  return status == std::errc{} && end == key.end() ? std::optional{index} : std::nullopt;
}

Value child(Value parent, std::string_view key) noexcept {
  if (!parent.is_array()) {
    return parent.find(key);
  }
  const std::size_t index = array_index(key).value_or(SIZE_MAX);
  return index < Raw::size(parent) ? Raw::pointer<const Value>(parent)[index] : Value::absent();
}

Value with_path(Context& context, Value document, std::span<const Value> path, Value value,
                Stamp stamp) {
  if (path.empty()) {
    return value;
  }
  context.check_depth(path.size());
  if (document.is_null() || document.is_absent()) {
    document = empty_object();
  } else if (!is_container(document)) {
    return context.fail(ErrorKind::Type, "cannot set the field `{a_text}` inside {b}", path.front(),
                        document);
  }
  const std::string_view key = path.front().as_string();
  const bool appends = document.is_array() && key == "-";
  if (document.is_array() && !appends && child(document, key).is_absent()) {
    return context.fail(ErrorKind::InvalidValue,
                        "cannot set `{a_text}` in an array of length {b_text}", path.front(),
                        Raw::size(document));
  }
  if (path.size() > 1) {
    value = with_path(context, child(document, key), path.subspan(1), value, stamp);
    if (value.is_error()) {
      return value;
    }
  }
  return appends ? charged_if_copied(context, document,
                                     with_items_appended(context.arena, document, {&value, 1}))
                 : with_child(context, document, key, value, stamp);
}

Value without_path(Context& context, Value document, std::span<const Value> path, Stamp stamp) {
  context.check_depth(path.size());
  const std::string_view key = path.front().as_string();
  charge_search(context, document, key);
  const Value inner = child(document, key);
  if (inner.is_absent()) {
    return document;
  }
  if (path.size() > 1) {
    return with_child(context, document, key, without_path(context, inner, path.subspan(1), stamp),
                      stamp);
  }
  context.charge_scan(document);
  return document.is_object() ? without_member(context.arena, document, key)
                              : without_item(context.arena, document, array_index(key).value_or(0));
}

}  // namespace reckon::detail
