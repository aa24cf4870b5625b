#include "library/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "library/characters.hpp"
#include "value/text_builder.hpp"
#include "value/utf8.hpp"

namespace reckon::detail {
namespace {

using CaseMapping = utf8proc_int32_t (*)(utf8proc_int32_t);

char32_t map_case(CaseMapping mapping, char32_t code) noexcept {
  // utf8proc gives it the capital U+1E9E, which Unicode's own table does not.
  constexpr char32_t kSharpS = 0xDF;
  return code == kSharpS ? code
                         : static_cast<char32_t>(mapping(static_cast<utf8proc_int32_t>(code)));
}

utf8proc_category_t category_of(char32_t code) noexcept {
  return utf8proc_category(static_cast<utf8proc_int32_t>(code));
}

[[gnu::noinline]] std::string_view map_characters(Arena& arena, std::string_view text,
                                                  CaseMapping mapping) {
  TextBuilder out{arena, text.size()};
  for (const Character character : Characters{text}) {
    append_character(out, map_case(mapping, character.code));
  }
  return out.view();
}

/// Copies the text, with the case of the 26 letters from `first` on changed. Gives whether all of
/// it is ASCII.
bool change_ascii_case(std::string_view text, char first, char* out) noexcept {
  using Bytes [[gnu::vector_size(16)]] = unsigned char;
  constexpr unsigned char kCaseBit = 0x20;
  const auto start = static_cast<unsigned char>(first);
  if (text.size() < sizeof(Bytes)) {
    std::transform(text.begin(), text.end(), out, [=](char byte) {
      return static_cast<char>(byte ^
                               (static_cast<unsigned char>(byte - start) < 26 ? kCaseBit : 0));
    });
    return is_ascii(text);
  }
  Bytes seen{};
  for (std::size_t next = 0; next < text.size(); next += sizeof(Bytes)) {
    const std::size_t place = std::min(next, text.size() - sizeof(Bytes));
    Bytes bytes = load_word<Bytes>(&text[place]);
    seen |= bytes;
    bytes ^= std::bit_cast<Bytes>(bytes - start < 26) & kCaseBit;
    std::memcpy(out + place, &bytes, sizeof bytes);
  }
  const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(seen);
  return ((halves[0] | halves[1]) & kHighBits) == 0;
}

/// The place of the first byte from `place` on that is not ASCII, or else the end.
std::size_t skip_ascii(std::string_view text, std::size_t place) noexcept {
  for (; place + sizeof kHighBits <= text.size(); place += sizeof kHighBits) {
    if (const std::uint64_t high = load_word<std::uint64_t>(&text[place]) & kHighBits; high != 0) {
      return place + static_cast<std::size_t>(std::countr_zero(high)) / 8;
    }
  }
  while (place < text.size() && static_cast<unsigned char>(text[place]) < 0x80) {
    ++place;
  }
  return place;
}

CaseMapping mapping_to(Letters letters) noexcept {
  return letters == Letters::Lower ? utf8proc_tolower : utf8proc_toupper;
}

std::string_view change_case(Arena& arena, std::string_view text, Letters letters) {
  char* const out = arena.allocate<char>(text.size());
  return change_case_in_step(text, letters, out) ? std::string_view{out, text.size()}
                                                 : map_characters(arena, text, mapping_to(letters));
}

bool is_cased(char32_t code) noexcept {
  const utf8proc_category_t category = category_of(code);
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LT) ||
         map_case(utf8proc_tolower, code) != map_case(utf8proc_toupper, code);
}

/// Punctuation of which one, but not two in a row, can stand inside a word.
bool is_inner_punctuation(char32_t code) noexcept {
  constexpr std::u32string_view kMarks =
      U"'.:\u00B7\u0387\u05F4\u2018\u2019\u2024\u2027\uFE13\uFE52\uFE55\uFF07\uFF0E\uFF1A";
  return kMarks.find(code) != std::u32string_view::npos;
}

/// Accents and the like, which case rules look past.
bool is_case_ignorable(char32_t code) noexcept {
  const utf8proc_category_t category = category_of(code);
  return category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_ME ||
         category == UTF8PROC_CATEGORY_CF || category == UTF8PROC_CATEGORY_LM ||
         is_inner_punctuation(code);
}

/// Thai, Lao, Burmese, Khmer, Japanese and Chinese, whose letters do not join a word.
bool is_written_without_spaces(char32_t code) noexcept {
  const auto within = [=](char32_t first, char32_t last) { return code >= first && code <= last; };
  return within(0x0E00, 0x0EFF) || within(0x1000, 0x109F) || within(0x1780, 0x17FF) ||
         within(0x3000, 0x9FFF) || within(0xF900, 0xFAFF) || within(0xFF66, 0xFF9D) ||
         within(0x20000, 0x3FFFF);
}

bool continues_word(char32_t code) noexcept {
  const utf8proc_category_t category = category_of(code);
  return category == UTF8PROC_CATEGORY_PC || category == UTF8PROC_CATEGORY_MC ||
         is_case_ignorable(code) || (is_letter_or_digit(code) && !is_written_without_spaces(code));
}

/// A letter with no capital of its own, such as `ß` or a ligature, is taken apart first.
void append_title_case(TextBuilder& out, char32_t code) {
  std::array<utf8proc_int32_t, 4> parts{static_cast<utf8proc_int32_t>(code)};
  if (category_of(code) == UTF8PROC_CATEGORY_LL && map_case(utf8proc_totitle, code) == code) {
    utf8proc_decompose_char(parts[0], parts.data(), parts.size(), UTF8PROC_CASEFOLD, nullptr);
  }
  append_character(out, map_case(utf8proc_totitle, static_cast<char32_t>(parts[0])));
  for (std::size_t index = 1; index < parts.size() && parts[index] != 0; ++index) {
    append_character(out, static_cast<char32_t>(parts[index]));
  }
}

bool starts_with_cased_letter(std::string_view text) noexcept {
  for (const Character character : Characters{text}) {
    if (!is_case_ignorable(character.code)) {
      return is_cased(character.code);
    }
  }
  return false;
}

void append_lower_case_in_word(TextBuilder& out, char32_t code, std::string_view rest) {
  if (code == U'Σ' && !starts_with_cased_letter(rest)) {
    out.append("ς");
  } else if (code == U'İ') {
    out.append("i\u0307");
  } else {
    append_character(out, map_case(utf8proc_tolower, code));
  }
}

}  // namespace

