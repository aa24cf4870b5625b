#include "library/signature.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "value/number_text.hpp"

namespace reckon::detail {
namespace {

struct TypeName {
  std::string_view name;
  std::string_view phrase;
  std::uint32_t kinds;
};

constexpr std::array<TypeName, 13> kTypeNames{{
    {"null", "null", bit(Kind::Null)},
    {"bool", "a bool", bit(Kind::Bool)},
    {"number", "a number", kNumberKinds},
    {"int", "a number", kNumberKinds},
    {"string", "a string", bit(Kind::String)},
    {"bytes", "bytes", bit(Kind::Bytes)},
    {"text", "a string", bit(Kind::String) | bit(Kind::Bytes)},
    {"timestamp", "a timestamp", bit(Kind::Timestamp)},
    {"array", "an array", bit(Kind::Array)},
    {"object", "an object", bit(Kind::Object)},
    {"any", "a value", bit(Kind::Deleted) - 1},
    {"maybe", "a value", bit(Kind::Error) - 1},
    {"query", "a query", bit(Kind::Bool)},
}};

/// Removes and returns the text before `separator`, or all of it.
std::string_view take_until(std::string_view& text, std::string_view separator) {
  const std::size_t end = std::min(text.find(separator), text.size());
  const std::string_view taken = text.substr(0, end);
  text.remove_prefix(std::min(end + separator.size(), text.size()));
  return taken;
}

Parameter typed(std::string_view name, std::string_view types) {
  Parameter parameter{.name = name, .mismatch = "expected "};
  while (!types.empty()) {
    const std::string_view wanted = take_until(types, "|");
    const auto* type = std::find_if(kTypeNames.begin(), kTypeNames.end(),
                                    [&](const TypeName& each) { return each.name == wanted; });
    if (type == kTypeNames.end()) {
      throw std::logic_error{"unknown type in a builtin's signature: " + std::string{wanted}};
    }
    parameter.mismatch += parameter.kinds == 0 ? "" : types.empty() ? " or " : ", ";
    parameter.mismatch += type->phrase;
    parameter.kinds |= type->kinds;
    parameter.is_integer |= wanted == "int";
    parameter.is_query |= wanted == "query";
  }
  if (!name.empty()) {
    parameter.mismatch.append(" for `").append(name).append("`");
  }
  parameter.mismatch += ", found {a}";
  return parameter;
}

Value literal(std::string_view text) {
  if (text.starts_with('"')) {
    return text.substr(1, text.size() - 2);
  }
  if (text == "true" || text == "false") {
    return text == "true";
  }
  return parse_number(text).value();
}

}  // namespace

Definition define(const Family& family, const Builtin& builtin) {
  Definition definition{.builtin = &builtin, .family = &family};
  definition.result_name = builtin.signature;
  definition.call_signature = take_until(definition.result_name, " -> ");
  definition.result = parse_result_type(definition.result_name);
  std::string_view rest = definition.call_signature;
  rest.remove_suffix(1);
  definition.name = take_until(rest, "(");
  definition.is_method = definition.name.find('.') != std::string_view::npos;
  if (definition.is_method) {
    definition.parameters.push_back(typed("", take_until(definition.name, ".")));
  }
  while (!rest.empty()) {
    std::string_view text = take_until(rest, ", ");
    std::string_view name = take_until(text, ": ");
    definition.is_variadic = name.starts_with("...");
    name.remove_prefix(definition.is_variadic ? 3 : 0);
    const bool is_optional = name.ends_with('?');
    name.remove_suffix(is_optional ? 1 : 0);
    Parameter parameter = typed(name, take_until(text, " = "));
    parameter.is_required = !is_optional && !definition.is_variadic && text.empty();
    parameter.kinds |= is_optional ? bit(Kind::Absent) : 0;
    parameter.fallback = text.empty() ? Value::absent() : literal(text);
    definition.parameters.push_back(std::move(parameter));
  }
  return definition;
}

}  // namespace reckon::detail
