#include "fme/parser.hpp"

#include <fmt/format.h>

#include <array>

#include "library/fme/attribute_path.hpp"

namespace reckon::detail::fme {
namespace {

constexpr std::optional<UnaryRule> prefix_rule(char byte) noexcept {
  switch (byte) {
    case '-':
      return UnaryRule::FmeNegate;
    case '+':
      return UnaryRule::FmePlus;
    case '!':
      return UnaryRule::FmeNot;
    case '~':
      return UnaryRule::FmeBitNot;
    default:
      return std::nullopt;
  }
}

/// What other languages write between two operands, and FME's spelling.
constexpr auto kForeignOperators = std::to_array<std::array<std::string_view, 2>>({
    {"and", "&&"},
    {"AND", "&&"},
    {"or", "||"},
    {"OR", "||"},
    {"mod", "%"},
    {"eq", "=="},
    {"ne", "!="},
});

bool is_condition(const Node& node) noexcept {
  const Operation operation =
      node.kind == NodeKind::Binary ? info(node.binary_rule()).operation : Operation::None;
  return operation == Operation::Compare || operation == Operation::And ||
         operation == Operation::Or;
}

}  // namespace

Node* Parser::parse_program() {
  skip_spaces();
  const std::uint32_t begin = cursor_.here();
  Node* body = parse_expression();
  const Range range = cursor_.since(begin);
  close('\0', begin);
  if (first_caret_ && !works_on_bits_) {
    compilation_.warn(*first_caret_,
                      "`^` is a bitwise exclusive or; for a power write `**` or `@pow(x, y)`");
  }
  finish_adjacent_inputs();
  // The result of a string function stays text, so that `@Left(01234,3)` keeps its zero.
  return build_.unary(body == last_string_call_ ? UnaryRule::FmeNullOnError : UnaryRule::FmeSettle,
                      body, range);
}

std::string_view Parser::template_advice() const noexcept {
  const bool has_call = cursor_.file().text.find("@Value(") != std::string_view::npos;
  return has_call && !compilation_.options.is_template
             ? "; a value from FME's text editor needs --template (the option template)"
             : "";
}

/// `@Value(Year)-@Value(Month)` is a valid expression, but was meant as text.
void Parser::warn_of_date_parts(const Operator& sign, const Node& left, const Node& right,
                                Range range) {
  const auto date_part = [&](const Node& node) -> std::string_view {
    for (const std::string_view part : {"year", "month", "day"}) {
      if (node.kind == NodeKind::Input &&
          equal_ignoring_ascii_case(compilation_.code.inputs[node.index].name, part)) {
        return part;
      }
    }
    return {};
  };
  if ((sign.rule == BinaryRule::FmeSubtract || sign.rule == BinaryRule::FmeDivide) &&
      !date_part(left).empty() && !date_part(right).empty() &&
      date_part(left) != date_part(right) && !template_advice().empty()) {
    compilation_.warn(range, fmt::format("this `{}` calculates, and does not join{}", sign.symbol(),
                                         template_advice()));
  }
}

std::size_t Parser::spaces_ahead() const noexcept {
  std::size_t count = 0;
  while (is_space(cursor_.peek(count))) {
    ++count;
  }
  return count;
}

void Parser::close(char closer, std::uint32_t opened_at) {
  skip_spaces();
  if (closer == '\0' ? cursor_.at_end() : cursor_.accept(closer)) {
    return;
  }
  const std::uint32_t begin = cursor_.here();
  if (cursor_.accept('=')) {
    compilation_.fail(cursor_.since(begin), "`=` is not an operator; to compare, write `==`");
  }
  for (const auto& [foreign, own] : kForeignOperators) {
    if (cursor_.accept_word(foreign)) {
      compilation_.fail(cursor_.since(begin),
                        fmt::format("`{}` is not an operator; write `{}`", foreign, own));
    }
  }
  if (closer == ')' && cursor_.at_end()) {
    cursor_.expect_closing(closer, opened_at);
  }
  const bool is_at_text = cursor_.peek() == '@' || is_name_byte(cursor_.peek());
  if (closer == '\0' && is_at_text && !template_advice().empty()) {
    compilation_.fail({begin, begin + 1}, fmt::format("expected an operator{}", template_advice()));
  }
  cursor_.fail_expected(closer == '\0' ? "an operator"
                                       : fmt::format("an operator or `{}`", closer));
}

Node* Parser::parse_expression() {
  const std::uint32_t begin = cursor_.here();
  Node* first = parse_operators(kOrLevel);
  return cursor_.peek(spaces_ahead()) == '?' ? parse_conditional(first, begin) : first;
}

/// `a ? b : c ? d : e` is one node, however long it is.
Node* Parser::parse_conditional(Node* condition, std::uint32_t begin) {
  const std::size_t first = arms_.size();
  arms_.reserve(8);
  arms_.push_back(condition);
  while (cursor_.peek(spaces_ahead()) == '?') {
    skip_spaces();
    const std::uint32_t mark = cursor_.here();
    cursor_.advance();
    {
      const Compilation::Nesting nesting{compilation_, cursor_.since(mark)};
      skip_spaces();
      arms_.push_back(parse_expression());
    }
    close(':', mark);
    skip_spaces();
    arms_.push_back(parse_operators(kOrLevel));
  }
  Node* node = build_.conditional(UnaryRule::FmeTruth, std::span{arms_}.subspan(first),
                                  cursor_.since(begin));
  arms_.resize(first);
  return node;
}

Node* Parser::parse_operators(int lowest_level) {
  const std::uint32_t begin = cursor_.here();
  const bool is_negated = cursor_.peek() == '-';
  Node* left = parse_prefixed();
  for (const Operator* previous = nullptr;;) {
    const std::size_t gap = spaces_ahead();
    const Operator* found = operator_at(cursor_.peek(gap), cursor_.peek(gap + 1));
    if (found == nullptr || found->level < lowest_level) {
      return left;
    }
    const auto symbol_begin = static_cast<std::uint32_t>(cursor_.here() + gap);
    cursor_.advance(gap + found->symbol().size());
    const Level level = found->level;
    if (level == kBitXorLevel && !first_caret_) {
      first_caret_ = cursor_.since(symbol_begin);
    } else if (level == kOrderLevel && previous != nullptr && previous->level == kOrderLevel) {
      compilation_.warn(cursor_.since(symbol_begin),
                        "this compares the 1 or 0 of the comparison before it; join two "
                        "comparisons with `&&`");
    } else if (level == kPowerLevel && previous != nullptr) {
      compilation_.warn(cursor_.since(symbol_begin),
                        "`a**b**c` is `(a**b)**c` in FME, not `a**(b**c)`; add brackets");
    } else if (level == kPowerLevel && is_negated) {
      compilation_.warn(cursor_.since(begin),
                        "`-x**2` is `(-x)**2` in FME, not `-(x**2)`; add brackets");
    }
    works_on_bits_ |= level == kBitOrLevel || level == kBitAndLevel || level == kShiftLevel;
    previous = found;
    skip_spaces();
    Node* right = parse_operators(level + 1);
    if (gap == 0) {
      warn_of_date_parts(*found, *left, *right, {symbol_begin, symbol_begin + 1});
    }
    left = build_.binary(found->rule, left, right, cursor_.since(begin));
  }
}

Node* Parser::parse_prefixed() {
  const std::uint32_t begin = cursor_.here();
  const std::string_view prefixes =
      cursor_.take_while([](char byte) { return prefix_rule(byte) || is_space(byte); });
  Node* operand = parse_primary();
  for (auto index = static_cast<std::uint32_t>(prefixes.size()); index-- > 0;) {
    if (const std::optional<UnaryRule> rule = prefix_rule(prefixes[index])) {
      works_on_bits_ |= rule == UnaryRule::FmeBitNot;
      if (rule == UnaryRule::FmeBitNot && is_condition(*operand)) {
        compilation_.warn(
            {begin + index, begin + index + 1},
            "`~` flips bits, so on a comparison it is always true; for \"not\", write `!`");
      }
      operand = build_.unary(*rule, operand, cursor_.since(begin + index));
    }
  }
  return operand;
}

Node* Parser::parse_primary() {
  const std::uint32_t begin = cursor_.here();
  const char first = cursor_.peek();
  if (is_digit(first) || (first == '.' && is_digit(cursor_.peek(1)))) {
    return parse_number();
  }
  if (cursor_.rest().starts_with(kAdjacentPrefix)) {
    return parse_bare_adjacent_attribute();
  }
  if (first == '@' || is_name_byte(first)) {
    return parse_word();
  }
  if (first == '{' || first == '"') {
    return parse_quoted(first == '{' ? Enclosure::Braces : Enclosure::Quotes);
  }
  if (first == '&' && is_name_byte(cursor_.peek(1))) {
    cursor_.advance();
    const std::string_view name = cursor_.take_name();
    compilation_.fail(
        cursor_.since(begin),
        fmt::format("`&{0:.100}` is FME's old way to read an attribute; write `@Value({0:.100})`",
                    name));
  }
  if (first == '\'') {
    compilation_.fail({begin, begin + 1}, "text is written in braces or double quotes");
  }
  if (!cursor_.accept('(')) {
    cursor_.fail_expected("an expression");
  }
  const Compilation::Nesting nesting{compilation_, cursor_.since(begin)};
  skip_spaces();
  Node* inner = parse_expression();
  close(')', begin);
  return inner;
}

Node* Parser::parse_number() {
  const std::uint32_t begin = cursor_.here();
  if (cursor_.peek() != '0' || (cursor_.peek(1) != 'x' && cursor_.peek(1) != 'X')) {
    const Value number = cursor_.take_decimal(true);
    return build_.constant(number, cursor_.since(begin));
  }
  works_on_bits_ = true;
  const std::string_view text = cursor_.take_name();
  const std::optional<Value> number = number_in(text);
  if (!number) {
    compilation_.fail(cursor_.since(begin),
                      fmt::format("`{:.40}` is not a hexadecimal number of up to 64 bits", text));
  }
  return build_.constant(*number, cursor_.since(begin));
}

Node* Parser::parse_word() {
  const std::uint32_t begin = cursor_.here();
  const bool is_marked = cursor_.accept('@');
  const std::string_view name = cursor_.take_name();
  const Range range = cursor_.since(begin);
  if (name.empty()) {
    cursor_.fail_expected("the name of a function");
  }
  if (!is_marked && (name == "true" || name == "false")) {
    return build_.constant(name == "true" ? 1 : 0, range);
  }
  if (const std::optional<Value> number = is_marked ? std::nullopt : number_in(name)) {
    return build_.constant(*number, range);
  }
  skip_spaces();
  if (cursor_.peek() == '(') {
    return parse_call(name, begin);
  }
  if (build_.find_host_function(name) ||
      (is_marked && (find_builtin(Dialect::Fme, name) != nullptr || name == kCurrentAttribute)) ||
      name == "pi") {
    compilation_.fail(range, fmt::format("`{0}` is a function; write `@{0}(...)`", name));
  }
  compilation_.fail(range, fmt::format("unknown name `{0:.100}`; write `@Value({0:.100})` for an "
                                       "attribute, or `{{{0:.100}}}` for text{1}",
                                       name, template_advice()));
}

}  // namespace reckon::detail::fme
