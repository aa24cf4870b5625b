// gzip and zstd, as streams.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace reckon::io {

/// How much is read, converted or compressed at a time.
inline constexpr std::size_t kPieceBytes = std::size_t{64} << 10;

class Decompressor {
 public:
  virtual ~Decompressor() = default;
  /// Takes bytes off the front of `input`, and returns how many it has put into `output`. Several
  /// streams may follow each other. Throws FileError for damaged data.
  virtual std::size_t decompress(std::string_view& input, std::span<char> output) = 0;
  /// Call it at the end of the input. Throws FileError if that is inside a stream.
  virtual void finish() const = 0;
};

/// Null unless a file's first bytes show a compression. `name` is for messages.
std::unique_ptr<Decompressor> make_decompressor(std::string_view start, const std::string& name);

class Compressor {
 public:
  using Write = std::function<void(std::string_view)>;

  virtual ~Compressor() = default;
  virtual void compress(std::string_view text, bool is_last, const Write& write) = 0;
};

/// Null unless the name ends in .gz or .zst.
std::unique_ptr<Compressor> make_compressor(std::string_view name);

/// The name without the extension of a compression.
std::string_view uncompressed_name(std::string_view name);

}  // namespace reckon::io
