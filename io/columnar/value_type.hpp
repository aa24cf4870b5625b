// The one column type that holds all of the values that it has been shown.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "reckon/value.hpp"

namespace reckon::io {

class ValueType {
 public:
  void add(Value value);

  /// False if no type but text holds them all, as with numbers among words.
  bool exists() const;
  /// As ColumnOptions::result_type takes it.
  std::string name() const;

  bool is_object() const { return kinds_ == bit(Kind::Object); }
  /// Of objects, in order of first appearance.
  const std::vector<std::string>& keys() const { return keys_; }
  const ValueType& member(std::size_t index) const { return parts_[index]; }
  /// `guess` is tried first.
  std::size_t index_of(std::string_view key, std::size_t guess) const;

 private:
  static constexpr std::uint32_t bit(Kind kind) { return 1U << static_cast<unsigned>(kind); }

  std::uint32_t kinds_ = 0;  // But null.
  bool has_negative_integer_ = false;
  bool has_long_integer_ = false;  // One that a double would round.
  std::vector<std::string> keys_;
  std::map<std::string, std::size_t, std::less<>> index_of_key_;
  std::vector<ValueType> parts_;  // One for each key.
  std::vector<ValueType> items_;  // None, or that of all arrays' items.
};

}  // namespace reckon::io
