// The meaning of array and object literals, field access and assignment.
#pragma once

#include <span>
#include <string_view>

#include "value/context.hpp"
#include "value/paths.hpp"

namespace reckon::detail {

// Both leave out deleted and absent values, and give the first error among their operands.

Value construct_array(Context& context, std::span<const Value> items);
Value construct_object(Context& context, std::span<const Value> keys_and_values);

/// Null where there is no such field.
inline Value field_of(Value parent, std::string_view key) noexcept {
  if (parent.is_object()) [[likely]] {
    const Member* member = find_member(parent, key);
    return member != nullptr ? null_if_absent(member->value) : Value{};
  }
  return parent.is_error() ? parent : null_if_absent(child(parent, key));
}

/// The same, and it charges for the search through a large object that has no index.
Value charged_field_of(Context& context, Value parent, std::string_view key);

/// `root.path = value`. Gives an error, which may be the value itself, or else null.
Value assign(Context& context, Value& root, std::span<const Value> path, Value value, Stamp stamp);

/// The first of the values that is an error, or null.
inline Value first_error(std::span<const Value> values) noexcept {
  for (const Value value : values) {
    if (value.is_error()) {
      return value;
    }
  }
  return nullptr;
}

/// Throws Abort for a value that is nested too deeply, or that would pass the memory limit if its
/// shared parts were written out. A host can then walk any result without limits of its own.
void check_extent(Context& context, Value value);

}  // namespace reckon::detail
