// Small helpers for text. None depends on the locale.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace reckon::io {

constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr bool is_letter(char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }
constexpr bool is_name_byte(char byte) { return is_letter(byte) || is_digit(byte) || byte == '_'; }
constexpr bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }
constexpr bool is_space(char byte) {
  return static_cast<unsigned char>(byte) <= ' ' &&
         (byte == ' ' || byte == '\t' || is_line_end(byte));
}

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

/// `lower` is in lower-case ASCII.
constexpr bool equals_ignoring_case(std::string_view text, std::string_view lower) {
  if (text.size() != lower.size()) {
    return false;
  }
  for (std::size_t index = 0; index < text.size(); ++index) {
    if ((is_letter(text[index]) ? text[index] | 0x20 : text[index]) != lower[index]) {
      return false;
    }
  }
  return true;
}

/// From the last dot on. Empty if there is none.
constexpr std::string_view extension_of(std::string_view name) {
  return name.substr(std::min(name.rfind('.'), name.size()));
}

/// For comparing names without regard to case.
std::string lower_case(std::string_view text);

/// Removes the first line from `text`, and returns it without its LF, CRLF or CR.
std::string_view take_line(std::string_view& text);

std::string join(std::span<const std::string> parts, std::string_view separator);

std::vector<std::string> split(std::string_view text, char separator);

/// "1 row" or "2 rows".
std::string count_of(std::size_t count, std::string_view noun);

/// Input text for a message: in quotes, cut short, and with control characters escaped.
std::string quote(std::string_view text);

/// "; did you mean ...?", or nothing if no candidate is near.
std::string suggestion(std::string_view name, std::span<const std::string_view> candidates);

}  // namespace reckon::io
