// Blizzard's two functions.
#include <array>

#include "library/families.hpp"
#include "rules/blizzard_rules.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

template <bool kEndsLine>
Value write(Call& call) {
  TextBuilder text{call.arena};
  for (const Value& value : call.arguments) {
    text.append(&value == call.arguments.data() ? 0 : 1, ' ');
    text.append(blizzard::printed(call.context, value));
  }
  text.append(kEndsLine ? 1 : 0, '\n');
  if (call.context.output) {
    call.context.output(text.view());
  }
  return Value::absent();
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"WRITE(...values: any) -> nothing", "Prints the values, with one space between them.",
     R"(int n = 6 * 7; WRITE("n is", n); n)", "42", write<false>, kHasEffects | kMayBeAbsent},
    {"WRITELN(...values: any) -> nothing", "Prints the values as WRITE does, and ends the line.",
     R"(int n = 6 * 7; WRITELN("n is", n); n)", "42", write<true>, kHasEffects | kMayBeAbsent},
});

}  // namespace

constinit const Family kBlizzardOutputFamily{"Output", Dialect::Blizzard, kBuiltins};

}  // namespace reckon::detail
