// Nothing here checks for the end of the row but skip_spaces(). Any other step stops at the line
// end or the zero behind it, and scan() then sees that the value ends elsewhere than the row.
#include "formats/json_scanner.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "bytes/byte_search.hpp"
#include "json/tokens.hpp"
#include "reckon/internal/text.hpp"
#include "value/utf8.hpp"

namespace reckon::io {
namespace {

using detail::Raw;

// The keys of a longer row are probably data, and differ from row to row.
constexpr std::size_t kMostExpected = 512;
// A larger object gets an index of its keys.
constexpr std::size_t kMostUnindexed = 64;

[[gnu::always_inline]] inline const char* find_string_stop(const char* at) {
  for (;; at += kSearchWidth) {
    // Flipping one bit puts the quote right behind the control characters.
    const std::uint32_t stops = test_bytes(
        at, [](ByteVector bytes) { return ((bytes ^ 2) <= ('"' ^ 2)) | (bytes == '\\'); });
    if (stops != 0) [[likely]] {
      return at + std::countr_zero(stops);
    }
  }
}

/// From a stop that is no quote to the closing quote. Null if the string is invalid.
[[gnu::noinline]] const char* skip_escapes(const char* at) {
  for (; *at != '"'; at = find_string_stop(at)) {
    if (*at != '\\') {
      return nullptr;
    }
    if (at[1] == 'u' && detail::leading_digits({at + 2, 4}, 4)) {
      at += 6;
    } else if (std::string_view{"\"\\/bfnrt"}.find(at[1]) != std::string_view::npos) {
      at += 2;
    } else {
      return nullptr;
    }
  }
  return at;
}

/// The end of a number of a few digits without sign or exponent, or else null. A loop over the
/// digits would often be mispredicted.
[[gnu::always_inline]] inline const char* skip_short_number(const char* at) {
  constexpr int kWidth = sizeof(ByteVector);
  std::uint32_t others = ~lane_bits(load_bytes(at) - '0' <= 9);
  int size = std::countr_zero(others);
  if (*at == '0' && size > 1) [[unlikely]] {
    return nullptr;
  }
  if (at[size] == '.') {
    others &= others - 1;
    size = std::countr_zero(others);
  }
  return size < kWidth && at[size - 1] != '.' && (at[size] | 0x20) != 'e' ? at + size : nullptr;
}

bool starts_with(const char* at, std::string_view word) {
  return std::memcmp(at, word.data(), word.size()) == 0;
}

[[gnu::always_inline]] inline const char* read_word(const char* at, Value& value) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const auto take = [&](std::string_view word, Value meaning) __attribute__((always_inline)) {
    if (!starts_with(at, word)) {
      return false;
    }
    value = meaning;
    at += word.size();
    return true;
  };
  return take("null", nullptr) || take("true", true) || take("false", false) ||
                 take("NaN", std::numeric_limits<double>::quiet_NaN()) ||
                 take("Infinity", kInfinity) || take("-Infinity", -kInfinity)
             ? at
             : nullptr;
}

template <class Element>
void push_within_limit(std::vector<Element>& elements, Element element,
                       const detail::Arena& arena) {
  if (elements.size() == elements.capacity()) [[unlikely]] {
    arena.require_room(elements.size() * sizeof(Element));
  }
  elements.push_back(element);
}

}  // namespace

JsonScanner::JsonScanner(std::span<const Input> inputs, bool builds_document,
                         std::span<const std::string> watched_keys, const Limits& limits)
    : projection_(inputs),
      input_count_(inputs.size()),
      builds_document_(builds_document || !projection_.root().slots.empty()),
      watched_keys_(watched_keys),
      limits_(limits),
      arena_(limits.memory_bytes),
      expected_(1),
      slots_(projection_.slot_count()) {}

[[gnu::always_inline]] inline const char* JsonScanner::skip_spaces(const char* at) {
  for (; static_cast<unsigned char>(*at) <= ' ' && is_space(*at) && at < end_; ++at) {
    has_spaces_ = true;
    ++irregularities_;
  }
  return at;
}

