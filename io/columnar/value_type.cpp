#include "columnar/value_type.hpp"

#include <algorithm>
#include <bit>

#include "reckon/internal/text.hpp"
#include "reckon/json.hpp"
#include "rules/common.hpp"

namespace reckon::io {

std::size_t ValueType::index_of(std::string_view key, std::size_t guess) const {
  if (guess < keys_.size() && keys_[guess] == key) {
    return guess;
  }
  const auto found = index_of_key_.find(key);
  return found != index_of_key_.end() ? found->second : keys_.size();
}

void ValueType::add(Value value) {
  kinds_ |= value.is_null() ? 0 : bit(value.kind());
  if (value.kind() == Kind::Int) {
    has_negative_integer_ |= value.as_int() < 0;
    has_long_integer_ |= !detail::is_safe_integer(value.as_int());
  } else if (value.is_array()) {
    items_.resize(1);
    for (const Value item : value.as_array()) {
      items_.front().add(item);
    }
  } else if (value.is_object()) {
    std::size_t index = 0;
    for (const Member& member : value.as_object()) {
      index = index_of(member.key, index);
      if (index == keys_.size()) {
        index_of_key_.emplace(keys_.emplace_back(member.key), index);
        parts_.emplace_back();
      }
      parts_[index++].add(member.value);
    }
  }
}

bool ValueType::exists() const {
  if (kinds_ == bit(Kind::Object)) {
    // Parquet has no struct without fields.
    return !parts_.empty() && std::ranges::all_of(parts_, &ValueType::exists);
  }
  if (kinds_ == bit(Kind::Array)) {
    return items_.front().exists();
  }
  return std::popcount(kinds_) <= 1 ||
         (kinds_ == (bit(Kind::Int) | bit(Kind::Double)) && !has_long_integer_) ||
         (kinds_ == (bit(Kind::Int) | bit(Kind::Uint)) && !has_negative_integer_);
}

std::string ValueType::name() const {
  // Of several kinds of number, the last holds the others.
  switch (kinds_ == 0 ? Kind::Null : static_cast<Kind>(std::bit_width(kinds_) - 1)) {
    case Kind::Bool:
      return "bool";
    case Kind::Int:
      return "int64";
    case Kind::Uint:
      return "uint64";
    case Kind::Double:
      return "float64";
    case Kind::String:
      return "string";
    case Kind::Bytes:
      return "binary";
    case Kind::Timestamp:
      return "timestamp";
    case Kind::Array:
      return "list<" + items_.front().name() + ">";
    case Kind::Object: {
      std::vector<std::string> fields;
      fields.reserve(keys_.size());
      for (std::size_t index = 0; index < keys_.size(); ++index) {
        fields.push_back(to_json(keys_[index]) + ": " + parts_[index].name());
      }
      return "struct<" + join(fields, ", ") + ">";
    }
    default:
      return "null";
  }
}

}  // namespace reckon::io
