// Turning other encodings into UTF-8.
#pragma once

#include <iconv.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace reckon::io {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

/// "UTF-16LE" or the like, if a byte-order mark or the zero bytes at a file's start show it.
std::optional<std::string> detect_wide_encoding(std::string_view start);

/// Converts a stream to UTF-8, piece by piece.
class Decoder {
 public:
  /// Throws a usage failure for an encoding that the system does not know.
  explicit Decoder(const std::string& encoding);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Moves all whole characters from `bytes` to `text`. False if it stopped at an invalid one.
  bool decode(std::string& bytes, std::string& text);

 private:
  iconv_t converter_;
};

bool is_utf8(std::string_view text);
/// Each byte that is no part of a character becomes U+FFFD.
std::string with_bad_bytes_replaced(std::string_view text);

/// Appends `text`, reading the lines that are not UTF-8 as Windows-1252. Returns the index of the
/// first line that does not look Western either, and so is probably in another code page.
std::optional<std::size_t> append_as_utf8(std::string& out, std::string_view text);

}  // namespace reckon::io
