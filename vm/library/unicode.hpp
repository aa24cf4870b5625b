// Letter case and white space, as Unicode defines them and whatever the locale.
#pragma once

#include <string_view>

#include "value/arena.hpp"

namespace reckon::detail {

/// Maps one character to one character, so `ß` has no capital. A bad byte becomes U+FFFD.
std::string_view to_lower_case(Arena& arena, std::string_view text);
std::string_view to_upper_case(Arena& arena, std::string_view text);

enum class Letters : bool { Lower, Upper };
/// Writes what those give to `out`, if each character keeps its size. False if one does not.
bool change_case_in_step(std::string_view text, Letters letters, char* out) noexcept;

/// Gives each word's first letter its title case, and the others their lower case. As in Unicode's
/// rules for words, an apostrophe, period, colon, digit or underscore does not start a new one.
std::string_view to_title_case(Arena& arena, std::string_view text);

bool is_letter_or_digit(char32_t code) noexcept;
bool is_white_space(char32_t code) noexcept;
/// A letter, mark, number, punctuation or symbol, or the ASCII space.
bool is_printable(char32_t code) noexcept;

std::string_view trim_white_space(std::string_view text) noexcept;

}  // namespace reckon::detail
