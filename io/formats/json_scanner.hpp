// Reads the rows of a JSON file in one pass each, and guesses each row's keys from the last row's.
//
// It only tells whether a row is valid. The reader in vm/json says why one is not, and needs no
// margins around its text.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "json/projection.hpp"
#include "value/context.hpp"

namespace reckon::io {

class JsonScanner {
 public:
  /// Where a member of the row is in its text.
  struct Place {
    const char* begin;  ///< At the end of the value before it, or at the opening brace.
    const char* value;
    const char* end;
    /// The index of its key among the watched ones. In places(), whether its text is just what
    /// the JSON writer would make of it.
    std::uint32_t note;
  };

  /// The inputs and the keys must outlive it.
  JsonScanner(std::span<const Input> inputs, bool builds_document,
              std::span<const std::string> watched_keys, const Limits& limits);

  /// False if the row is not valid or passes a limit. It must lie in a ByteBuffer that ends with
  /// zeros, and be valid UTF-8. As in Python, NaN and Infinity are numbers.
  bool scan(std::string_view row);

  // The rest is of the last row, and valid until the next.

  /// One for each input.
  std::span<const Value> slots() const { return {slots_.data(), input_count_}; }
  /// The members that have watched keys, in order.
  std::span<const Place> watched() const { return watched_; }
  /// Whether a watched key is written with an escape.
  bool has_escaped_watched_key() const { return has_escaped_watched_key_; }
  /// Whether there is white space between the tokens.
  bool has_spaces() const { return has_spaces_; }

  bool builds_document() const { return builds_document_; }
  Value document() const { return document_; }
  /// Of a document that is an object without repeated keys: its members, and where each is.
  std::span<const Member> members() const { return {row_members_.data(), place_count_}; }
  std::span<const Place> places() const { return {places_.data(), place_count_}; }

 private:
  using Node = detail::Projection::Node;
  static constexpr std::uint32_t kUnwatched = UINT32_MAX;
  static constexpr std::uint64_t kNever = std::uint64_t{1} << 32U;

  /// What stood between a member's value and the value before it in the last row.
  struct Expected {
    std::array<char, 32> text{};
    std::uint64_t compared = kNever;  ///< A bit for each byte of it.
    std::uint32_t size = 0;
    std::uint32_t key_offset = 0;
    std::uint32_t key_size = 0;
    std::uint32_t watch = kUnwatched;
    const Node* node = nullptr;
    Value* slot = nullptr;  ///< The node's, if that is all that it has.
    bool has_spaces = false;
  };

  // Each of these starts at its value, and returns its end, or null if it is invalid.
  template <bool kBuilds>
  const char* scan_row_object(const char* at);
  const char* skip(const char* at, std::size_t depth);
  const char* skip_unusual(const char* at, std::size_t depth);
  const char* build(const char* at, std::size_t depth, Value& value);
  const char* build_unusual(const char* at, std::size_t depth, Value& value);
  const char* select(const char* at, std::size_t depth, const Node& node);
  const char* read_string(const char* at, std::string_view& text);
  template <class Visit>
  const char* walk_array(const char* at, std::size_t depth, Visit visit);
  template <class Visit>
  const char* walk_object(const char* at, std::size_t depth, Visit visit);

  const char* skip_spaces(const char* at);
  /// Goes from a key's quote to its value.
  const char* read_key(const char* at, std::string_view& key);
  const char* learn(const char* begin, const char* at, Expected& expected, std::string_view& key);
  void make_room_for_member(std::size_t index);
  void finish_document(std::size_t count);

  detail::Projection projection_;
  std::size_t input_count_;
  bool builds_document_;
  std::span<const std::string> watched_keys_;
  const Limits& limits_;
  detail::Arena arena_;

  std::vector<Expected> expected_;
  /// How many of the first expected keys are known to differ from each other.
  std::size_t distinct_keys_ = 0;

  const char* end_ = nullptr;
  std::vector<Value> slots_;
  std::vector<Place> watched_;
  bool has_escaped_watched_key_ = false;
  bool has_spaces_ = false;
  /// Counts what the JSON writer would spell otherwise.
  std::size_t irregularities_ = 0;
  Value document_;
  std::vector<Member> row_members_;
  std::vector<Place> places_;
  std::size_t place_count_ = 0;
  // The elements of the containers that are still open.
  std::vector<Value> items_;
  std::vector<Member> members_;
};

}  // namespace reckon::io
