// FME's string functions. Positions count characters, from 0.
//
// The parser reads the argument for a parameter named `text` or `part` as text.
#include <algorithm>
#include <array>

#include "library/characters.hpp"
#include "library/families.hpp"
#include "library/fme/arguments.hpp"
#include "library/unicode.hpp"

namespace reckon::detail {
namespace {

using fme::of_text;

std::int64_t length_of(std::string_view text) noexcept {
  std::int64_t length = 0;
  for (; !text.empty(); take_character(text)) {
    ++length;
  }
  return length;
}

std::string_view without_first(std::string_view text, std::int64_t count) noexcept {
  for (; count > 0 && !text.empty(); --count) {
    take_character(text);
  }
  return text;
}

std::string_view first_of(std::string_view text, std::int64_t count) noexcept {
  return text.substr(0, text.size() - without_first(text, count).size());
}

std::string_view last_of(std::string_view text, std::int64_t count) noexcept {
  return without_first(text, length_of(text) - count);
}

Value string_length(Call& /*call*/, std::string_view text) { return length_of(text); }

Value find_string(Call& call, std::string_view text) {
  const Value part = fme::to_string(call.context, call[1]);
  if (part.is_error()) {
    return part;
  }
  const std::size_t offset = find_text(text, part.as_string());
  return offset == std::string_view::npos ? -1 : length_of(text.substr(0, offset));
}

Value substring(Call& call, std::string_view text) {
  const Value start = fme::to_integer(call.context, call[1]);
  const Value count = call.given(2) ? fme::to_integer(call.context, call[2]) : -1;
  if (start.is_error() || count.is_error()) {
    return start.is_error() ? start : count;
  }
  text = without_first(text, start.as_int() + (start.as_int() < 0 ? length_of(text) : 0));
  return count.as_int() < 0 ? text : first_of(text, count.as_int());
}

template <std::string_view (*kCut)(std::string_view, std::int64_t) noexcept>
Value one_end(Call& call, std::string_view text) {
  const Value count = fme::to_integer(call.context, call[1]);
  if (count.is_error()) {
    return count;
  }
  return count.as_int() < 0
             ? call.fail(ErrorKind::InvalidValue, "cannot take {a_text} characters", count)
             : kCut(text, count.as_int());
}

Value trim(Call& /*call*/, std::string_view text) { return trim_white_space(text); }
Value lower_case(Call& call, std::string_view text) { return to_lower_case(call.arena, text); }
Value upper_case(Call& call, std::string_view text) { return to_upper_case(call.arena, text); }

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"FindString(text: any, part: any) -> int",
     "Where the part first stands, from 0, or -1 if nowhere.", "@FindString(High Street,Street)",
     "5", of_text<find_string>},
    {"Left(text: any, count: any) -> string", "The first characters.", "@Left(parcel,3)",
     R"("par")", of_text<one_end<first_of>>},
    {"LowerCase(text: any) -> string", "The text in small letters.", "@LowerCase(ÖL)", R"("öl")",
     of_text<lower_case>},
    {"Right(text: any, count: any) -> string", "The last characters.", "@Right(parcel,3)",
     R"("cel")", of_text<one_end<last_of>>},
    {"StringLength(text: any) -> int", "The number of characters.", "@StringLength(Höhe)", "4",
     of_text<string_length>},
    {"Substring(text: any, start: any, count?: any) -> string",
     "The characters from `start`, which counts from the end if negative.",
     "@Substring(parcel,1,3)", R"("arc")", of_text<substring>},
    {"Trim(text: any) -> string", "The text without white space at its ends.",
     R"(@Trim("  lot 7 "))", R"("lot 7")", of_text<trim>},
    {"UpperCase(text: any) -> string", "The text in capitals.", "@UpperCase(öl)", R"("ÖL")",
     of_text<upper_case>},
});

}  // namespace

constinit const Family kFmeStringFamily{"Strings", Dialect::Fme, kBuiltins};

}  // namespace reckon::detail
