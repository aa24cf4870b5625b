#include "playground/transcript.hpp"

#include <fmt/format.h>

#include "reckon/json.hpp"
#include "support/library.hpp"

namespace reckon::cli {
namespace {

constexpr std::size_t kMostOutputBytes = std::size_t{256} << 10;
constexpr std::size_t kMostBytecodeBytes = std::size_t{64} << 10;
constexpr std::size_t kMostMessageBytes = 2000;

/// A JSON string. An ellipsis shows a cut, which never falls inside a character.
std::string shortened_json(std::string_view text, std::size_t most) {
  if (text.size() <= most) {
    return to_json(text);
  }
  while (most > 0 && (text[most] & 0xC0) == 0x80) {
    --most;
  }
  const std::string start = std::string{text.substr(0, most)} + "…";
  return to_json(start);
}

std::string_view name_of(About about) {
  return about == About::Options ? "options" : about == About::Source ? "source" : "rows";
}

}  // namespace

bool Transcript::is_full() const { return output_bytes_ > kMostOutputBytes; }

void Transcript::add_output(std::string_view text) {
  if (is_full()) {
    throw OutputClosed{};
  }
  if (text.empty()) {
    return;
  }
  entries_.push_back(
      fmt::format(R"({{"text":{}}})", shortened_json(text, kMostOutputBytes - output_bytes_)));
  output_bytes_ += text.size();
  if (is_full()) {
    add_message({.is_error = false,
                 .about = About::Rows,
                 .text = fmt::format("the playground shows only the first {} KiB of the results",
                                     kMostOutputBytes >> 10)});
    throw OutputClosed{};
  }
}

void Transcript::add_message(const PageMessage& message) {
  std::string_view text = message.text;
  std::string place = message.line.empty() ? "" : R"(,"line":)" + message.line;
  if (const Diagnostic* diagnostic = message.diagnostic;
      diagnostic != nullptr && diagnostic->span.line > 0) {
    place += fmt::format(R"(,"offset":{},"length":{})", diagnostic->span.offset,
                         diagnostic->span.length);
    // The page marks the place itself, so it needs no excerpt.
    const std::size_t excerpt_bytes = diagnostic->report().size() - diagnostic->summary().size();
    text.remove_suffix(std::min(excerpt_bytes, text.size()));
  }
  entries_.push_back(fmt::format(
      R"({{"text":{},"severity":"{}","about":"{}"{}}})", shortened_json(text, kMostMessageBytes),
      message.is_error ? "error" : "warning", name_of(message.about), place));
}

void Transcript::set_bytecode(std::string_view listing) {
  members_ += R"(,"bytecode":)" + shortened_json(listing, kMostBytecodeBytes);
}

void Transcript::set_figure(std::string_view name, Value number) {
  members_ += fmt::format(R"(,"{}":{})", name, to_json(number));
}

std::string Transcript::json() const {
  return fmt::format(R"({{"entries":[{}]{}}})", join(entries_, ","), members_);
}

}  // namespace reckon::cli
