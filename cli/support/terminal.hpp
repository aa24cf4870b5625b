// Messages for people.
#pragma once

#include <string>
#include <string_view>

namespace reckon::cli {

enum class Severity { Error, Warning };

/// `text` in bold, if the descriptor is a terminal that wants colour.
std::string bold(int descriptor, std::string_view text);

/// Writes "PLACE: error: TEXT" to standard error. A last line of carets is coloured too.
void print_message(Severity severity, std::string_view text, std::string_view place = "reckon");

/// From now on, print_message() prints only errors.
void hide_warnings();

/// Writes to standard error, where a failure has nowhere to be reported.
void print_to_standard_error(std::string_view text);

/// Whether the descriptor is a terminal that takes escape sequences.
bool is_capable_terminal(int descriptor);

}  // namespace reckon::cli
