// The part of ExpressionParser that reads calls of functions and methods.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "bloblang/expressions.hpp"
#include "bloblang/tally.hpp"
#include "library/families.hpp"

namespace reckon::detail::bloblang {
namespace {

// The plugins of Redpanda Connect and Bento. One that ends in `_` stands for all names that start
// with it.
constexpr auto kPlugins = std::to_array<std::string_view>({
    "cache_add",
    "cache_delete",
    "cache_get",
    "cache_set",
    "compare_argon2",
    "compare_bcrypt",
    "cosine_similarity",
    "diff",
    "error_source_type",
    "fake",
    "file_rel_json",
    "flow_id",
    "format_msgpack",
    "format_xml",
    "geoip_",
    "json_path",
    "parse_big_decimal",
    "parse_jwt_",
    "parse_msgpack",
    "parse_parquet",
    "parse_xml",
    "patch",
    "sign_jwt_",
    "slug",
    "snowflake_id",
    "split_by",
    "strip_html",
    "ulid",
    "unicode_segments",
    "vector",
    "with_schema_registry_header",
});

/// Whether the result may differ between the messages of a batch.
bool depends_on_message(const Definition& definition) noexcept {
  return definition.name == "apply" ||
         (definition.family == &kMessageFamily && definition.name != "batch_size" &&
          definition.name != "root_meta");
}

}  // namespace

const Definition& ExpressionParser::require_supported(std::string_view name, bool is_method,
                                                      Range range) const {
  const auto covers = [&](std::string_view entry) {
    return entry.ends_with('_') ? name.starts_with(entry) : name == entry;
  };
  const bool is_plugin = std::any_of(kPlugins.begin(), kPlugins.end(), covers);
  if (is_plugin || name == "infer_schema") {
    compilation_.fail(
        range, fmt::format("the {} `{}` is unsupported: reckon lacks this {}",
                           is_method ? "method" : "function", name,
                           is_plugin ? "plugin of Redpanda Connect or Bento" : "part of Benthos"));
  }
  return build_.require_builtin(name, is_method, range);
}

/// At the opening bracket. A host function has no definition.
void ExpressionParser::parse_arguments(const Definition* definition,
                                       std::vector<Argument>& arguments) {
  const std::uint32_t opened_at = lexer_.here();
  const Compilation::Nesting nesting{compilation_, {opened_at, opened_at + 1}};
  lexer_.advance();
  for (bool more = has_item(')', opened_at); more; more = next_item(')', opened_at)) {
    const std::uint32_t begin = lexer_.here();
    Argument argument{.name = lexer_.take_name_before(":")};
    const Range name_range{begin, begin + static_cast<std::uint32_t>(argument.name.size())};
    const Parameter* parameter =
        definition != nullptr
            ? build_.parameter_for(*definition, arguments.size(), argument.name, name_range)
            : nullptr;
    const Names outer = scope_.names;
    if (parameter != nullptr && parameter->is_query) {
      argument.item = build_.new_variable();
      // Only `map` hands its query the receiver as it is.
      argument.item->may_be_absent = definition->name == "map" && arguments[0].value->may_be_absent;
      bind_name(lexer_.take_lambda_name(), {argument.item, nullptr});
    }
    argument.value = parse();
    scope_.names = outer;
    arguments.push_back(argument);
  }
}

Node* ExpressionParser::parse_function(std::string_view name, std::uint32_t begin) {
  std::vector<Argument> arguments;
  if (const std::optional<std::uint32_t> host = build_.find_host_function(name)) {
    parse_arguments(nullptr, arguments);
    return build_.call_host(*host, arguments, lexer_.since(begin));
  }
  const Definition& definition = require_supported(name, false, lexer_.since(begin));
  parse_arguments(&definition, arguments);
  return compile_call(definition, arguments, lexer_.since(begin));
}

Node* ExpressionParser::parse_method(Term receiver, std::uint32_t receiver_end,
                                     std::string_view name, Range name_range) {
  const Definition& definition = require_supported(name, true, name_range);
  std::vector<Argument> arguments{{to_node(receiver, receiver_end)}};
  const bool reads_message = message_read_until_ > receiver.begin;
  parse_arguments(&definition, arguments);
  if (name == "from") {
    const Range range = lexer_.since(receiver.begin);
    const std::span<Argument> arranged = build_.arrange(definition, arguments, range);
    return build_.call_internal(
        "_from",
        {{arranged[0].value}, {arranged[1].value}, {build_.constant(reads_message, range)}}, range);
  }
  if (name == "without" || name == "with" || name == "get" || name == "exists") {
    for (const Argument& key : std::span{arguments}.subspan(1)) {
      if (key.value->is_constant() && key.value->value.is_string()) {
        compilation_.code.exact_keys.push_back(key.value->value.as_string());
      }
    }
  }
  return compile_call(definition, arguments, lexer_.since(receiver.begin));
}

Node* ExpressionParser::compile_call(const Definition& definition, std::span<const Argument> given,
                                     Range range) {
  if (depends_on_message(definition)) {
    message_read_until_ = range.end;
  }
  // Where the host gives the content, the row is not read, and need not even be JSON.
  if (definition.name == "content") {
    Node* row_text = build_.call(definition, given, range);
    return build_.or_else(build_.call_internal("_given_content", {}, range), row_text);
  }
  if (definition.builtin->forms.row != nullptr) {
    Node* call = build_.call(definition, given, range);
    if (definition.name == "fold" && compilation_.options.optimize) {
      update_tally_in_place(compilation_, build_, *call);
    }
    return call;
  }
  const std::string_view name = definition.name;
  const std::span<Argument> arguments = build_.arrange(definition, given, range);
  if (arguments.empty()) {
    return build_.constant(name == "deleted" ? Value::deleted() : Value::absent(), range);
  }
  Node* first = arguments.front().value;
  const Argument& last = arguments.back();
  if (name == "file_rel") {
    Node* source = build_.constant(lexer_.file().name, range);
    Node* path = build_.call_internal("_path_beside", {{source}, {first}}, range);
    return build_.call_internal("file", {{path}, {last.value}}, range);
  }
  if (name == "catch") {
    return build_.recover(first, last.item, last.value, range);
  }
  if (name == "map") {
    return build_.bind(last.item, first, last.value, range);
  }
  if (name == "or") {
    return build_.binary(BinaryRule::Coalesce, first, last.value, range);
  }
  const bool is_named =
      last.value->is_constant() && !last.value->was_folded && last.value->value.is_string();
  if (name == "apply") {
    if (is_named) {
      map_uses_.push_back({last.value->value.as_string(), last.value->range});
    }
    return build_.apply_map(first, last.value, range);
  }
  return is_named ? read_variable(first->value.as_string(), range)
                  : read_computed_variable(first, range);
}

}  // namespace reckon::detail::bloblang
