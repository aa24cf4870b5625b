#pragma once

#include <unistd.h>

#include <string>
#include <string_view>
#include <utility>

namespace reckon::io {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) noexcept : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  int get() const noexcept { return number_; }
  bool is_open() const noexcept { return number_ >= 0; }
  /// False, with errno set, if the system reports a late write error.
  bool close() noexcept { return !is_open() || ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

/// Throws OutputClosed if nobody reads any more, or a FileError that has `name` in it.
void write_all(int descriptor, std::string_view text, const std::string& name);

}  // namespace reckon::io
