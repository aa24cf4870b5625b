// The part of Parser that reads text: templates, `{...}`, `"..."` and the arguments of string
// functions. A call inside text is compiled, so what it gives is never read as source.
#include <fmt/format.h>

#include <algorithm>

#include "fme/parser.hpp"

namespace reckon::detail::fme {
namespace {

constexpr std::string_view kSpaces = " \t\n\v\f\r";
constexpr std::string_view kEscapedQuote = "\\\"";

bool is_at_end_of_argument(std::string_view text) noexcept {
  const std::size_t next = text.find_first_not_of(kSpaces);
  return next != std::string_view::npos && (text[next] == ',' || text[next] == ')');
}

/// The place of the first quote that has no backslash before it, or the size of the text.
std::size_t find_bare_quote(std::string_view text) noexcept {
  std::size_t place = text.find('"');
  while (place != std::string_view::npos && place > 0 && text[place - 1] == '\\') {
    place = text.find('"', place + 1);
  }
  return std::min(place, text.size());
}

/// Finds where a quoted argument ends. Only a quote before a comma or a bracket can end it.
class ArgumentQuotes {
 public:
  /// `\"` is one quote, but a lone backslash is plain text, so `"\",` is a whole argument. The next
  /// bare quote tells the two apart: it either ends this argument, or begins another one.
  bool is_escape(std::string_view text) noexcept {
    if (!text.starts_with(kEscapedQuote)) {
      return false;
    }
    if (!is_at_end_of_argument(text.substr(kEscapedQuote.size())) || text.size() > known_from_) {
      return true;
    }
    const std::size_t quote = find_bare_quote(text);
    const char before = text[text.find_last_not_of(kSpaces, quote - 1)];
    const bool ends_this_one = quote < text.size() && before != ',' && before != '(' &&
                               is_at_end_of_argument(text.substr(quote + 1));
    known_from_ = ends_this_one ? text.size() - quote : known_from_;
    return ends_this_one;
  }
  static bool is_closer(std::string_view text) noexcept {
    return text.starts_with('"') && is_at_end_of_argument(text.substr(1));
  }

