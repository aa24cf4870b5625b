// The part of Parser that reads calls.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "fme/parser.hpp"

namespace reckon::detail::fme {
namespace {

constexpr auto kGeometryFunctions = std::to_array<std::string_view>(
    {"Area", "Coordinate", "CoordSys", "Dimension", "GeometryPartCount", "GeometryType", "Length",
     "NumCoords", "XValue", "YValue", "ZValue"});

constexpr auto kOtherMissingFunctions = std::to_array<std::string_view>(
    {"Abort", "Concatenate", "DateTimeIntervalCreate", "DateTimeIntervalNegate", "DateTimeRound",
     "GetWord", "TimeZoneGet", "TimeZoneRemove", "TitleCase", "WordCount"});

/// The one parameter that a call may name.
constexpr std::string_view kCaseSensitive = "caseSensitive";

constexpr std::string_view kCommaAdvice = "put an argument that holds a comma in double quotes";

/// An extra argument is read like the last one, so that the error is about the number of arguments.
std::string_view parameter_at(const Definition& definition, std::size_t position) noexcept {
  return definition.parameters[std::min(position, definition.parameters.size() - 1)].name;
}

ArgumentForm form_at(const Definition* definition, std::size_t position) noexcept {
  if (definition == nullptr || definition->parameters.empty()) {
    return ArgumentForm::Expression;
  }
  return form_of_parameter(parameter_at(*definition, position));
}

bool takes_text(const Parameter& parameter) noexcept {
  return form_of_parameter(parameter.name) != ArgumentForm::Expression;
}

bool gives_number_of_units(std::string_view function, std::span<const Argument> arguments) {
  if (function != "DateTimeDiff" || arguments.size() != 3) {
    return false;
  }
  const Node& unit = *arguments.back().value;
  return unit.is_constant() && !unit.was_folded && unit.value.is_string() &&
         !equal_ignoring_ascii_case(unit.value.as_string(), "interval");
}

/// The source of a call's arguments, split at the commas outside quotes and inner brackets. `text`
/// starts behind the opening bracket.
std::vector<std::string_view> split_arguments(std::string_view text) {
  std::vector<std::string_view> arguments;
  std::size_t begin = 0;
  std::size_t depth = 0;
  bool is_quoted = false;
  for (std::size_t place = 0; place < text.size(); ++place) {
    const char byte = text[place];
    is_quoted ^= byte == '"' && (place == 0 || text[place - 1] != '\\');
    if (is_quoted) {
      continue;
    }
    if (depth == 0 && (byte == ',' || byte == ')')) {
      arguments.push_back(text.substr(begin, place - begin));
      begin = place + 1;
      if (byte == ')') {
        break;
      }
    } else {
      begin += begin == place && is_space(byte) ? 1 : 0;
      depth += byte == '(' ? 1 : 0;
      depth -= byte == ')' ? 1 : 0;
    }
  }
  return arguments;
}

/// Whether a comma that was meant as text may be why a call is invalid.
bool may_have_comma_in_text(const Definition& definition, std::string_view source) {
  const std::vector<std::string_view> arguments = split_arguments(source);
  const bool has_too_many = arguments.size() > definition.parameters.size();
  const bool has_optional = std::cmp_greater(
      arguments.size(), std::ranges::count(definition.parameters, true, &Parameter::is_required));
  for (std::size_t position = 0; position + 1 < arguments.size(); ++position) {
    const std::string_view argument = arguments[position];
    if (form_at(&definition, position) != ArgumentForm::Expression && !argument.starts_with('"') &&
        (has_too_many || (has_optional && !argument.starts_with('@')))) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::string missing_function_message(std::string_view name) {
  const bool is_geometry = std::ranges::count(kGeometryFunctions, name) > 0;
  if (!is_geometry && std::ranges::count(kOtherMissingFunctions, name) == 0) {
    return {};
  }
  return fmt::format("the {}function `@{}` is not built in; a host can register it",
                     is_geometry ? "geometry " : "", name);
}

Node* Parser::parse_call(std::string_view name, std::uint32_t begin) {
  const std::string_view arguments = cursor_.rest().substr(1);
  try {
    return parse_function_call(name, begin);
  } catch (const CompileError& error) {
    const Diagnostic& problem = error.diagnostic();
    const Definition* definition =
        build_.find_host_function(name) ? nullptr : find_builtin(Dialect::Fme, name);
    if (std::exchange(has_call_failed_, true) || problem.kind != ErrorKind::Syntax ||
        definition == nullptr || !may_have_comma_in_text(*definition, arguments)) {
      throw;
    }
    const auto place = static_cast<std::uint32_t>(cursor_.file().base + problem.span.offset);
    compilation_.fail({place, static_cast<std::uint32_t>(place + problem.span.length)},
                      fmt::format("{}; {}", problem.message, kCommaAdvice));
  }
}

Node* Parser::parse_function_call(std::string_view name, std::uint32_t begin) {
  const std::optional<std::uint32_t> host = build_.find_host_function(name);
  if (!host && name == "Value") {
    return parse_attribute(begin);
  }
  if (!host && name == kCurrentAttribute) {
    return parse_current_attribute(begin);
  }
  const Definition* definition = host ? nullptr : find_builtin(Dialect::Fme, name);
  if (!host && (definition == nullptr || definition->is_internal())) {
    refuse_function(name, cursor_.since(begin));
  }
  const std::size_t first = arguments_.size();
  parse_arguments(definition);
  const std::span<Argument> arguments = std::span{arguments_}.subspan(first);
  for (Argument& argument : arguments) {
    Node*& value = argument.value;
    if (host) {
      value = build_.call_internal("_for_host", {{value}}, value->range);
    } else if (definition->is_variadic) {
      value = null_on_error(value);
    }
  }
  const Range range = cursor_.since(begin);
  Node* call = host ? build_.call_host(*host, arguments, range)
                    : compile_call(*definition, arguments, range);
  // The signature allows text too. The unary plus shows that this call gives a number, which
  // settles the type of a column.
  if (!host && gives_number_of_units(name, arguments)) {
    call = build_.unary(UnaryRule::FmePlus, call, range);
  } else if (!host && std::ranges::any_of(definition->parameters, takes_text)) {
    last_string_call_ = call;
  }
  arguments_.resize(first);
  return call;
}

Node* Parser::null_on_error(Node* node) {
  const bool can_fail = node->kind != NodeKind::Constant && node->kind != NodeKind::Input;
  return can_fail ? build_.unary(UnaryRule::FmeNullOnError, node, node->range) : node;
}

/// Adds them to arguments_. A host function has no definition.
void Parser::parse_arguments(const Definition* definition) {
  const std::uint32_t opened_at = cursor_.here();
  cursor_.advance();
  const Compilation::Nesting nesting{compilation_, cursor_.since(opened_at)};
  const std::string_view name = definition != nullptr ? definition->name : "";
  const bool starts_with_text = form_at(definition, 0) != ArgumentForm::Expression;
  bool has_more = cursor_.peek(starts_with_text ? 0 : spaces_ahead()) != ')';
  for (std::size_t position = 0; has_more; ++position) {
    // NO_LOG only keeps the counter out of FME's log, so it is ignored.
    if (name == "Count" && accept_last_word("NO_LOG")) {
      break;
    }
    const Argument argument = parse_argument(definition, position, opened_at);
    arguments_.push_back(argument);
    skip_spaces();
    has_more = cursor_.accept(',');
  }
  close(')', opened_at);
}

bool Parser::accept_last_word(std::string_view word) {
  const std::uint32_t begin = cursor_.here();
  skip_spaces();
  const bool is_there = cursor_.accept(word) && cursor_.peek(spaces_ahead()) == ')';
  cursor_.go_to(is_there ? cursor_.here() : begin);
  return is_there;
}

Argument Parser::parse_argument(const Definition* definition, std::size_t position,
                                std::uint32_t opened_at) {
  if (definition != nullptr && position < definition->parameters.size() &&
      !definition->parameters[position].is_required &&
      definition->parameters.back().name == kCaseSensitive) {
    const std::uint32_t begin = cursor_.here();
    skip_spaces();
    if (cursor_.accept(kCaseSensitive) && cursor_.accept('=')) {
      return {parse_text_argument(ArgumentForm::Text, opened_at), kCaseSensitive};
    }
    cursor_.go_to(begin);
  }
  if (const ArgumentForm form = form_at(definition, position); form != ArgumentForm::Expression) {
    const std::string_view parameter = parameter_at(*definition, position);
    const std::string_view source = cursor_.rest();
    Node* text = parse_text_argument(form, opened_at);
    if (parameter == "pattern") {
      refuse_comma_in_repetition(source.substr(0, source.size() - cursor_.rest().size()));
    } else if (parameter == "value" && is_in_template_ && is_attribute(*text)) {
      text = build_.call_internal("_bool_as_cell", {{text}}, text->range);
    }
    return {text};
  }
  skip_spaces();
  const bool was_in_template = std::exchange(is_in_template_, false);
  const bool may_be_quoted = definition != nullptr && definition->name == "Evaluate";
  Node* value =
      may_be_quoted && cursor_.peek() == '"' ? parse_quoted_expression() : parse_expression();
  is_in_template_ = was_in_template;
  return {value};
}

/// Without quotes, the comma in `b{1,2}` would split the pattern into two valid arguments. The
/// cursor is behind `pattern`.
void Parser::refuse_comma_in_repetition(std::string_view pattern) {
  constexpr std::string_view kDigits = "0123456789";
  const std::string_view rest = cursor_.rest();
  if (!rest.starts_with(',') || pattern.empty() || !is_digit(pattern.back())) {
    return;
  }
  const std::string_view before = pattern.substr(0, pattern.find_last_not_of(kDigits) + 1);
  const std::size_t closer = rest.find_first_not_of(kDigits, 1);
  if (before.ends_with('{') && !before.ends_with("\\{") && closer != std::string_view::npos &&
      rest[closer] == '}') {
    has_call_failed_ = true;
    compilation_.fail({cursor_.here(), cursor_.here() + 1},
                      fmt::format("this comma ends the pattern; {}", kCommaAdvice));
  }
}

/// The argument of `@Evaluate("1 + 2")`. In `@Evaluate("a" == "b")` the quotes make text as usual.
Node* Parser::parse_quoted_expression() {
  const std::uint32_t begin = cursor_.here();
  const std::size_t closer = cursor_.rest().find('"', 1);
  const std::string_view behind =
      closer != std::string_view::npos ? cursor_.rest().substr(closer + 1) : "";
  const auto next = std::ranges::find_if_not(behind, is_space);
  if (next == behind.end() || *next != ')') {
    last_quoted_text_ = {};
    Node* value = parse_expression();
    if (last_quoted_text_.begin == begin && last_quoted_text_.end == cursor_.here()) {
      compilation_.fail(cursor_.since(begin),
                        "an expression in quotes cannot hold quotes; leave out the outer ones");
    }
    return value;
  }
  cursor_.advance();
  skip_spaces();
  Node* value = parse_expression();
  close('"', begin);
  return value;
}

Node* Parser::compile_call(const Definition& definition, std::span<Argument> arguments,
                           Range range) {
  if (definition.builtin->forms.row != nullptr) {
    return build_.call(definition, arguments, range);
  }
  arguments = build_.arrange(definition, arguments, range);
  if (definition.name == "Evaluate") {
    return arguments[0].value;
  }
  // As operators, these are fused with their neighbours.
  const BinaryRule rule = definition.name == "sub"   ? BinaryRule::FmeSubtract
                          : definition.name == "div" ? BinaryRule::FmeDivide
                                                     : BinaryRule::FmePower;
  return build_.binary(rule, arguments[0].value, arguments[1].value, range);
}

void Parser::refuse_function(std::string_view name, Range range) const {
  if (std::string message = missing_function_message(name); !message.empty()) {
    compilation_.fail(range, std::move(message));
  }
  std::vector<std::string_view> known{kCurrentAttribute};
  for (const Definition& definition : definitions()) {
    if (definition.family->dialect == Dialect::Fme && !definition.is_internal()) {
      known.push_back(definition.name);
    }
  }
  for (const HostFunction& function : compilation_.options.functions) {
    known.emplace_back(function.name);
  }
  compilation_.fail_unknown(range, "function", name, known);
}

}  // namespace reckon::detail::fme
