#include "bloblang/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "value/escapes.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail::bloblang {
namespace {

constexpr std::string_view kTripleQuote = R"(""")";

/// The length of the string that `text` starts with, quotes included. Zero if it is not closed.
std::size_t string_size(std::string_view text) noexcept {
  if (text.starts_with(kTripleQuote)) {
    const std::size_t end = text.find(kTripleQuote, kTripleQuote.size());
    return end == std::string_view::npos ? 0 : end + kTripleQuote.size();
  }
  for (std::size_t index = 1; index < text.size() && !ends_line(text[index]); ++index) {
    if (text[index] == '"') {
      return index + 1;
    }
    index += text[index] == '\\' ? 1 : 0;
  }
  return 0;
}

std::size_t line_size(std::string_view text) noexcept {
  return static_cast<std::size_t>(std::find_if(text.begin(), text.end(), ends_line) - text.begin());
}

}  // namespace

bool Lexer::skip_lines() noexcept {
  while (ends_line(peek()) || peek() == '#') {
    advance(peek() == '#' ? line_size(rest()) : 1);
    skip_spaces();
  }
  return true;
}

std::string_view Lexer::take_string() {
  const std::string_view text = rest().substr(0, string_size(rest()));
  if (text.empty()) {
    compilation().fail({here(), here() + 1}, "this string is not closed");
  }
  advance(text.size());
  if (text.starts_with(kTripleQuote)) {
    return text.substr(kTripleQuote.size(), text.size() - 2 * kTripleQuote.size());
  }
  std::string_view content = text.substr(1, text.size() - 2);
  if (content.find('\\') == std::string_view::npos) {
    return content;
  }
  TextBuilder decoded{compilation().code.arena, content.size()};
  while (!content.empty()) {
    const auto place = static_cast<std::uint32_t>(here() - 1 - content.size());
    if (content.front() != '\\') {
      decoded.push_back(content.front());
      content.remove_prefix(1);
    } else if (!take_escape(content, '"', decoded)) {
      compilation().fail(
          {place, place + 2},
          R"(invalid escape; for a backslash write `\\`, or use a """raw string""")");
    }
  }
  return decoded.view();
}

std::string_view Lexer::take_key() {
  if (peek() == '"') {
    return take_string();
  }
  if (!is_name_byte(peek())) {
    fail_expected("a name");
  }
  return take_name();
}

std::string_view Lexer::take_name_before(std::string_view marker) {
  const std::uint32_t begin = here();
  const std::string_view name = take_name();
  skip_spaces();
  if (!name.empty() && accept(marker)) {
    skip_blanks();
    return name;
  }
  go_to(begin);
  return {};
}

std::string_view Lexer::take_lambda_name() {
  const std::uint32_t begin = here();
  const std::string_view name = take_name_before("->");
  if (std::find(kValueKeywords.begin(), kValueKeywords.end(), name) != kValueKeywords.end()) {
    compilation().fail({begin, begin + static_cast<std::uint32_t>(name.size())},
                       fmt::format("`{}` is a keyword; give the lambda another name", name));
  }
  return name;
}

bool Lexer::at_operand() const noexcept {
  constexpr std::string_view kOpeners = R"("([{$@-!)";
  Lexer ahead = *this;
  ahead.skip_blanks();
  return is_name_byte(ahead.peek()) ||
         (kOpeners.find(ahead.peek()) != std::string_view::npos && !ahead.accept("!="));
}

bool Lexer::has_assignment() const noexcept {
  const std::string_view text = rest();
  if (text.find('=') == std::string_view::npos) {
    return false;
  }
  for (std::size_t index = 0; index < text.size(); ++index) {
    const char byte = text[index];
    const char next = peek(index + 1);
    if (byte == '"') {
      const std::size_t size = string_size(text.substr(index));
      if (size == 0) {
        return false;  // An error either way.
      }
      index += size - 1;
    } else if (byte == '#') {
      index += line_size(text.substr(index));
    } else if ((byte == '=' || byte == '!' || byte == '<' || byte == '>') && next == '=') {
      ++index;
    } else if (byte == '=' && next != '>') {
      return true;
    }
  }
  return false;
}

}  // namespace reckon::detail::bloblang