[[gnu::always_inline]] inline const char* JsonScanner::read_string(const char* at,
                                                                   std::string_view& text) {
  const char* stop = find_string_stop(at + 1);
  if (*stop == '"') [[likely]] {
    text = {at + 1, stop};
    return stop + 1;
  }
  stop = skip_escapes(stop);
  if (stop == nullptr) {
    return nullptr;
  }
  ++irregularities_;
  text = detail::unescape_json(arena_, {at + 1, stop}).value_or("");
  return stop + 1;
}

[[gnu::always_inline]] inline const char* JsonScanner::read_key(const char* at,
                                                                std::string_view& key) {
  at = *at == '"' ? read_string(at, key) : nullptr;
  if (at == nullptr) [[unlikely]] {
    return nullptr;
  }
  at = skip_spaces(at);
  return *at == ':' ? skip_spaces(at + 1) : nullptr;
}

template <class Visit>
[[gnu::always_inline]] inline const char* JsonScanner::walk_array(const char* at, std::size_t depth,
                                                                  Visit visit) {
  if (depth > limits_.nesting) [[unlikely]] {
    return nullptr;
  }
  at = skip_spaces(at + 1);
  if (*at == ']') {
    return at + 1;
  }
  for (; (at = visit(at)) != nullptr; at = skip_spaces(at + 1)) {
    at = *at == ',' ? at : skip_spaces(at);
    if (*at != ',') {
      return *at == ']' ? at + 1 : nullptr;
    }
  }
  return nullptr;
}

template <class Visit>
[[gnu::always_inline]] inline const char* JsonScanner::walk_object(const char* at,
                                                                   std::size_t depth, Visit visit) {
  if (depth > limits_.nesting) [[unlikely]] {
    return nullptr;
  }
  at = skip_spaces(at + 1);
  if (*at == '}') {
    return at + 1;
  }
  for (std::string_view key;
       (at = read_key(at, key)) != nullptr && (at = visit(key, at)) != nullptr;
       at = skip_spaces(at + 1)) {
    at = *at == ',' ? at : skip_spaces(at);
    if (*at != ',') {
      return *at == '}' ? at + 1 : nullptr;
    }
  }
  return nullptr;
}

[[gnu::always_inline]] inline const char* JsonScanner::skip(const char* at, std::size_t depth) {
  if (*at == '"') {
    const char* stop = find_string_stop(at + 1);
    if (*stop == '"') [[likely]] {
      return stop + 1;
    }
  } else if (is_digit(*at)) {
    if (const char* end = skip_short_number(at)) [[likely]] {
      return end;
    }
  }
  return skip_unusual(at, depth);
}

const char* JsonScanner::skip_unusual(const char* at, std::size_t depth) {
  if (*at == '[') {
    return walk_array(
        at, depth + 1, [&](const char* item) __attribute__((always_inline)) {
          return skip(item, depth + 1);
        });
  }
  if (*at == '{') {
    return walk_object(
        at, depth + 1, [&](std::string_view, const char* value) __attribute__((always_inline)) {
          return skip(value, depth + 1);
        });
  }
  if (*at == '"') {
    at = skip_escapes(find_string_stop(at + 1));
    return at != nullptr ? at + 1 : nullptr;
  }
  if (is_digit(at[*at == '-' ? 1 : 0])) {
    return detail::skip_json_number(at);
  }
  if (const char* later = skip_spaces(at); later != at) {
    return skip_unusual(later, depth);
  }
  Value ignored;
  return read_word(at, ignored);
}

[[gnu::always_inline]] inline const char* JsonScanner::build(const char* at, std::size_t depth,
                                                             Value& value) {
  if (*at == '"') {
    const char* stop = find_string_stop(at + 1);
    if (*stop == '"') [[likely]] {
      value = Raw::make(Kind::String, at + 1, static_cast<std::size_t>(stop - at - 1));
      return stop + 1;
    }
  } else if (is_digit(*at)) {
    const char* end = skip_short_number(at);
    if (end != nullptr && end - at <= 8 && detail::read_short_json_number(at, end, value)) {
      irregularities_ += value.kind() == Kind::Double && end[-1] == '0' ? 1 : 0;
      return end;
    }
  }
  return build_unusual(at, depth, value);
}

