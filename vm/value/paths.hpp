// Reading and replacing a part of a document by its path.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "value/context.hpp"

namespace reckon::detail {

/// The index that a key of digits stands for.
std::optional<std::size_t> array_index(std::string_view key) noexcept;

/// An object's member, or an array's item. Absent if there is none, or `parent` is a scalar.
Value child(Value parent, std::string_view key) noexcept;

/// Charges for one child(). A host's large object has no index, so it is searched key by key.
inline void charge_search(Context& context, Value parent, std::string_view key) {
  if (parent.is_object() && !Raw::flagged(parent) && Raw::size(parent) > kLargestUnindexed) {
    context.charge_scan(parent);
  }
  context.charge_scan(key);
}

// A path is a span of strings. Only the containers along it are copied, and that is charged.

/// Makes objects where the path leads through null or nothing. In an array the key "-" appends.
/// Gives an error where the path leads through a scalar, or past an array's end.
Value with_path(Context& context, Value document, std::span<const Value> path, Value value,
                Stamp stamp);

/// The document as it is, if it has nothing at the path.
Value without_path(Context& context, Value document, std::span<const Value> path, Stamp stamp);

}  // namespace reckon::detail
