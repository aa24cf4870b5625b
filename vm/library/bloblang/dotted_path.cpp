#include "library/bloblang/dotted_path.hpp"

#include <algorithm>

#include "value/paths.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

Value unescaped(Arena& arena, std::string_view key) {
  if (key.find('~') == std::string_view::npos) {
    return key;
  }
  TextBuilder plain{arena, key.size()};
  while (!key.empty()) {
    const bool is_dot = key.starts_with("~1");
    plain.push_back(is_dot ? '.' : key.front());
    key.remove_prefix(is_dot || key.starts_with("~0") ? 2 : 1);
  }
  return plain.finish();
}

Value find_from(Context& context, Value value, std::span<const Value> path, std::size_t depth) {
  for (; !path.empty() && !value.is_absent(); path = path.subspan(1)) {
    const std::string_view key = path.front().as_string();
    if (value.is_array() && key == "*") {
      context.enter_container(value, depth);
      ArrayBuilder gathered{context.arena, Raw::size(value)};
      for (const Value item : value.as_array()) {
        if (const Value found = find_from(context, item, path.subspan(1), depth + 1);
            !found.is_absent()) {
          gathered.push_back(found);
        }
      }
      return gathered.items().empty() ? Value::absent() : gathered.finish();
    }
    context.charge(1);
    charge_search(context, value, key);
    value = child(value, key);
  }
  return value;
}

}  // namespace

std::span<const Value> split_path(Context& context, std::string_view path) {
  const auto count = static_cast<std::size_t>(std::count(path.begin(), path.end(), '.')) + 1;
  const std::span<Value> keys{context.arena.allocate<Value>(count), count};
  context.charge_scan(path);
  context.charge_scan(Value::array(keys));
  for (Value& key : keys) {
    const auto end =
        static_cast<std::size_t>(std::find(path.begin(), path.end(), '.') - path.begin());
    key = unescaped(context.arena, path.substr(0, end));
    path.remove_prefix(std::min(end + 1, path.size()));
  }
  return keys;
}

Value find_at_path(Context& context, Value document, std::span<const Value> path) {
  return find_from(context, document, path, 1);
}

}  // namespace reckon::detail
