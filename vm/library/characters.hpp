// Walking and searching text. Where it is not valid UTF-8, each bad byte is one character.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <iterator>
#include <string_view>

#include "value/short_text.hpp"
#include "value/utf8.hpp"

namespace reckon::detail {

constexpr bool is_ascii_letter(char byte) noexcept {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}
constexpr bool is_ascii_alphanumeric(char byte) noexcept {
  return is_ascii_letter(byte) || (byte >= '0' && byte <= '9');
}
constexpr bool is_one_of(char byte, std::string_view bytes) noexcept {
  return bytes.find(byte) != std::string_view::npos;
}

/// The bit of each byte of a word that ASCII leaves clear.
constexpr std::uint64_t kHighBits = 0x8080'8080'8080'8080;

inline bool is_ascii(std::string_view text) noexcept {
  constexpr std::size_t kWord = sizeof kHighBits;
  std::uint64_t seen = 0;
  if (text.size() < kWord) {
    for (const char byte : text) {
      seen |= static_cast<unsigned char>(byte);
    }
    return (seen & kHighBits) == 0;
  }
  const auto word_at = [&](std::size_t place) {
    return load_word<std::uint64_t>(text.data() + place);
  };
  std::size_t place = 0;
  for (; place + 4 * kWord < text.size() && (seen & kHighBits) == 0; place += 4 * kWord) {
    seen |= word_at(place) | word_at(place + kWord) | word_at(place + 2 * kWord) |
            word_at(place + 3 * kWord);
  }
  // Four more words cover the rest. Those that would pass the end overlap the one before them.
  for (std::size_t count = 0; count < 4; ++count, place += kWord) {
    seen |= word_at(std::min(place, text.size() - kWord));
  }
  return (seen & kHighBits) == 0;
}

constexpr std::string_view kLowerHexDigits = "0123456789abcdef";
constexpr std::string_view kUpperHexDigits = "0123456789ABCDEF";

/// Writes two digits.
inline void write_hex_byte(char* out, char byte,
                           std::string_view digits = kLowerHexDigits) noexcept {
  out[0] = digits[static_cast<unsigned char>(byte) >> 4U];
  out[1] = digits[static_cast<unsigned char>(byte) & 15U];
}

/// The characters of a text, for a range-based `for`.
class Characters {
 public:
  explicit Characters(std::string_view text) noexcept : rest_(text) { read(); }

  Characters begin() const noexcept { return *this; }
  static std::default_sentinel_t end() noexcept { return {}; }
  bool operator==(std::default_sentinel_t /*end*/) const noexcept { return rest_.empty(); }
  Character operator*() const noexcept { return current_; }
  void operator++() noexcept {
    rest_.remove_prefix(current_.size);
    read();
  }

 private:
  void read() noexcept { current_ = rest_.empty() ? Character{} : first_character(rest_); }

  std::string_view rest_;
  Character current_{};
};

/// Removes and returns the first character of a text that is not empty.
inline std::string_view take_character(std::string_view& text) noexcept {
  const std::string_view character = text.substr(0, first_character(text).size);
  text.remove_prefix(character.size());
  return character;
}

/// The last character of a text that is not empty.
inline Character last_character(std::string_view text) noexcept {
  std::size_t size = 1;
  while (size < 4 && size < text.size() && is_continuation_byte(text[text.size() - size])) {
    ++size;
  }
  const Character character = first_character(text.substr(text.size() - size));
  return character.size == size ? character : Character{kReplacementCharacter, 1, false};
}

template <class Predicate>
std::string_view trim_characters(std::string_view text, Predicate is_trimmed) {
  while (!text.empty() && is_trimmed(first_character(text).code)) {
    take_character(text);
  }
  while (!text.empty() && is_trimmed(last_character(text).code)) {
    text.remove_suffix(last_character(text).size);
  }
  return text;
}

/// As std::string_view::find, which can take quadratic time where this does not.
inline std::size_t find_text(std::string_view text, std::string_view part) noexcept {
  if (part.size() <= 1 || text.empty()) {
    return part.size() == 1 ? text.find(part.front()) : text.find(part);
  }
  // memmem() first builds a table, which takes longer than searching most texts. So it is called
  // only once the part's first byte has led astray a few times.
  constexpr int kMostFalseStarts = 8;
  std::size_t start = 0;
  for (int tries = 0; tries < kMostFalseStarts; ++tries, ++start) {
    start = text.find(part.front(), start);
    if (start == std::string_view::npos || text.size() - start < part.size()) {
      return std::string_view::npos;
    }
    if (same_text({text.data() + start, part.size()}, part)) {
      return start;
    }
  }
  const void* found = memmem(text.data() + start, text.size() - start, part.data(), part.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<std::size_t>(static_cast<const char*>(found) - text.data());
}

/// Removes the text up to and including the first `separator`, or else all of it, and returns
/// what stood before the separator.
inline std::string_view take_field(std::string_view& text, char separator) noexcept {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(field.size() < text.size() ? field.size() + 1 : field.size());
  return field;
}

}  // namespace reckon::detail
