#include "support/terminal.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>

namespace reckon::cli {
namespace {

bool shows_warnings = true;

std::string paint(int descriptor, std::string_view code, std::string_view text) {
  const char* no_colour = std::getenv("NO_COLOR");
  if ((no_colour != nullptr && *no_colour != '\0') || !is_capable_terminal(descriptor)) {
    return std::string(text);
  }
  return "\x1b[" + std::string(code) + "m" + std::string(text) + "\x1b[0m";
}

}  // namespace

bool is_capable_terminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::string bold(int descriptor, std::string_view text) { return paint(descriptor, "1", text); }

void hide_warnings() { shows_warnings = false; }

void print_message(Severity severity, std::string_view text, std::string_view place) {
  const bool is_error = severity == Severity::Error;
  if (!is_error && !shows_warnings) {
    return;
  }
  const std::string_view colour = is_error ? "1;31" : "1;35";
  while (text.ends_with('\n')) {
    text.remove_suffix(1);
  }
  const std::size_t last_line = text.rfind('\n');
  const std::size_t carets = text.find_last_not_of("^~") + 1;
  const bool has_carets = last_line != std::string_view::npos && carets < text.size();

  std::string message = bold(STDERR_FILENO, std::string(place) + ":") + " ";
  message += paint(STDERR_FILENO, colour, is_error ? "error:" : "warning:") + " ";
  message += has_carets ? text.substr(0, carets) : text;
  message += has_carets ? paint(STDERR_FILENO, colour, text.substr(carets)) : "";
  print_to_standard_error(message + "\n");
}

void print_to_standard_error(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

}  // namespace reckon::cli
