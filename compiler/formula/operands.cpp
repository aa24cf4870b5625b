// The part of Parser that reads literals, names, calls and brackets.
#include <fmt/format.h>

#include <array>

#include "formula/habits.hpp"
#include "formula/parser.hpp"

namespace reckon::detail::formula {
namespace {

std::string_view closing_of(const Token& opening) noexcept { return opening.is("[") ? "]" : ")"; }

bool is_keyword(const Token& token) noexcept {
  return token.is("and") || token.is("or") || token.is("in");
}

}  // namespace

void Parser::refuse_next(std::string_view expected) {
  if (const std::string_view hint = operator_hint(lexer_.next()); !hint.empty()) {
    compilation_.fail(lexer_.next().range,
                      fmt::format("unexpected `{:.40}`; {}", lexer_.next().text, hint));
  }
  lexer_.fail_expected(expected);
}

void Parser::close(const Token& opening) {
  const std::string_view closing = closing_of(opening);
  if (lexer_.next().type == Token::Type::End) {
    compilation_.fail(opening.range,
                      fmt::format("this bracket is not closed; expected `{}`", closing));
  }
  if (!lexer_.accept(closing)) {
    refuse_next(fmt::format("`{}`", closing));
  }
}

Node* Parser::parse_operand() {
  if (const std::string_view hint = operand_hint(lexer_.next()); !hint.empty()) {
    compilation_.fail(lexer_.next().range, std::string{hint});
  }
  if (lexer_.next().type == Token::Type::Literal) {
    const Token literal = lexer_.take();
    return build_.constant(literal.value, literal.range);
  }
  if (lexer_.next().is_name() && !is_keyword(lexer_.next())) {
    return parse_name();
  }
  if (!lexer_.next().is("(")) {
    lexer_.fail_expected("a value");
  }
  const Token opening = lexer_.take();
  const Compilation::Nesting nesting{compilation_, opening.range};
  Node* inner = parse_expression();
  close(opening);
  return inner;
}

Node* Parser::parse_name() {
  const Token first = lexer_.take();
  if (first.type == Token::Type::Word && lexer_.next().is("(")) {
    return parse_call(first);
  }
  if (!lexer_.next().is(".")) {
    const auto constant =
        first.type == Token::Type::Word ? named_constant(first.text) : std::nullopt;
    return constant ? build_.constant(*constant, first.range)
                    : build_.input({&first.text, 1}, first.range);
  }
  std::vector<std::string_view> path{first.text};
  while (lexer_.accept(".")) {
    if (!lexer_.next().is_name()) {
      lexer_.fail_expected("a name");
    }
    path.push_back(lexer_.take().text);
  }
  const Range range = lexer_.since(first.range.begin);
  if (lexer_.next().is("(")) {
    const std::string hint = method_hint(path.front(), path.back());
    compilation_.fail(range, "a formula has functions, and no methods or modules" +
                                 (hint.empty() ? "" : "; " + hint));
  }
  return build_.input(path, range);
}

std::vector<Node*> Parser::parse_items(const Token& opening) {
  const Compilation::Nesting nesting{compilation_, opening.range};
  std::vector<Node*> items;
  while (!lexer_.next().is(closing_of(opening)) && lexer_.next().type != Token::Type::End) {
    items.push_back(parse_expression());
    if (!lexer_.accept(",")) {
      break;
    }
  }
  close(opening);
  return items;
}

Node* Parser::parse_list() {
  const Token opening = lexer_.take();
  const std::vector<Node*> items = parse_items(opening);
  for (const Node* item : items) {
    if (item->is_constant() && item->value.is_null()) {
      compilation_.warn(
          item->written,
          "nothing equals null, so this makes each miss null; test `is_null(x)` apart");
    }
  }
  return build_.array(items, lexer_.since(opening.range.begin));
}

Node* Parser::parse_call(const Token& name) {
  const std::optional<std::uint32_t> host = build_.find_host_function(name.text);
  if (!host && find_builtin(Dialect::Formula, name.text) == nullptr) {
    if (const std::string hint = function_hint(name.text); !hint.empty()) {
      compilation_.fail(name.range, fmt::format("unknown function `{}`; {}", name.text, hint));
    }
  }
  const Definition* builtin =
      host ? nullptr : &build_.require_builtin(name.text, false, name.range);
  std::vector<Argument> arguments;
  for (Node* item : parse_items(lexer_.take())) {
    arguments.push_back({item});
  }
  const Range range = lexer_.since(name.range.begin);
  if (!host && arguments.size() == 1 && name.text == "if") {
    compilation_.fail(range, std::string{operator_hint(name)});
  }
  if (!host && arguments.size() == 1 && (name.text == "min" || name.text == "max")) {
    compilation_.fail(
        range,
        fmt::format("a formula works on one row, so `{}` needs two or more values", name.text));
  }
  if (!host && builtin->builtin->forms.row == nullptr) {
    return expand_call(*builtin, build_.arrange(*builtin, arguments, range), range);
  }
  ++calls_;
  return host ? build_.call_host(*host, arguments, range) : build_.call(*builtin, arguments, range);
}

/// For the builtins that are other spellings of operators.
Node* Parser::expand_call(const Definition& builtin, std::span<const Argument> arguments,
                          Range range) {
  Node* first = arguments[0].value;
  if (builtin.name == "pow") {
    return build_.binary(BinaryRule::FormulaPower, first, arguments[1].value, range);
  }
  if (builtin.name != "coalesce") {
    const std::array arms{first, arguments[1].value, arguments[2].value};
    return build_.conditional(UnaryRule::FormulaCondition, arms, range);
  }
  // Coalesce would replace an error as well as null. Binding the value first lets an error through.
  for (const Argument& fallback : arguments.subspan(1)) {
    Variable* value = build_.new_variable();
    Node* chosen =
        build_.binary(BinaryRule::Coalesce, build_.local(value, range), fallback.value, range);
    first = build_.bind(value, first, chosen, range);
  }
  return first;
}

}  // namespace reckon::detail::formula
