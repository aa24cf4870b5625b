// The part of Parser that reads operators.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "formula/formula.hpp"
#include "formula/parser.hpp"
#include "rules/formula_rules.hpp"

namespace reckon::detail::formula {
namespace {

using enum BinaryRule;

template <class Rule>
struct Spelling {
  std::string_view text;
  Rule rule;
};
using Operator = Spelling<BinaryRule>;

constexpr auto kDisjunctions =
    std::to_array<Operator>({{"or", FormulaOr}, {"||", FormulaOr}, {"|", FormulaBoolOr}});
constexpr auto kConjunctions =
    std::to_array<Operator>({{"and", FormulaAnd}, {"&&", FormulaAnd}, {"&", FormulaBoolAnd}});
constexpr auto kComparisons = std::to_array<Operator>({{"<", FormulaLess},
                                                       {"<=", FormulaLessEqual},
                                                       {">", FormulaGreater},
                                                       {">=", FormulaGreaterEqual},
                                                       {"==", FormulaEqual},
                                                       {"!=", FormulaNotEqual}});
constexpr auto kSums = std::to_array<Operator>({{"+", FormulaAdd}, {"-", FormulaSubtract}});
constexpr auto kProducts = std::to_array<Operator>(
    {{"*", FormulaMultiply}, {"/", FormulaDivide}, {"//", FormulaQuotient}, {"%", FormulaModulo}});
constexpr auto kPowers = std::to_array<Operator>({{"**", FormulaPower}, {"^", FormulaCaret}});
constexpr auto kSigns = std::to_array<Spelling<UnaryRule>>({{"-", UnaryRule::FormulaNegate},
                                                            {"+", UnaryRule::FormulaPlus},
                                                            {"!", UnaryRule::FormulaNot},
                                                            {"~", UnaryRule::FormulaBoolNot}});

template <class Rule, std::size_t kCount>
std::optional<Rule> rule_of(const Token& token,
                            const std::array<Spelling<Rule>, kCount>& level) noexcept {
  for (const auto& [text, rule] : level) {
    if (token.is(text)) {
      return rule;
    }
  }
  return std::nullopt;
}

template <class Rule, std::size_t kCount>
std::optional<Rule> take_rule(Lexer& lexer, const std::array<Spelling<Rule>, kCount>& level) {
  const std::optional<Rule> rule = rule_of(lexer.next(), level);
  if (rule) {
    lexer.take();
  }
  return rule;
}

/// Whether it is written as a name or a literal, so that reading it twice costs nothing.
bool is_plain(const Node& node) noexcept {
  return !node.was_folded && (node.is_constant() || node.kind == NodeKind::Input);
}

/// Whether it compares a field. Folding cannot change that, so no compile error depends on it.
bool is_condition(const Node& node) noexcept {
  if (node.kind != NodeKind::Binary || node.was_folded) {
    return false;
  }
  const Operation operation = info(node.binary_rule()).operation;
  return operation == Operation::Compare &&
         std::ranges::any_of(node.children, [](const Node* side) {
           return side->kind == NodeKind::Input && !side->was_folded;
         });
}

bool is_equality(BinaryRule rule) noexcept {
  return rule == FormulaEqual || rule == FormulaNotEqual;
}

}  // namespace

Node* Parser::parse_program() {
  Node* expression = parse_expression();
  if (lexer_.next().type != Token::Type::End) {
    refuse_next("an operator");
  }
  return expression;
}

/// A chain of conditions becomes one node, so its length takes no stack.
Node* Parser::parse_expression() {
  const std::uint32_t begin = here();
  Node* last = parse_logic(Operation::Or);
  std::vector<Node*> arms;
  while (lexer_.next().is("?")) {
    const Compilation::Nesting nesting{compilation_, lexer_.take().range};
    arms.push_back(last);
    arms.push_back(parse_expression());
    if (!lexer_.accept(":")) {
      refuse_next("`:`");
    }
    last = parse_logic(Operation::Or);
  }
  if (arms.empty()) {
    return last;
  }
  arms.push_back(last);
  return build_.conditional(UnaryRule::FormulaCondition, arms, lexer_.since(begin));
}

Node* Parser::parse_logic(Operation operation) {
  const bool is_or = operation == Operation::Or;
  const std::uint32_t begin = here();
  Node* left = is_or ? parse_logic(Operation::And) : parse_negation();
  while (const auto rule = take_rule(lexer_, is_or ? kDisjunctions : kConjunctions)) {
    const std::size_t calls = calls_;
    const bool takes_only_bools = rule == FormulaBoolOr || rule == FormulaBoolAnd;
    if (takes_only_bools) {
      refuse_number(*left);
    }
    Node* right = is_or ? parse_logic(Operation::And) : parse_negation();
    if (takes_only_bools) {
      refuse_number(*right);
    }
    left = join(*rule, left, right, calls_ != calls, lexer_.since(begin));
  }
  return left;
}

/// A literal number is refused when compiling, since at run time it would fail only those rows that
/// the other operand does not decide.
void Parser::refuse_number(const Node& operand) const {
  if (&operand == last_number_) {
    compilation_.fail(operand.written,
                      "`&`, `|` and `~` take bools and do not work on bits, but this is a number; "
                      "to test for several values, write `x in [3, 4]`",
                      ErrorKind::Type);
  }
}

/// The rule drops an error of a right side that it does not need, so skipping changes no result.
/// It spares time, and the effects of a host's function.
Node* Parser::join(BinaryRule rule, Node* left, Node* right, bool skips, Range range) {
  if (!skips) {
    return build_.binary(rule, left, right, range);
  }
  const bool is_or = info(rule).operation == Operation::Or;
  Variable* truth = build_.new_variable();
  Node* kept = build_.local(truth, range);
  const std::array arms{is_or ? kept : build_.unary(UnaryRule::FormulaNot, kept, range),
                        build_.constant(is_or, range), build_.binary(rule, kept, right, range)};
  return build_.bind(truth, build_.unary(info(rule).test(), left, left->written),
                     build_.conditional(UnaryRule::FormulaCondition, arms, range), range);
}

Node* Parser::parse_negation() {
  const std::uint32_t begin = here();
  std::size_t count = 0;
  while (lexer_.accept("not")) {
    ++count;
  }
  const std::uint32_t operand_begin = here();
  const bool looks_like_call =
      count > 0 && lexer_.next().is("(") && lexer_.since(begin).end == operand_begin;
  Node* operand = parse_arithmetic(true);
  if (at_comparison()) {
    operand = parse_comparisons(operand, operand_begin, nullptr);
  }
  // In ExprTk `not` is a function, so `not(a) * b` means something else there. An operand that is
  // all in brackets is safe, and its range starts after the opening one.
  if (looks_like_call && operand->written.begin == operand_begin) {
    compilation_.warn(
        lexer_.since(begin),
        "`not` applies to all of this, as in Python; for its brackets alone, write `!(...)`");
  }
  for (; count > 0; --count) {
    operand = build_.unary(UnaryRule::FormulaNot, operand, lexer_.since(begin));
  }
  return operand;
}

bool Parser::at_comparison() const noexcept {
  return rule_of(lexer_.next(), kComparisons) || lexer_.next().is("in") || lexer_.next().is("not");
}

/// `a < b < c` is `a < b and b < c`, with `b` computed once. `left` starts at `begin`, and
/// `earlier` is the comparison before it, if there is one.
Node* Parser::parse_comparisons(Node* left, std::uint32_t begin, Node* earlier) {
  const std::uint32_t chain_begin = begin;
  do {
    const std::size_t calls = calls_;
    Node* link = nullptr;
    const std::uint32_t place = here();
    if (const std::optional<BinaryRule> rule = take_rule(lexer_, kComparisons)) {
      const std::uint32_t right_begin = here();
      Node* right = parse_arithmetic(true);
      const Range range = lexer_.since(begin);
      warn_of_mixed_chain(*rule, place);
      if (is_plain(*right) || !at_comparison()) {
        link = compare(*rule, left, right, range);
      } else {
        const Compilation::Nesting nesting{compilation_, right->written};
        Variable* middle = build_.new_variable();
        Node* kept = build_.local(middle, right->written);
        Node* rest = parse_comparisons(kept, right_begin, compare(*rule, left, kept, range));
        link = build_.bind(middle, right, rest, lexer_.since(begin));
      }
      left = right;
      begin = right_begin;
    } else {
      link = parse_membership(left, begin);
    }
    earlier = earlier == nullptr
                  ? link
                  : join(FormulaAnd, earlier, link, calls_ != calls, lexer_.since(chain_begin));
  } while (at_comparison());
  return earlier;
}

/// In muparser and C, the result of one comparison would be an operand of the next.
void Parser::warn_of_mixed_chain(BinaryRule rule, std::uint32_t place) {
  const std::optional<BinaryRule> next = rule_of(lexer_.next(), kComparisons);
  if (next && is_equality(*next) != is_equality(rule) && place != warned_operator_) {
    warned_operator_ = here();
    compilation_.warn(lexer_.next().range,
                      "comparisons chain, so `a > b != c` means `a > b and b != c`; write that, "
                      "or put brackets around a comparison to compare its result");
  }
}

Node* Parser::compare(BinaryRule rule, Node* left, Node* right, Range range) {
  for (const Node* side : {left, right}) {
    if (side->is_constant() && side->value.is_null()) {
      compilation_.warn(range, "a comparison with null is always null; write `is_null(x)`");
    } else if (side->is_constant() && side->value.is_number() &&
               std::isnan(side->value.as_double())) {
      compilation_.warn(range, "nothing equals NaN or is ordered beside it; write `isnan(x)`");
    }
  }
  return build_.binary(rule, left, right, range);
}

Node* Parser::parse_membership(Node* value, std::uint32_t begin) {
  const bool is_negated = lexer_.accept("not");
  if (!lexer_.accept("in")) {
    lexer_.fail_expected("`in`");
  }
  Node* list =
      lexer_.next().is("[") || lexer_.next().is("(") ? parse_list() : parse_arithmetic(true);
  const Range range = lexer_.since(begin);
  if (at_comparison()) {
    compilation_.fail(lexer_.next().range,
                      "a chain would compare the list itself; put the `in` test in brackets");
  }
  Node* found = build_.call_internal("_in", {{list}, {value}}, range);
  return is_negated ? build_.unary(UnaryRule::FormulaNot, found, range) : found;
}

Node* Parser::parse_arithmetic(bool is_sum) {
  const std::uint32_t begin = here();
  Node* left = is_sum ? parse_arithmetic(false) : parse_signed();
  while (const auto rule = is_sum ? take_rule(lexer_, kSums) : take_rule(lexer_, kProducts)) {
    Node* right = is_sum ? parse_arithmetic(false) : parse_signed();
    left = build_.binary(*rule, left, right, lexer_.since(begin));
  }
  return left;
}

Node* Parser::parse_signed() {
  std::vector<std::pair<UnaryRule, std::uint32_t>> signs;
  for (std::uint32_t begin = here(); const auto rule = take_rule(lexer_, kSigns); begin = here()) {
    signs.emplace_back(*rule, begin);
  }
  Node* operand = parse_power();
  if (is_plain(*operand) && operand->is_constant() && operand->value.is_number()) {
    last_number_ = operand;
  }
  for (; !signs.empty(); signs.pop_back()) {
    const bool stays_number =
        operand == last_number_ && signs.back().first != UnaryRule::FormulaNot;
    if (signs.back().first == UnaryRule::FormulaBoolNot) {
      refuse_number(*operand);
    }
    operand = build_.unary(signs.back().first, operand, lexer_.since(signs.back().second));
    last_number_ = stays_number ? operand : last_number_;
  }
  return operand;
}

Node* Parser::parse_power() {
  const std::uint32_t begin = here();
  Node* base = parse_operand();
  const Range place = lexer_.next().range;
  const std::optional<BinaryRule> rule = take_rule(lexer_, kPowers);
  if (!rule) {
    return base;
  }
  const Compilation::Nesting nesting{compilation_, place};
  Node* exponent = parse_signed();
  if (rule == FormulaCaret && is_condition(*base) && is_condition(*exponent)) {
    compilation_.fail(place, kCaretOnBools);
  }
  return build_.binary(*rule, base, exponent, lexer_.since(begin));
}

void parse(Compilation& compilation, SourceFile source) {
  compilation.main.body = Parser{compilation, source}.parse_program();
}

}  // namespace reckon::detail::formula
