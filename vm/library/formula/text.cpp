// The formula dialect's functions of text. Places and lengths count characters.
#include <array>

#include "library/block_search.hpp"
#include "library/characters.hpp"
#include "library/formula/entries.hpp"

namespace reckon::detail {
namespace {

using formula::from_bloblang;

Value length(Call& call) {
  const bool counts_bytes = !call[0].is_string() || is_ascii(call.text(0));
  return counts_bytes ? Raw::size(call[0]) : count_characters(call.text(0));
}

Value contains(Call& call) {
  return find_text(call.text(0), call.text(1)) != std::string_view::npos;
}

/// The bytes of the first `count` characters, or of all if there are fewer.
std::size_t bytes_of(std::string_view text, std::uint64_t count) noexcept {
  if (count >= text.size() || is_ascii(text.substr(0, count))) {
    return std::min<std::size_t>(count, text.size());
  }
  std::string_view rest = text;
  for (; count > 0 && !rest.empty(); --count) {
    take_character(rest);
  }
  return text.size() - rest.size();
}

Value part(Call& call) {
  if (call.integer(1) < 0) {
    return call.fail(ErrorKind::InvalidValue,
                     "`start` is {a_text}; to count from the end, subtract from `len(s)`", call[1]);
  }
  if (call.given(2) && call.integer(2) < 0) {
    return call.fail(ErrorKind::InvalidValue, "`count` is {a_text}, which is negative", call[2]);
  }
  const std::string_view rest = call.text(0).substr(bytes_of(call.text(0), call[1].as_uint()));
  return call.given(2) ? rest.substr(0, bytes_of(rest, call[2].as_uint())) : rest;
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"contains(s: text, part: text) -> bool", "Whether `part` is somewhere in the text.",
     "contains('harbour', 'arb')", "true", kSearchForms<contains>, kPassesNull},
    from_bloblang(".has_suffix", "endswith(s: text, suffix: text) -> bool",
                  "Whether the text ends with `suffix`.", "endswith('photo.jpeg', '.png')",
                  "false"),
    {"len(s: string|array) -> int", "The number of characters, or of items.", "len('naïve')", "5",
     kHot<length>, kPassesNull},
    from_bloblang(".lowercase", "lower(s: string) -> string", "All letters in lower case.",
                  "lower('ÉCOLE')", R"("école")"),
    from_bloblang(".re_match", "matches(s: text, pattern: text) -> bool",
                  "Whether the pattern, in RE2's syntax, matches anywhere in the text.",
                  R"(matches('order 66', '\d{2}$'))", "true"),
    from_bloblang(".replace_all", "replace(s: string, old: string, new: string) -> string",
                  "Replaces each `old` with `new`.", "replace('1,5', ',', '.')", R"("1.5")"),
    from_bloblang(".has_prefix", "startswith(s: text, prefix: text) -> bool",
                  "Whether the text starts with `prefix`.", "startswith('sensor-4', 'sensor')",
                  "true"),
    {"substr(s: string, start: int, count?: int) -> string",
     "At most `count` characters, or all the rest. The first has the place 0.",
     "substr('Zürich', 1, 3)", R"("üri")", kHot<part>, formula::kOnNumbers},
    from_bloblang(".trim", "trim(s: string, characters?: string) -> string",
                  "Removes white space from both ends, or else any of the characters.",
                  "trim('  ok ')", R"("ok")"),
    from_bloblang(".uppercase", "upper(s: string) -> string", "All letters in upper case.",
                  "upper('año')", R"("AÑO")"),
});

}  // namespace

constinit const Family kFormulaTextFamily{"Text", Dialect::Formula, kBuiltins};

}  // namespace reckon::detail
