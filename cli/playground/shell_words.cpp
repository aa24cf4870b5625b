#include "playground/shell_words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reckon/json.hpp"
#include "support/library.hpp"

namespace reckon::cli {
namespace {

bool is_printable_ascii(char byte) { return byte >= ' ' && byte <= '~'; }

bool needs_no_quotes(std::string_view word) {
  // zsh expands a word that begins with an equals sign.
  return !word.empty() && word.front() != '=' && std::ranges::all_of(word, [](char byte) {
    return is_name_byte(byte) || std::string_view{"-./=:,+"}.find(byte) != std::string_view::npos;
  });
}

/// A terminal acts on a pasted control character, and the page cannot hold what is not UTF-8.
bool needs_escapes(const std::string& word) {
  for (std::size_t index = 0; index < word.size(); ++index) {
    const auto byte = static_cast<unsigned char>(word[index]);
    const bool is_upper_control =
        byte == 0xC2 && static_cast<unsigned char>(word[index + 1]) < 0xA0;
    if ((byte < ' ' && byte != '\n') || byte == 0x7F || is_upper_control) {
      return true;
    }
  }
  const std::string json = to_json(word);
  return JsonParser{}.parse(json).as_string() != word;
}

/// The quote is written by its code too. So a shell that lacks `$'...'` still sees one word.
std::string with_escapes(std::string_view word) {
  std::string quoted = "$'";
  for (const char byte : word) {
    if (byte == '\n' || byte == '\t') {
      quoted += byte == '\n' ? "\\n" : "\\t";
    } else if (is_printable_ascii(byte) && byte != '\'' && byte != '\\') {
      quoted += byte;
    } else {
      quoted += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    }
  }
  return quoted + "'";
}

/// fish takes a backslash in single quotes as an escape before a quote or another backslash. So
/// such a one stands outside them, where all shells agree.
std::string in_single_quotes(const std::string& word) {
  std::string quoted = "'";
  for (std::size_t index = 0; index < word.size(); ++index) {
    const char next = word[index + 1];
    const bool is_doubtful = word[index] == '\\' && (next == '\\' || next == '\'' || next == '\0');
    quoted += is_doubtful || word[index] == '\'' ? fmt::format("'\\{}'", word[index])
                                                 : std::string(1, word[index]);
  }
  return quoted + "'";
}

}  // namespace

std::optional<std::string> shell_line(std::span<const std::string> words) {
  std::vector<std::string> quoted;
  for (const std::string& word : words) {
    if (word.find('\0') != std::string::npos) {
      return std::nullopt;
    }
    quoted.push_back(needs_no_quotes(word) ? word
                     : needs_escapes(word) ? with_escapes(word)
                                           : in_single_quotes(word));
  }
  return join(quoted, " ");
}

}  // namespace reckon::cli
