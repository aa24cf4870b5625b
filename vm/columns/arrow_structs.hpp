// Owning the structs of Arrow's C interface, and reading its streams.
#pragma once

#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include "reckon/arrow.h"

namespace reckon::detail::columns {

/// A struct that is released with its owner.
template <class Struct>
struct Owned : Struct {
  Owned() noexcept : Struct{} {}
  /// Takes the struct over, and marks the original released.
  explicit Owned(Struct& original) noexcept : Struct{original} { original.release = nullptr; }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() {
    if (this->release != nullptr) {
      this->release(this);
    }
  }
};

/// After a failure, what the stream has written to `filled` is not the consumer's to release.
template <class Struct>
void check_read(ArrowArrayStream& stream, int status, Struct& filled) {
  if (status != 0) {
    filled.release = nullptr;
    const char* message = stream.get_last_error(&stream);
    throw std::runtime_error{
        "cannot read the Arrow stream: " +
        (message != nullptr ? std::string{message} : std::generic_category().message(status))};
  }
}

inline void read_schema(ArrowArrayStream& stream, ArrowSchema& schema) {
  if (stream.release == nullptr) {
    throw std::invalid_argument{"the Arrow stream has been released"};
  }
  check_read(stream, stream.get_schema(&stream, &schema), schema);
}

/// False at the end of the stream.
inline bool read_batch(ArrowArrayStream& stream, ArrowArray& batch) {
  check_read(stream, stream.get_next(&stream, &batch), batch);
  return batch.release != nullptr;
}

}  // namespace reckon::detail::columns
