#pragma once

#include <sys/types.h>

#include <atomic>
#include <string>

#include "bytes/descriptor.hpp"

namespace reckon::io {

/// The name of a file that is removed unless it is renamed. See also remove_temporary_files().
class TemporaryFile {
 public:
  TemporaryFile() = default;
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  /// Creates the file in `folder`. The descriptor is not open, and errno is set, on failure.
  Descriptor create(const std::string& folder, mode_t mode);
  bool exists() const { return exists_; }
  const std::string& path() const { return path_; }
  /// False, with errno set, on failure.
  bool rename_to(const std::string& path);

 private:
  void forget();

  std::string path_;
  bool exists_ = false;
  std::atomic<const char*>* registration_ = nullptr;
};

/// A file without a name in the system's folder for temporary files. Throws FileError.
Descriptor create_scratch_file();

}  // namespace reckon::io
