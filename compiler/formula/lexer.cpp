#include "formula/lexer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "library/characters.hpp"
#include "value/escapes.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail::formula {
namespace {

// The pairs after `||` belong to other engines. They are tokens so that the parser can give a hint.
constexpr std::array<std::string_view, 17> kPairs{
    "**", "//", "<=", ">=", "==", "!=", "&&", "||", "<>",
    "<<", ">>", ":=", "+=", "-=", "*=", "/=", "/*"};

constexpr bool is_quote(char byte) noexcept { return byte == '\'' || byte == '"'; }

}  // namespace

Token Lexer::take() {
  const Token taken = next_;
  taken_end_ = taken.range.end;
  read_next();
  return taken;
}

bool Lexer::accept(std::string_view spelling) {
  const bool found = next_.is(spelling);
  if (found) {
    take();
  }
  return found;
}

void Lexer::fail_expected(std::string_view what) {
  go_to(next_.range.begin);
  Cursor::fail_expected(what);
}

void Lexer::read_next() {
  using enum Token::Type;
  const bool follows_name = next_.is_name() && peek() == '.';
  take_while([](char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); });
  const std::uint32_t begin = here();
  const std::string_view start = rest();
  const char first = peek();
  const bool is_key = next_.is(".") && begin == taken_end_;
  next_ = {};
  if (at_end()) {
    next_.type = End;
  } else if (!is_key && (is_digit(first) || (first == '.' && is_digit(peek(1)) && !follows_name))) {
    next_ = {.type = Literal, .value = take_number()};
  } else if (is_quote(first) || (first == 'r' && is_quote(peek(1)))) {
    next_ = {.type = Literal, .value = take_text(Cursor::accept('r'))};
  } else if ((first == 'b' || first == 'f') && is_quote(peek(1))) {
    compilation().fail(
        {begin, begin + 1},
        "write text without this prefix; it also compares with bytes, and `+` joins it");
  } else if (first == '`') {
    next_ = {.type = QuotedName, .text = take_quoted_name()};
  } else if (is_name_byte(first)) {
    next_ = {.type = Word, .text = take_name()};
  } else {
    next_.type = Symbol;
    advance(is_one_of(peek(1), "*/=&|><") && std::ranges::count(kPairs, start.substr(0, 2)) > 0
                ? 2
                : 1);
  }
  next_.range = Cursor::since(begin);
  if (!next_.is_name()) {
    next_.text = start.substr(0, here() - begin);
  }
}

Value Lexer::take_number() {
  const std::uint32_t begin = here();
  const std::string_view start = rest();
  take_while([](char byte) { return is_digit(byte) || byte == '.'; });
  const bool has_exponent =
      is_one_of(peek(), "eE") && is_digit(peek(is_one_of(peek(1), "+-") ? 2 : 1));
  if (is_name_byte(peek()) && !has_exponent) {
    const std::string_view tail = take_name();
    compilation().fail(
        Cursor::since(begin),
        start.starts_with("0x") || tail.starts_with('_')
            ? "a number is written in decimal digits, with nothing between them"
        : tail == "j"
            ? "there are no complex numbers; for a product, write `*`"
            : "a name cannot start with a digit; for a product, write `*`, as in `2 * x`");
  }
  go_to(begin);
  return take_decimal(true);
}

/// As in Python, a backslash that starts no escape stands for itself, which suits patterns.
std::string_view Lexer::take_text(bool is_raw) {
  const std::uint32_t begin = here();
  const char quote = peek();
  std::string_view content = rest().substr(1);
  TextBuilder text{compilation().code.arena};
  while (!content.starts_with(quote)) {
    if (content.empty()) {
      compilation().fail({begin, begin + 1}, "this text is not closed");
    }
    const char letter = content.front() == '\\' && content.size() > 1 ? content[1] : '\0';
    if (is_raw || letter == '\0' || !is_one_of(letter, "\\'\"nrtuUx")) {
      const std::size_t size = letter != '\0' ? 2 : 1;
      text.append(content.substr(0, size));
      content.remove_prefix(size);
    } else if (const auto code =
                   letter == 'x' ? leading_digits(content.substr(2), 2) : std::nullopt) {
      append_character(text, *code);
      content.remove_prefix(4);
    } else if (!take_escape(content, is_quote(letter) ? letter : quote, text)) {
      const auto place = static_cast<std::uint32_t>(begin + rest().size() - content.size());
      compilation().fail({place, place + 2}, R"(invalid escape; for a backslash, write `\\`)");
    }
  }
  advance(rest().size() - content.size() + 1);
  return text.view();
}

/// A backtick inside is written twice.
std::string_view Lexer::take_quoted_name() {
  const std::uint32_t begin = here();
  TextBuilder name{compilation().code.arena};
  for (advance(); !Cursor::accept('`') || peek() == '`'; advance()) {
    if (at_end()) {
      compilation().fail({begin, begin + 1}, "this name is not closed; expected a backtick");
    }
    name.push_back(peek());
  }
  return name.view();
}

std::optional<Value> named_constant(std::string_view word) noexcept {
  static constexpr std::array<std::pair<std::string_view, Value>, 9> kConstants{{
      {"pi", std::numbers::pi},
      {"inf", std::numeric_limits<double>::infinity()},
      {"nan", std::numeric_limits<double>::quiet_NaN()},
      {"true", true},
      {"True", true},
      {"false", false},
      {"False", false},
      {"null", nullptr},
      {"None", nullptr},
  }};
  for (const auto& [name, value] : kConstants) {
    if (name == word) {
      return value;
    }
  }
  return std::nullopt;
}

}  // namespace reckon::detail::formula