 private:
  // While more than this is left of the source, each `\"` is known to be an escape.
  std::size_t known_from_ = SIZE_MAX;
};

}  // namespace

std::string_view called_name(std::string_view text) noexcept {
  if (!text.starts_with('@')) {
    return {};
  }
  const auto end = std::find_if_not(text.begin() + 1, text.end(), is_name_byte);
  return end != text.end() && *end == '(' ? std::string_view{text.begin() + 1, end}
                                          : std::string_view{};
}

Node* Parser::parse_template() {
  const std::uint32_t begin = cursor_.here();
  is_in_template_ = true;
  parse_parts(Enclosure::Template, begin);
  const Range range = cursor_.since(begin);
  Node* text = as_template_text(join_parts(0, true, range));
  finish_adjacent_inputs();
  return build_.unary(UnaryRule::FmeNullOnError, text, range);
}

/// A number becomes its text, and null becomes empty text. An error stays an error.
Node* Parser::as_template_text(Node* node) {
  if (is_attribute(*node)) {
    // A warning names the attribute in an arm below, and so it must where folding chose that arm.
    node->was_folded = false;
    return build_.call_internal("_copied", {{node}}, node->range);
  }
  if (node->kind == NodeKind::Conditional) {
    // An attribute that a condition chooses also counts as only copied.
    std::vector<Node*> arms{node->children.begin(), node->children.end()};
    for (std::size_t index = 0; index < arms.size(); ++index) {
      const bool is_result = index % 2 == 1 || index + 1 == arms.size();
      arms[index] = is_result ? as_template_text(arms[index]) : arms[index];
    }
    return build_.conditional(node->unary_rule(), arms, node->range);
  }
  const bool is_text =
      node->is_constant()
          ? node->value.is_string()
          : node->kind == NodeKind::Call &&
                compilation_.code.calls[node->index].definition->result_name == "string";
  return is_text ? node : build_.call_internal("_template", {{node}}, node->range);
}

bool Parser::is_attribute(const Node& node) const noexcept {
  return node.kind == NodeKind::Input ||
         (node.kind == NodeKind::Call &&
          compilation_.code.calls[node.index].definition->name == "_attribute");
}

Node* Parser::parse_quoted(Enclosure enclosure) {
  const std::uint32_t begin = cursor_.here();
  const std::size_t first = arguments_.size();
  cursor_.advance();
  parse_parts(enclosure, begin);
  Node* text = join_parts(first, is_in_template_, cursor_.since(begin + 1));
  cursor_.advance();
  last_quoted_text_ = cursor_.since(begin);
  if (text->is_constant()) {
    text->range = last_quoted_text_;
  }
  return text;
}

/// Spaces around the argument are dropped, unless it has nothing else.
Node* Parser::parse_text_argument(ArgumentForm form, std::uint32_t opened_at) {
  const std::uint32_t begin = cursor_.here();
  const std::string_view spaces = cursor_.take_while(is_space);
  const char opener = cursor_.peek();
  if (opener == ',' || opener == ')') {
    return build_.constant(spaces, cursor_.since(begin));
  }
  if (opener == '{') {
    compilation_.warn({cursor_.here(), cursor_.here() + 1},
                      "in the argument of a string function, braces are part of the text; leave "
                      "them out, or use double quotes");
  }
  Node* text = nullptr;
  if (opener == '"') {
    text = parse_quoted(Enclosure::QuotedArgument);
  } else if (const std::string_view name = adjacent_name(cursor_.rest());
             !name.empty() && is_at_end_of_argument(cursor_.rest().substr(name.size()))) {
    text = parse_bare_adjacent_attribute();
  } else {
    const std::uint32_t text_begin = cursor_.here();
    const std::size_t first = arguments_.size();
    parse_parts(Enclosure::Argument, opened_at);
    text = join_parts(first, is_in_template_, cursor_.since(text_begin));
  }
  return is_in_template_ && form == ArgumentForm::Text ? as_template_text(text) : text;
}

/// In the middle of a word, as in an e-mail address, only a known function's name starts a call.
bool Parser::is_at_call_in_text() {
  const std::string_view name = called_name(cursor_.rest());
  if (name.empty()) {
    return false;
  }
  const SourceFile& file = cursor_.file();
  const std::uint32_t here = cursor_.here();
  if (here == file.base || !is_name_byte(file.text[here - file.base - 1]) ||
      name == kCurrentAttribute || find_builtin(Dialect::Fme, name) != nullptr ||
      build_.find_host_function(name) || !missing_function_message(name).empty()) {
    return true;
  }
  if (ascii_lower(name.front()) != name.front()) {
    compilation_.warn({here, static_cast<std::uint32_t>(here + 1 + name.size())},
                      fmt::format("`{:.100}` is no function, so this stays as it is", name));
  }
  return false;
}

void Parser::warn_of_adjacent_row_in_text() {
  if (const std::string_view name = adjacent_name(cursor_.rest()); !name.empty()) {
    compilation_.warn({cursor_.here(), static_cast<std::uint32_t>(cursor_.here() + name.size())},
                      fmt::format("this is only text; to read the adjacent row, write "
                                  "`@Value({:.100})`",
                                  name));
  }
}

void Parser::parse_parts(Enclosure enclosure, std::uint32_t opened_at) {
  const bool is_bracketed = enclosure == Enclosure::Argument || enclosure == Enclosure::Name;
  const char opener = is_bracketed ? '(' : enclosure == Enclosure::Braces ? '{' : '"';
  const char closer = is_bracketed ? ')' : enclosure == Enclosure::Braces ? '}' : '"';
  std::size_t depth = 0;
  const auto is_at_end = [&] {
    if (enclosure == Enclosure::Template) {
      return cursor_.at_end();
    }
    if (cursor_.at_end()) {
      compilation_.fail({opened_at, opened_at + 1},
                        fmt::format("this {} is not closed; expected `{}`",
                                    is_bracketed ? "bracket" : "text", closer));
    }
    if (enclosure == Enclosure::QuotedArgument) {
      return ArgumentQuotes::is_closer(cursor_.rest());
    }
    const char byte = cursor_.peek();
    return depth == 0 && (byte == closer || (enclosure == Enclosure::Argument && byte == ','));
  };
  std::uint32_t literal_begin = cursor_.here();
  const auto end_literal = [&](bool is_trimmed) {
    const SourceFile& file = cursor_.file();
    std::string_view literal =
        file.text.substr(literal_begin - file.base, cursor_.here() - literal_begin);
    literal = is_trimmed ? literal.substr(0, literal.find_last_not_of(kSpaces) + 1) : literal;
    if (!literal.empty()) {
      arguments_.push_back({build_.constant(literal, cursor_.since(literal_begin))});
    }
  };
  ArgumentQuotes quotes;
  while (!is_at_end()) {
    if (is_at_call_in_text()) {
      end_literal(false);
      Node* call = parse_word();
      arguments_.push_back({call});
      literal_begin = cursor_.here();
    } else if (enclosure == Enclosure::QuotedArgument && quotes.is_escape(cursor_.rest())) {
      end_literal(false);
      literal_begin = cursor_.here() + 1;
      cursor_.advance(kEscapedQuote.size());
    } else {
      if (enclosure == Enclosure::Argument || enclosure == Enclosure::Template) {
        warn_of_adjacent_row_in_text();
      }
      depth += cursor_.peek() == opener ? 1 : 0;
      depth -= cursor_.peek() == closer ? 1 : 0;
      cursor_.advance();
    }
  }
  end_literal(enclosure == Enclosure::Argument);
}

Node* Parser::join_parts(std::size_t first, bool takes_null_as_empty, Range range) {
  const std::span<Argument> parts = std::span{arguments_}.subspan(first);
  Node* text = nullptr;
  if (parts.size() <= 1) {
    // A lone call needs no joining, since every rule takes a number and its text alike.
    text = parts.empty() ? build_.constant("", range) : parts[0].value;
  } else {
    for (Argument& part : parts) {
      if (takes_null_as_empty) {
        // An attribute may be an array. Converted alone, it fails alone and at its own place.
        Node*& value = part.value;
        const bool may_hold_any = is_attribute(*value) || value->kind == NodeKind::Conditional;
        value = null_on_error(may_hold_any ? as_template_text(value) : value);
      }
    }
    text = build_.call(*find_builtin(Dialect::Fme, takes_null_as_empty ? "_template" : "_join"),
                       parts, range);
  }
  arguments_.resize(first);
  return text;
}

}  // namespace reckon::detail::fme
