// The bytes of a file or a pipe, decompressed if their start shows gzip or zstd.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bytes/compression.hpp"
#include "bytes/descriptor.hpp"

namespace reckon::io {

class ByteSource {
 public:
  /// "-" is standard input.
  explicit ByteSource(const std::string& path);
  static ByteSource in_memory(std::string content, std::string name);

  const std::string& name() const { return name_; }
  /// Of the file as it is stored. Known for regular files only.
  std::optional<std::uint64_t> size() const { return size_; }
  std::uint64_t bytes_read() const { return bytes_read_; }
  /// The first few bytes, which tell the formats and the encodings apart. Valid until read().
  std::string_view start() const { return ahead_; }

  /// Waits for at least one byte. Zero at the end.
  std::size_t read(std::span<char> into);
  /// Whether read() would return within `patience`.
  bool is_ready(std::chrono::milliseconds patience) const;
  /// Whether nothing arrives on a pipe within `patience`. Any thread may call it.
  bool is_idle(std::chrono::milliseconds patience) const;
  /// Makes the input end now, even for a read() that waits. Any thread may call it.
  void interrupt() const;

  /// All of the bytes, in a file that can be read at any place. Call it in place of read().
  Descriptor as_regular_file();

 private:
  ByteSource() = default;
  void read_start();
  std::size_t read_stored(std::span<char> into);
  std::size_t read_decompressed(std::span<char> into);

  std::string name_;
  Descriptor file_;
  Descriptor interrupt_reader_;
  Descriptor interrupt_writer_;
  std::optional<std::uint64_t> size_;
  std::uint64_t bytes_read_ = 0;
  std::string ahead_;  // What start() shows, and read() has yet to give.
  std::size_t ahead_given_ = 0;
  std::unique_ptr<Decompressor> decompressor_;
  std::string compressed_;
  std::size_t compressed_used_ = 0;
  bool may_hold_output_ = false;
  bool at_end_ = false;
};

}  // namespace reckon::io
