// A constant list, prepared for the question whether it holds a value.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "value/hash.hpp"
#include "value/raw.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {

class ConstantSet {
 public:
  /// Null unless the items are all strings or all int64. It keeps views of the strings.
  static std::shared_ptr<const ConstantSet> of(std::span<const Value> items);

  /// A value of another kind than the items is left to the rule of equality, and so is a long
  /// string, whose comparison takes steps.
  bool can_answer(Value value) const noexcept {
    return value.kind() == kind_ && (kind_ == Kind::Int || Raw::size(value) < kLongText);
  }
  [[gnu::always_inline]] bool contains(Value value) const noexcept {
    if (kind_ == Kind::Int) {
      return std::binary_search(integers_.begin(), integers_.end(), Raw::integer(value));
    }
    for (const std::string_view text : few_texts_) {
      if (text.size() == Raw::size(value) &&
          same_short_text(text.data(), Raw::text(value).data(), text.size())) {
        return true;
      }
    }
    return few_texts_.empty() && is_among_many(Raw::text(value));
  }

 private:
  static constexpr std::size_t kLongText = 128;

  bool is_among_many(std::string_view text) const noexcept;

  Kind kind_ = Kind::Null;
  std::vector<std::int64_t> integers_;  // Sorted.
  // The strings are in one of these. Comparing a few short ones is faster than hashing one.
  std::vector<std::string_view> few_texts_;
  std::unordered_set<std::string_view, SeededHash> many_texts_;
};

}  // namespace reckon::detail