bool change_case_in_step(std::string_view text, Letters letters, char* out) noexcept {
  if (change_ascii_case(text, letters == Letters::Lower ? 'A' : 'a', out)) {
    return true;
  }
  for (std::size_t place = 0; (place = skip_ascii(text, place)) < text.size();) {
    const Character character = first_character(text.substr(place));
    const char32_t code = map_case(mapping_to(letters), character.code);
    if (!character.valid) {
      return false;
    }
    if (code != character.code) {
      std::array<utf8proc_uint8_t, 4> bytes{};
      if (std::cmp_not_equal(
              utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data()),
              character.size)) {
        return false;
      }
      std::copy_n(bytes.begin(), character.size, out + place);
    }
    place += character.size;
  }
  return true;
}

std::string_view to_lower_case(Arena& arena, std::string_view text) {
  return change_case(arena, text, Letters::Lower);
}

std::string_view to_upper_case(Arena& arena, std::string_view text) {
  return change_case(arena, text, Letters::Upper);
}

std::string_view to_title_case(Arena& arena, std::string_view text) {
  TextBuilder out{arena, text.size()};
  bool in_word = false;
  char32_t previous = 0;
  while (!text.empty()) {
    const char32_t code = first_character(text).code;
    const std::string_view character = take_character(text);
    if (!is_cased(code)) {
      out.append(character);
      in_word &=
          continues_word(code) && !(is_inner_punctuation(code) && is_inner_punctuation(previous));
    } else if (std::exchange(in_word, true)) {
      append_lower_case_in_word(out, code, text);
    } else {
      append_title_case(out, code);
    }
    previous = code;
  }
  return out.view();
}

bool is_letter_or_digit(char32_t code) noexcept {
  const utf8proc_category_t category = category_of(code);
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) ||
         category == UTF8PROC_CATEGORY_ND;
}

bool is_white_space(char32_t code) noexcept {
  if (code < 0xA0) {
    return code == ' ' || (code >= '\t' && code <= '\r') || code == 0x85;
  }
  const utf8proc_category_t category = category_of(code);
  return category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP;
}

bool is_printable(char32_t code) noexcept {
  if (code < 0x80) {
    return code >= ' ' && code != 0x7F;
  }
  const utf8proc_category_t category = category_of(code);
  return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_SO;
}

std::string_view trim_white_space(std::string_view text) noexcept {
  const auto is_visible = [](char byte) { return byte > ' ' && byte < '\x7F'; };
  return !text.empty() && is_visible(text.front()) && is_visible(text.back())
             ? text
             : trim_characters(text, is_white_space);
}

}  // namespace reckon::detail
