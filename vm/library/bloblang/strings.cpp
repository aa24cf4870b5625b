// Methods on strings and bytes. Places and lengths count bytes.
#include <algorithm>
#include <array>

#include "json/writer.hpp"
#include "library/bloblang/format.hpp"
#include "library/bloblang/html.hpp"
#include "library/bloblang/percent_encoding.hpp"
#include "library/bloblang/quoting.hpp"
#include "library/block_form.hpp"
#include "library/characters.hpp"
#include "library/families.hpp"
#include "library/unicode.hpp"
#include "value/doubt.hpp"
#include "value/text_builder.hpp"

namespace reckon::detail {
namespace {

constexpr std::size_t kNotFound = std::string_view::npos;

/// A string for a string, and bytes for bytes.
Value like_receiver(const Call& call, std::string_view text) {
  return Raw::make(call[0].kind(), text.data(), text.size());
}

template <std::string_view (*kChange)(Arena&, std::string_view)>
Value change_case(Call& call) {
  return like_receiver(call, kChange(call.arena, call.text(0)));
}

/// Changes the texts of all rows at once, where they lie side by side and keep their sizes.
template <Letters kLetters, RowForm* kRow>
void change_case_on_block(BlockCall& block) {
  const Value* const texts = block.varying.front().values;
  const bool varies = block.varying.front().argument == block.arguments.data();
  const std::optional<std::string_view> all = varies ? adjacent_texts(block) : std::nullopt;
  char* out = all ? block.call.arena.allocate<char>(all->size()) : nullptr;
  if (!all || !change_case_in_step(*all, kLetters, out)) {
    return on_block<kRow>(block);
  }
  bool cuts_character = false;
  Kinds kinds = 0;
  for (const std::size_t row : block.rows) {
    const std::size_t size = Raw::size(texts[row]);
    cuts_character |= size > 0 && is_continuation_byte(*out);
    kinds |= bit(texts[row].kind());
    block.results[row] = Raw::make(texts[row].kind(), out, size);
    out += size;
  }
  block.result_kinds = kinds;
  if (cuts_character) [[unlikely]] {
    on_block<kRow>(block);
  }
}

template <Letters kLetters, RowForm* kRow>
constexpr Implementation kCaseForms{kRow, Intrinsic::None, change_case_on_block<kLetters, kRow>};

template <std::string_view (*kRewrite)(Arena&, std::string_view)>
Value rewrite(Call& call) {
  return kRewrite(call.arena, to_text(call.context, call[0]));
}

template <UrlPart kPart>
Value escape_url(Call& call) {
  return percent_encode(call.arena, to_text(call.context, call[0]), kPart);
}

template <UrlPart kPart>
Value unescape_url(Call& call) {
  return percent_decode(call.context, call.text(0), kPart);
}

Value quote(Call& call) {
  TextBuilder out{call.arena};
  append_quoted(out, to_text(call.context, call[0]));
  return out.finish();
}

Value unquote(Call& call) { return unquoted(call.context, call.text(0)); }
Value format(Call& call) {
  return go_format(call.context, call.text(0), call.arguments.subspan(1));
}
Value length(Call& call) { return Raw::size(call[0]); }

Value has_prefix(Call& call) {
  return same_text(call.text(0).substr(0, call.text(1).size()), call.text(1));
}

Value has_suffix(Call& call) {
  const std::string_view text = call.text(0);
  return same_text(text.substr(text.size() - std::min(text.size(), call.text(1).size())),
                   call.text(1));
}

Value index_of(Call& call) {
  const std::size_t place = find_text(call.text(0), call.text(1));
  return place == kNotFound ? Value{-1} : Value{place};
}

Value trim_prefix(Call& call) {
  return has_prefix(call).as_bool() ? like_receiver(call, call.text(0).substr(call.text(1).size()))
                                    : call[0];
}

Value trim_suffix(Call& call) {
  std::string_view text = call.text(0);
  text.remove_suffix(has_suffix(call).as_bool() ? call.text(1).size() : 0);
  return like_receiver(call, text);
}

Value trim(Call& call) {
  if (!call.given(1)) {
    return like_receiver(call, trim_white_space(call.text(0)));
  }
  call.context.charge(call.text(1).size());
  auto* const first = call.arena.allocate<char32_t>(call.text(1).size());
  char32_t* last = first;
  for (const Character character : Characters{call.text(1)}) {
    *last++ = character.code;
  }
  std::sort(first, last);
  return like_receiver(call, trim_characters(call.text(0), [&](char32_t code) {
                         return std::binary_search(first, last, code);
                       }));
}

/// SIZE_MAX on overflow, which the arena refuses as it does any size over its limit.
std::size_t saturating_product(std::size_t left, std::size_t right) noexcept {
  std::size_t product = 0;
  return __builtin_mul_overflow(left, right, &product) ? SIZE_MAX : product;
}

Value repeat(Call& call) {
  if (call.integer(1) < 0) {
    return call.fail(ErrorKind::InvalidValue, "`count` is {a_text}, which is negative", call[1]);
  }
  const std::string_view text = call.text(0);
  const std::size_t size = saturating_product(text.size(), call[1].as_uint());
  char* out = call.arena.allocate<char>(size);
  std::copy_n(text.data(), std::min(size, text.size()), out);
  for (std::size_t filled = text.size(); filled < size; filled *= 2) {
    std::copy_n(out, std::min(filled, size - filled), out + filled);
  }
  return like_receiver(call, {out, size});
}

Value reverse(Call& call) {
  std::string_view text = call.text(0);
  const std::size_t size = text.size();
  char* out = call.arena.allocate<char>(size);
  if (!call[0].is_string()) {
    std::reverse_copy(text.begin(), text.end(), out);
    text = {};
  }
  while (!text.empty()) {
    const std::string_view character = take_character(text);
    std::copy(character.begin(), character.end(), out + text.size());
  }
  return like_receiver(call, {out, size});
}

Value slice(Call& call) {
  const auto size = static_cast<std::int64_t>(Raw::size(call[0]));
  const auto from_start = [&](std::int64_t place) {
    return place < 0 ? std::max<std::int64_t>(size + place, 0) : place;
  };
  if (call.given(2) && call.integer(2) > 0 && call.integer(1) >= call.integer(2)) {
    return call.fail(ErrorKind::InvalidValue,
                     "`low` is {a_text}, and must be below `high`, {b_text}", call[1], call[2]);
  }
  const std::int64_t low = from_start(call.integer(1));
  const std::int64_t high = call.given(2) ? std::min(from_start(call.integer(2)), size) : size;
  if (low > high) {
    return call.fail(ErrorKind::InvalidValue,
                     "the slice would start at {a_text}, after its end at {b_text}", low, high);
  }
  const auto offset = static_cast<std::size_t>(low);
  const auto count = static_cast<std::size_t>(high - low);
  const auto cuts_at = [&](std::int64_t place) {
    return place < size && is_continuation_byte(call.text(0)[static_cast<std::size_t>(place)]);
  };
  if (call[0].is_string() && count > 0 && (cuts_at(low) || cuts_at(high))) [[unlikely]] {
    report_doubt(
        "`slice` counts bytes, and cuts a character of {a} in two; to count characters, "
        "write `.split(\"\").slice(...).join()`",
        call[0]);
  }
  return call[0].is_array() ? Value::array(call[0].as_array().subspan(offset, count))
                            : like_receiver(call, call.text(0).substr(offset, count));
}

/// Visits the pieces between the separators. An empty separator stands before and after each
/// character.
template <class Visit>
void for_each_piece(std::string_view text, std::string_view separator, Visit visit) {
  if (separator.empty()) {
    visit(std::string_view{});
    while (!text.empty()) {
      visit(take_character(text));
    }
  } else {
    for (std::size_t end = 0; (end = find_text(text, separator)) != kNotFound;) {
      visit(text.substr(0, end));
      text.remove_prefix(end + separator.size());
    }
  }
  visit(text);
}

Value split(Call& call) {
  const bool into_characters = call.text(1).empty();
  ArrayBuilder pieces{call.arena};
  for_each_piece(call.text(0), call.text(1), [&](std::string_view piece) {
    if (!piece.empty() || !into_characters) {
      pieces.push_back(piece.empty() && call[2].as_bool() ? Value{} : like_receiver(call, piece));
    }
  });
  return pieces.finish();
}

std::string_view replaced(Context& context, std::string_view text, std::string_view old_text,
                          std::string_view new_text) {
  if (old_text.size() == 1 && new_text.size() == 1) {
    char* const out = context.arena.allocate<char>(text.size());
    std::replace_copy(text.begin(), text.end(), out, old_text.front(), new_text.front());
    return {out, text.size()};
  }
  std::size_t pieces = 0;
  for_each_piece(text, old_text, [&](std::string_view) { ++pieces; });
  const std::size_t matches = pieces - 1;
  if (matches == 0) {
    return text;
  }
  context.charge(matches);
  // Both factors are below 2^32, so this cannot overflow.
  TextBuilder out{context.arena,
                  text.size() - matches * old_text.size() + matches * new_text.size()};
  for_each_piece(text, old_text, [&](std::string_view piece) {
    out.append(piece);
    out.append(--pieces > 0 ? new_text : std::string_view{});
  });
  return out.view();
}

Value replace_all(Call& call) {
  return like_receiver(call, replaced(call.context, call.text(0), call.text(1), call.text(2)));
}

/// Null, or the error for the first item that is not text.
Value require_texts(const Call& call, std::span<const Value> items) {
  const auto wrong = std::find_if_not(items.begin(), items.end(), is_text);
  return wrong == items.end()
             ? Value{}
             : call.fail(ErrorKind::Type, "expected a string at index {b_text}, found {a}", *wrong,
                         wrong - items.begin());
}

Value replace_all_many(Call& call) {
  const std::span<const Value> values = call[1].as_array();
  if (values.size() % 2 != 0) {
    return call.fail(ErrorKind::InvalidValue,
                     "`values` must hold pairs of old and new text, but its length is {a_text}",
                     values.size());
  }
  if (const Value error = require_texts(call, values); error.is_error()) {
    return error;
  }
  std::string_view text = call.text(0);
  for (std::size_t index = 0; index < values.size(); index += 2) {
    call.context.charge_scan(text);
    call.context.charge_scan(values[index]);
    text = replaced(call.context, text, values[index].as_string(), values[index + 1].as_string());
  }
  return like_receiver(call, text);
}

Value filepath_join(Call& call) {
  const std::span<const Value> parts = call[0].as_array();
  if (const Value error = require_texts(call, parts); error.is_error()) {
    return error;
  }
  const auto first =
      std::find_if(parts.begin(), parts.end(), [](Value part) { return Raw::size(part) > 0; });
  if (first == parts.end()) {
    return "";
  }
  const bool is_absolute = first->as_string().starts_with('/');
  TextBuilder path{call.arena};  // Each name has a slash before it.
  std::size_t names = 0;         // That a `..` can remove.
  for (const Value part : parts) {
    call.context.charge_scan(part);
    for (std::string_view rest = part.as_string(); !rest.empty();) {
      const std::string_view name = take_field(rest, '/');
      if (name == ".." && names > 0) {
        path.truncate(path.view().rfind('/'));
        --names;
      } else if (name == ".." ? !is_absolute : !name.empty() && name != ".") {
        path.push_back('/');
        path.append(name);
        names += name == ".." ? 0 : 1;
      }
    }
  }
  if (path.size() == 0) {
    return is_absolute ? "/" : ".";
  }
  return path.view().substr(is_absolute ? 0 : 1);
}

Value filepath_split(Call& call) {
  const std::string_view path = call.text(0);
  const std::size_t name = path.rfind('/') + 1;
  const std::array<Value, 2> parts{path.substr(0, name), path.substr(name)};
  return Value::array(call.arena.copy<Value>(parts));
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"text.capitalize() -> self",
     "Each word with a capital first letter, and the others in lower case.",
     R"("o'neil's LAST stand".capitalize())", R"("O'neil's Last Stand")",
     change_case<to_title_case>},
    {"text|timestamp.escape_html() -> string",
     "Writes `<`, `>`, `&` and both quotes as HTML entities.", R"("<i>R&D</i>".escape_html())",
     R"("&lt;i&gt;R&amp;D&lt;/i&gt;")", rewrite<escape_html>},
    {"text|timestamp.escape_url_path() -> string", "Percent-encodes one segment of a URL's path.",
     R"("AC/DC live".escape_url_path())", R"("AC%2FDC%20live")", escape_url<UrlPart::Segment>},
    {"text|timestamp.escape_url_query() -> string",
     "Percent-encodes a key or value of a URL's query. A space becomes `+`.",
     R"("1+1 = 2".escape_url_query())", R"("1%2B1+%3D+2")", escape_url<UrlPart::Query>},
    {"array.filepath_join() -> string",
     "Joins parts of a path with `/`, and resolves `.` and `..`.",
     R"(["/var/log", "../tmp/", "a.txt"].filepath_join())", R"("/var/tmp/a.txt")", filepath_join},
    {"text.filepath_split() -> array<string>",
     "A path up to and including its last `/`, and the rest.",
     R"("maps/north.png".filepath_split())", R"(["maps/","north.png"])", filepath_split},
    {"text.format(...values: maybe) -> string",
     "Fills in a template as Go's `Sprintf` does: `%v` for any value, `%s`, `%d`, `%.2f` and so "
     "on.",
     R"("%-5s%03d%7.2f".format("tea", 7, 1.5))", R"("tea  007   1.50")", kHot<format>},
    {"text.has_prefix(value: text) -> bool", "Whether the text starts with `value`.",
     R"("sensor-4".has_prefix("sensor"))", "true", kHot<has_prefix>},
    {"text.has_suffix(value: text) -> bool", "Whether the text ends with `value`.",
     R"("photo.jpeg".has_suffix(".png"))", "false", kHot<has_suffix>},
    {"text.index_of(value: text) -> int", "The number of bytes before the first `value`, or -1.",
     R"("key=value".index_of("="))", "3", kHot<index_of>},
    {"text|array|object.length() -> int", "The number of bytes, items or keys.",
     R"(["naïve".length(), [4, 5].length()])", "[6,2]", with_kernels(length, Intrinsic::Length),
     kCountsOwnSteps},
    {"text.lowercase() -> self", "All letters in lower case.", R"("ÉCOLE 42".lowercase())",
     R"("école 42")", kCaseForms<Letters::Lower, change_case<to_lower_case>>},
    {"text|timestamp.quote() -> string", "The text in double quotes, with Go's backslash escapes.",
     R"("a\tb".quote())", R"("\"a\\tb\"")", quote},
    {"text.repeat(count: int) -> self", "The text `count` times over.", R"("na".repeat(4))",
     R"("nananana")", repeat},
    {"text.replace(old: text, new: text) -> self", "An older name for `replace_all`.",
     R"("1,5".replace(",", "."))", R"("1.5")", kHot<replace_all>},
    {"text.replace_all(old: text, new: text) -> self", "Replaces each `old` with `new`.",
     R"("2031/04/09".replace_all("/", "-"))", R"("2031-04-09")", kHot<replace_all>},
    {"text.replace_all_many(values: array) -> self",
     "Takes old and new text in turn, and replaces one pair after the other.",
     R"("5 ft 3 in".replace_all_many([" ft", "'", " in", "''"]))", R"("5' 3''")", replace_all_many},
    {"text.replace_many(values: array) -> self", "An older name for `replace_all_many`.",
     R"("y/n".replace_many(["y", "1", "n", "0"]))", R"("1/0")", replace_all_many},
    {"text.reverse() -> self", "A string's characters, or bytes, from last to first.",
     R"("désert".reverse())", R"("treséd")", reverse},
    {"text|array.slice(low: int, high?: int) -> self",
     "The bytes or items from `low` up to but not including `high`. A negative place counts from "
     "the end.",
     R"(["2031-04-09".slice(5, 7), [1, 2, 3].slice(-2)])", R"(["04",[2,3]])", kHot<slice>,
     kCountsOwnSteps},
    {"text.split(delimiter: text, empty_as_null: bool = false) -> array<self|null>",
     "The pieces between delimiters. An empty delimiter gives the characters.",
     R"("red;;blue".split(";"))", R"(["red","","blue"])", kHot<split>},
    {"text.trim(cutset?: text) -> self",
     "Removes white space from both ends, or else any of the characters in `cutset`.",
     R"([" ok\n".trim(), "[[7]]".trim("[]")])", R"(["ok","7"])", kHot<trim>},
    {"text.trim_prefix(prefix: text) -> self", "Removes `prefix` once, if the text starts with it.",
     R"("v2.1".trim_prefix("v"))", R"("2.1")", kHot<trim_prefix>},
    {"text.trim_suffix(suffix: text) -> self", "Removes `suffix` once, if the text ends with it.",
     R"("250ms".trim_suffix("ms"))", R"("250")", kHot<trim_suffix>},
    {"text.unescape_html() -> string", "Decodes HTML5's named and numbered entities.",
     R"("&frac12; &times; &#52;".unescape_html())", R"("½ × 4")", rewrite<unescape_html>},
    {"text.unescape_url_path() -> string", "Decodes percent escapes.",
     R"("C++%20notes".unescape_url_path())", R"("C++ notes")", unescape_url<UrlPart::Segment>},
    {"text.unescape_url_query() -> string", "Decodes percent escapes, and `+` as a space.",
     R"("50%25+off".unescape_url_query())", R"("50% off")", unescape_url<UrlPart::Query>},
    {"text.unquote() -> string", "Reads a Go literal in double quotes, single quotes or backticks.",
     R"("\"\\x41 team\"".unquote())", R"("A team")", unquote},
    {"text.uppercase() -> self", "All letters in upper case.", R"("año 3".uppercase())",
     R"("AÑO 3")", kCaseForms<Letters::Upper, change_case<to_upper_case>>},
});

}  // namespace

constinit const Family kStringFamily{"Strings", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