const char* JsonScanner::build_unusual(const char* at, std::size_t depth, Value& value) {
  if (is_digit(at[*at == '-' ? 1 : 0])) {
    const char* end = detail::read_json_number(at, value);
    if (end != nullptr && value.kind() == Kind::Double) {
      irregularities_ += detail::is_shortest_form({at, end}, Raw::real(value)) ? 0 : 1;
    }
    return end;
  }
  if (*at == '[') {
    const std::size_t first = items_.size();
    at = walk_array(
        at, depth + 1, [&](const char* item) __attribute__((always_inline)) {
          Value built;
          item = build(item, depth + 1, built);
          push_within_limit(items_, built, arena_);
          return item;
        });
    value = Value::array(arena_.copy(std::span<const Value>{items_}.subspan(first)));
    items_.resize(first);
    return at;
  }
  if (*at == '{') {
    const std::size_t first = members_.size();
    at = walk_object(
        at,
        depth + 1, [&](std::string_view key, const char* member) __attribute__((always_inline)) {
          Value built;
          member = build(member, depth + 1, built);
          push_within_limit(members_, {key, built}, arena_);
          return member;
        });
    value = detail::make_object(arena_, std::span<const Member>{members_}.subspan(first));
    irregularities_ += members_.size() - first - Raw::size(value);
    members_.resize(first);
    return at;
  }
  if (*at == '"') {
    std::string_view text;
    at = read_string(at, text);
    value = text;
    return at;
  }
  if (const char* later = skip_spaces(at); later != at) {
    return build_unusual(later, depth, value);
  }
  at = read_word(at, value);
  irregularities_ += value.kind() == Kind::Double ? 1 : 0;
  return at;
}

const char* JsonScanner::select(const char* at, std::size_t depth, const Node& node) {
  at = skip_spaces(at);
  if (!node.slots.empty() || *at != '{') {
    Value value;
    at = build(at, depth, value);
    detail::Projection::fill(node, at != nullptr ? value : Value{}, slots_.data());
    return at;
  }
  // If the key is repeated, its last value counts, also for the fields that this one lacks.
  detail::Projection::clear(node, slots_.data());
  return walk_object(
      at, depth + 1, [&](std::string_view key, const char* value) __attribute__((always_inline)) {
        const Node* branch = node.find(key);
        return branch != nullptr ? select(value, depth + 1, *branch) : skip(value, depth + 1);
      });
}

/// `at` is at the key. Returns where the value starts.
[[gnu::noinline]] const char* JsonScanner::learn(const char* begin, const char* at,
                                                 Expected& expected, std::string_view& key) {
  const char* value = read_key(at, key);
  expected.compared = kNever;
  if (value == nullptr) {
    return nullptr;
  }
  const bool is_escaped = key.data() != at + 1;
  expected.size = static_cast<std::uint32_t>(value - begin);
  expected.key_offset = static_cast<std::uint32_t>(at + 1 - begin);
  expected.key_size = static_cast<std::uint32_t>(key.size());
  expected.has_spaces = expected.size != key.size() + std::string_view{R"(,"":)"}.size() &&
                        (!is_escaped || has_spaces_);
  expected.node = projection_.root().find(key);
  const bool is_leaf = expected.node != nullptr && expected.node->slots.size() == 1 &&
                       expected.node->children.empty();
  expected.slot = is_leaf ? &slots_[expected.node->slots.front()] : nullptr;
  const auto watched = std::ranges::find(watched_keys_, key);
  expected.watch = watched != watched_keys_.end()
                       ? static_cast<std::uint32_t>(watched - watched_keys_.begin())
                       : kUnwatched;
  has_escaped_watched_key_ |= is_escaped && expected.watch != kUnwatched;
  if (!is_escaped && expected.size <= expected.text.size() && &expected != &expected_.back()) {
    std::memcpy(expected.text.data(), begin, expected.text.size());
    expected.compared = (std::uint64_t{1} << expected.size) - 1;
  }
  return value;
}

