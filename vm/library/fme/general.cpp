// What FME's parser compiles by itself, and what it needs for that.
#include <array>

#include "library/families.hpp"
#include "rules/fme_rules.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

Value invalid(Call& call) { return call.fail(ErrorKind::Syntax, "{a_text}", call[0]); }

Value join(Call& call) {
  TextBuilder joined{call.arena};
  for (const Value part : call.arguments) {
    const Value text = fme::to_string(call.context, part);
    if (text.is_error()) {
      return text;
    }
    joined.append(text.as_string());
  }
  return joined.finish();
}

Value for_host(Call& call) { return fme::settled_number(call[0]).value_or(call[0]); }

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"Evaluate(expression: any) -> any", "The same as brackets around the expression.",
     "@Evaluate(1 + 2) * 3", "9"},
    {"Value(name: string) -> any", "The attribute of that name, or null if the row has none.",
     "@add(1, @Value(Unit Price))", "1"},
    {"_for_host(value: any) -> any", "", "", "", for_host},
    {"_invalid(message: string) -> never", "", "", "", invalid, kImpure},
    {"_join(...parts: any) -> string", "", "", "", join},
});

}  // namespace

constinit const Family kFmeGeneralFamily{"General", Dialect::Fme, kBuiltins};

}  // namespace reckon::detail
