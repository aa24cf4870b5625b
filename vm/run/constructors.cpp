#include "run/constructors.hpp"

#include "value/cell.hpp"

#include <utility>

namespace reckon::detail {
namespace {

/// Returns what is left of `budget`, in bytes.
std::size_t measure(Context& context, Value container, std::size_t depth, std::size_t budget) {
  context.enter_container(container, depth);
  std::size_t bytes = Raw::size(container) * sizeof(Value);
  const auto settle = [&] {
    if (bytes > budget) [[unlikely]] {
      abort_at_limit(Limit::MemoryBytes, context.limits.memory_bytes);
    }
    return budget - std::exchange(bytes, 0);
  };
  const auto visit = [&](const Value& value) {
    if (is_text(value)) {
      bytes += Raw::size(value);
    } else if (is_container(value)) {
      budget = measure(context, value, depth + 1, settle());
    }
  };
  if (container.is_array()) {
    for (const Value& item : container.as_array()) {
      visit(item);
    }
  } else {
    for (const Member& member : container.as_object()) {
      bytes += member.key.size();
      visit(member.value);
    }
  }
  return settle();
}

/// An object whose keys are distinct strings and whose values are all data. Null for any other.
Value plain_object(Arena& arena, std::span<const Value> keys_and_values) {
  const std::size_t size = keys_and_values.size() / 2;
  if (size > kLargestUnindexed) {
    return nullptr;
  }
  auto* members = arena.allocate<Member>(size);
  KeySieve sieve;
  for (std::size_t index = 0; index < size; ++index) {
    const Value key = keys_and_values[index * 2];
    const Value value = keys_and_values[index * 2 + 1];
    if (!key.is_string() || Raw::size(key) >= Context::kBytesPerStep || !is_data(value) ||
        !sieve.is_new(Raw::text(key), {members, index})) {
      return nullptr;
    }
    members[index] = {Raw::text(key), value};
  }
  return Raw::make(Kind::Object, members, size);
}

}  // namespace

Value construct_array(Context& context, std::span<const Value> items) {
  context.charge_scan(Value::array(items));
  ArrayBuilder array{context.arena, items.size()};
  for (const Value item : items) {
    if (is_data(item)) {
      array.push_back(item);
    } else if (item.is_error()) {
      return item;
    }
  }
  return array.finish();
}

Value construct_object(Context& context, std::span<const Value> keys_and_values) {
  context.charge(keys_and_values.size() / Context::kElementsPerStep);
  if (const Value plain = plain_object(context.arena, keys_and_values); plain.is_object()) {
    return plain;
  }
  if (const Value error = first_error(keys_and_values); error.is_error()) {
    return error;
  }
  ObjectBuilder object{context.arena, keys_and_values.size() / 2};
  for (std::size_t index = 0; index < keys_and_values.size(); index += 2) {
    const Value key = text_if_cell(keys_and_values[index]);
    if (!is_text(key)) {
      return context.fail(ErrorKind::Type, "expected a string as an object's key, found {a}", key);
    }
    if (is_data(keys_and_values[index + 1])) {
      context.charge_scan(key);
      object.set(key.as_string(), keys_and_values[index + 1]);
    }
  }
  return object.finish();
}

Value charged_field_of(Context& context, Value parent, std::string_view key) {
  charge_search(context, parent, key);
  return field_of(parent, key);
}

Value assign(Context& context, Value& root, std::span<const Value> path, Value value, Stamp stamp) {
  if (value.is_error() || value.is_absent()) {
    return value.is_error() ? value : nullptr;
  }
  const bool is_blank = root.is_absent() || root.is_null();
  if (value.is_deleted() && !path.empty()) {
    root = is_blank ? empty_object() : without_path(context, root, path, stamp);
  } else {
    root = with_path(context, root, path, value, stamp);
  }
  return root.is_error() ? root : nullptr;
}

void check_extent(Context& context, Value value) {
  if (is_container(value)) {
    measure(context, value, 1, context.limits.memory_bytes);
  }
}

}  // namespace reckon::detail
