// A file, a pipe or a text in memory, read as UTF-8 without a byte-order mark.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bytes/byte_source.hpp"
#include "bytes/encoding.hpp"

namespace reckon::io {

class InputFile {
 public:
  /// Without an encoding, UTF-16 and UTF-32 are recognised.
  explicit InputFile(ByteSource& bytes, const std::string& encoding = "");

  /// For messages. It may be empty for a text in memory.
  const std::string& name() const { return bytes_.name(); }
  /// Whether the file began with a byte-order mark, or is being converted.
  bool is_marked() const { return marked_ || decoder_.has_value(); }

  /// The start of the text, without consuming it. On a pipe it waits for `lines` lines that are not
  /// blank, and then takes what else arrives within `patience`.
  std::string_view sample(std::size_t lines, std::chrono::milliseconds patience);
  /// Whether the last sample is all of the text.
  bool sample_is_whole() const { return at_end_; }
  bool sample_is_full() const { return text_.size() >= sample_bytes_; }
  /// Lets the next sample be longer. False once it is 16 MiB.
  bool enlarge_sample();
  /// Consumes the first bytes of the sample.
  void skip(std::size_t count) { text_.erase(0, count); }

  /// Waits for at least one byte. Zero at the end.
  std::size_t read(std::span<char> into);
  /// Whether read() would return within `patience`.
  bool is_ready(std::chrono::milliseconds patience) const {
    return !text_.empty() || bytes_.is_ready(patience);
  }

 private:
  void read_more();

  ByteSource& bytes_;
  std::string encoding_;
  std::optional<Decoder> decoder_;
  std::string undecoded_;
  std::size_t encoded_bytes_ = 0;
  std::string text_;  // Read ahead of read().
  std::size_t sample_bytes_ = std::size_t{256} << 10;
  bool marked_ = false;
  bool damaged_ = false;
  bool at_end_ = false;
};

}  // namespace reckon::io
