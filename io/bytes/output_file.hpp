// Standard output, or a file that appears whole or not at all.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "bytes/compression.hpp"
#include "bytes/descriptor.hpp"
#include "bytes/temporary_file.hpp"

namespace reckon::io {

class OutputFile {
 public:
  /// "-" is standard output. A device or a pipe is written directly; a symbolic link is followed.
  /// A name that ends in .gz or .zst gets that compression.
  /// A receiver is given all that is written, and the file nothing.
  explicit OutputFile(const std::string& path, std::function<void(std::string_view)> receiver = {});

  /// Unbuffered. Throws OutputClosed if nobody reads any more.
  void write(std::string_view text);
  /// Gives a regular file its name. Without this call, the file of that name stays as it was.
  void commit();

  /// Ends an atomic file without giving it its name, and returns the path to read it back by.
  const std::string& abandon();

  /// For messages.
  const std::string& name() const { return name_; }
  /// Whether nothing is seen until commit().
  bool is_atomic() const { return temporary_.exists(); }
  bool is_terminal() const;
  /// Whether `path` is the regular file that this writes or will replace. "-" is standard input.
  bool is_same_file(const std::string& path) const;
  bool has_same_destination(const OutputFile& other) const;

 private:
  void open_replacement();
  void compress(std::string_view text, bool is_last);

  std::string name_;
  std::string destination_;
  TemporaryFile temporary_;
  Descriptor file_;
  std::unique_ptr<Compressor> compressor_;
  std::function<void(std::string_view)> receiver_;
  bool replaces_file_ = false;
};

}  // namespace reckon::io
