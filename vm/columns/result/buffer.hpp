// Memory for results and for the kernels' registers.
#pragma once

#include <cstddef>
#include <utility>

namespace reckon::detail::columns {

/// Aligned to a cache line and padded to a whole one.
class Buffer {
 public:
  static constexpr std::size_t kAlignment = 64;

  Buffer() = default;
  /// Uninitialised. Throws std::bad_alloc.
  explicit Buffer(std::size_t bytes);
  static Buffer zeroed(std::size_t bytes);

  Buffer(Buffer&& other) noexcept : data_(std::exchange(other.data_, nullptr)) {}
  Buffer& operator=(Buffer&& other) noexcept {
    std::swap(data_, other.data_);
    return *this;
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() {
    if (data_ != nullptr) {
      release(data_);
    }
  }

  explicit operator bool() const noexcept { return data_ != nullptr; }
  template <class Element>
  Element* as() const noexcept {
    return static_cast<Element*>(data_);
  }

 private:
  static void release(void* data) noexcept;

  void* data_ = nullptr;
};

/// As memcpy, for memory that is not read again soon. An ordinary store first fetches its line from
/// memory, which nearly doubles the time that a large result takes.
void copy_past_cache(char* to, const char* from, std::size_t count) noexcept;
/// Until a thread has called this, others may not see what it has copied past the cache. It waits
/// for the memory, so it is not for each copy.
void finish_copies_past_cache() noexcept;

}  // namespace reckon::detail::columns
