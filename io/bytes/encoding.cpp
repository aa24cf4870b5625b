#include "bytes/encoding.hpp"

#include <simdjson.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"
#include "value/utf8.hpp"

namespace reckon::io {
namespace {

using namespace std::string_view_literals;

/// The UTF-8 for each byte above 127. Empty for the five that Windows-1252 leaves out.
const std::array<std::string, 128>& windows_1252() {
  static const std::array<std::string, 128> table = [] {
    std::array<std::string, 128> characters;
    Decoder decoder{"WINDOWS-1252"};
    for (std::size_t index = 0; index < characters.size(); ++index) {
      std::string byte(1, static_cast<char>(0x80 + index));
      decoder.decode(byte, characters[index]);
    }
    return characters;
  }();
  return table;
}

bool is_mostly_utf8(std::string_view line) {
  std::ptrdiff_t balance = 0;
  while (!line.empty()) {
    const detail::Character character = detail::first_character(line);
    balance += character.size > 1 ? 1 : character.valid ? 0 : -1;
    line.remove_prefix(character.size);
  }
  return balance > 0;
}

/// Returns whether the line looks Western: there, few characters beyond ASCII stand side by side.
bool append_legacy_line(std::string& out, std::string_view line) {
  constexpr int kLongestWesternRun = 3;
  const bool mostly_utf8 = is_mostly_utf8(line);
  const char* end = line.data() + line.size();
  bool western = true;
  int run = 0;
  for (const char* at = line.data(); at != end;) {
    const auto byte = static_cast<unsigned char>(*at);
    const detail::Character found = detail::first_character({at, end});
    std::size_t length = found.valid ? found.size : 0;
    // Windows-1252 can be valid UTF-8 by chance, as ß before a closing quote is. That hardly
    // happens with the leads of Latin letters and punctuation, so those are trusted in any line.
    if (byte >= 0x80 && !mostly_utf8 && byte != 0xC2 && byte != 0xC3 && byte != 0xE2) {
      length = 0;
    }
    if (length > 0) {
      out.append(at, length);
      at += length;
      run = byte < 0x80 ? 0 : run + 1;
      continue;
    }
    const std::string& character = windows_1252()[byte - 0x80];
    western = western && !character.empty() && ++run <= kLongestWesternRun;
    if (character.empty()) {
      detail::append_character(out, byte);
    }
    out += character;
    ++at;
  }
  return western;
}

}  // namespace

std::optional<std::string> detect_wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) {
    return "UTF-32LE";
  }
  if (start.starts_with("\0\0\xFE\xFF"sv)) {
    return "UTF-32BE";
  }
  const auto zeros_at = [&](std::size_t odd) {
    return start.size() >= 4 && start[odd] == 0 && start[odd + 2] == 0 && start[1 - odd] != 0 &&
           start[3 - odd] != 0;
  };
  if (start.starts_with("\xFF\xFE") || zeros_at(1)) {
    return "UTF-16LE";
  }
  if (start.starts_with("\xFE\xFF") || zeros_at(0)) {
    return "UTF-16BE";
  }
  return std::nullopt;
}

Decoder::Decoder(const std::string& encoding) : converter_(iconv_open("UTF-8", encoding.c_str())) {
  if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
    throw_usage("unknown encoding " + quote(encoding) + "; `iconv -l` lists the known ones");
  }
}

Decoder::~Decoder() { iconv_close(converter_); }

bool Decoder::decode(std::string& bytes, std::string& text) {
  char* from = bytes.data();
  std::size_t left = bytes.size();
  int error = E2BIG;
  while (error == E2BIG) {
    std::size_t room = 2 * left + 16;
    text.resize(text.size() + room);
    char* to = text.data() + text.size() - room;
    error = iconv(converter_, &from, &left, &to, &room) == static_cast<std::size_t>(-1) ? errno : 0;
    text.resize(text.size() - room);
  }
  bytes.erase(0, bytes.size() - left);
  return error != EILSEQ;
}

bool is_utf8(std::string_view text) { return simdjson::validate_utf8(text.data(), text.size()); }

std::string with_bad_bytes_replaced(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const detail::Character character = detail::first_character(text);
    detail::append_character(valid, character.code);
    text.remove_prefix(character.size);
  }
  return valid;
}

std::optional<std::size_t> append_as_utf8(std::string& out, std::string_view text) {
  std::optional<std::size_t> doubtful;
  for (std::size_t index = 0; !text.empty(); ++index) {
    const char* start = text.data();
    take_line(text);
    const std::string_view line{start, text.data()};
    if (is_utf8(line)) {
      out += line;
    } else if (!append_legacy_line(out, line) && !doubtful) {
      doubtful = index;
    }
  }
  return doubtful;
}

}  // namespace reckon::io