[[gnu::noinline]] void JsonScanner::make_room_for_member(std::size_t index) {
  // The last entry never matches. It serves the members that have none of their own.
  if (index + 1 == expected_.size() && index < kMostExpected) {
    expected_.emplace_back();
  }
  if (builds_document_ && index >= places_.size()) {
    arena_.require_room(index * (sizeof(Member) + sizeof(Place)));
    places_.resize(2 * index + 1);
    row_members_.resize(places_.size());
  }
  distinct_keys_ = std::min(distinct_keys_, index);
}

void JsonScanner::finish_document(std::size_t count) {
  const std::span<const Member> members{row_members_.data(), count};
  if (count <= distinct_keys_ && count <= kMostUnindexed) [[likely]] {
    document_ = Value::object(members);
    place_count_ = count;
  } else {
    document_ = detail::make_object(arena_, members);
    place_count_ = distinct_keys_ = Raw::size(document_) == count ? count : 0;
  }
  for (const std::uint32_t slot : projection_.root().slots) {
    slots_[slot] = document_;
  }
}

template <bool kBuilds>
const char* JsonScanner::scan_row_object(const char* at) {
  Expected* expected = expected_.data();
  bool has_spaces = false;
  for (std::size_t index = 0;; ++index) {
    const char* const begin = at;
    [[maybe_unused]] const std::size_t irregularities = irregularities_;
    std::string_view key;
    const char* const text = expected->text.data();
    const std::uint64_t same = lane_bits(load_bytes(at) == load_bytes(text)) |
                               lane_bits(load_bytes(at + 16) == load_bytes(text + 16)) << 16U;
    if ((expected->compared & ~same) == 0) [[likely]] {
      key = {at + expected->key_offset, expected->key_size};
      at += expected->size;
      has_spaces |= expected->has_spaces;
    } else {
      at = skip_spaces(index == 0 ? at + 1 : at);
      if (*at == '}') {
        has_spaces_ |= has_spaces;
        if constexpr (kBuilds) {
          finish_document(index);
        }
        return at + 1;
      }
      if (index > 0 && *at != ',') {
        return nullptr;
      }
      make_room_for_member(index);
      expected = &expected_[std::min(index, kMostExpected)];
      std::string_view learnt;
      at = learn(begin, index == 0 ? at : skip_spaces(at + 1), *expected, learnt);
      key = learnt;
      if (at == nullptr) {
        return nullptr;
      }
    }

    const char* const value = at;
    if constexpr (kBuilds) {
      Member& member = row_members_[index];
      member.key = key;
      at = build(at, 1, member.value);
      places_[index] = {begin, value, at,
                        irregularities == irregularities_ && !expected->has_spaces};
      if (expected->node != nullptr && at != nullptr) {
        detail::Projection::fill(*expected->node, member.value, slots_.data());
      }
    } else if (expected->node == nullptr) {
      at = skip(at, 1);
    } else {
      at = expected->slot != nullptr ? build(at, 1, *expected->slot)
                                     : select(at, 1, *expected->node);
    }
    if (at == nullptr) [[unlikely]] {
      return nullptr;
    }
    if (expected->watch != kUnwatched) {
      watched_.push_back({begin, value, at, expected->watch});
    }
    expected += index < kMostExpected ? 1 : 0;
  }
}

bool JsonScanner::scan(std::string_view row) {
  arena_.reset();
  std::fill(slots_.begin(), slots_.end(), Value::absent());
  watched_.clear();
  items_.clear();
  members_.clear();
  place_count_ = 0;
  has_spaces_ = has_escaped_watched_key_ = false;
  end_ = row.data() + row.size();
  const char* at = skip_spaces(row.data());
  try {
    if (*at != '{') {
      at = build_unusual(at, 0, document_);
      document_ = at != nullptr ? document_ : Value{};
      detail::Projection::fill(projection_.root(), document_, slots_.data());
    } else if (limits_.nesting == 0) {
      return false;
    } else {
      at = builds_document_ ? scan_row_object<true>(at) : scan_row_object<false>(at);
    }
  } catch (const detail::Abort&) {
    return false;
  }
  projection_.apply_fallbacks(slots_.data());
  return at != nullptr && skip_spaces(at) == end_;
}

}  // namespace reckon::io
