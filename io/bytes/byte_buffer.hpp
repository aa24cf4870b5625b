#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <span>
#include <string_view>

namespace reckon::io {

/// Bytes to read or write into. Unlike a string it grows without clearing, and when large without
/// copying. Its margins let a scanner load whole vectors near either end.
class ByteBuffer {
 public:
  /// How many bytes can be read before the first and, after end_with_zeros(), behind the last.
  static constexpr std::size_t kMargin = 64;

  /// Takes back what was appended during its life, unless keep() is reached.
  class Undo {
   public:
    explicit Undo(ByteBuffer& buffer) noexcept : buffer_(&buffer), size_(buffer.size()) {}
    Undo(const Undo&) = delete;
    Undo& operator=(const Undo&) = delete;
    ~Undo() {
      if (buffer_ != nullptr) {
        buffer_->resize(size_);
      }
    }
    void keep() noexcept { buffer_ = nullptr; }

   private:
    ByteBuffer* buffer_;
    std::size_t size_;
  };

  ByteBuffer() { grow(0); }

  std::string_view view() const noexcept { return {data(), size_}; }
  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }

  /// Room for `count` more bytes. Call resize() for those that were filled.
  std::span<char> room(std::size_t count) {
    if (size_ + count > capacity_) [[unlikely]] {
      grow(size_ + count);
    }
    return {data() + size_, count};
  }
  void resize(std::size_t size) noexcept { size_ = size; }
  void clear() noexcept { size_ = 0; }
  void assign(std::string_view text) {
    clear();
    *this += text;
  }
  void operator+=(char byte) { *extend(1) = byte; }
  [[gnu::always_inline]] void operator+=(std::string_view text) { copy(text, extend(text.size())); }
  /// For text that lies in another ByteBuffer. The margins let one copy of a fixed width serve all
  /// short sizes, which spares cells of random sizes a mispredicted branch.
  [[gnu::always_inline]] void append_from_buffer(std::string_view text) {
    constexpr std::size_t kWidth = kMargin / 2;
    char* const to = extend(text.size());
    if (text.size() <= kWidth) {
      std::memcpy(to, text.data(), kWidth);
    } else {
      std::memcpy(to, text.data(), text.size());
    }
  }
  void end_with_zeros() noexcept { std::memset(data() + size_, 0, kMargin); }

 private:
  struct Free {
    void operator()(char* bytes) const noexcept { std::free(bytes); }
  };

  char* data() const noexcept { return bytes_.get() + kMargin; }
  /// Gives the place of `count` new bytes. The size is set before they are stored, since the
  /// compiler would afterwards have to load it again.
  [[gnu::always_inline]] char* extend(std::size_t count) {
    char* const place = room(count).data();
    size_ += count;
    return place;
  }

  template <std::size_t kWidth>
  [[gnu::always_inline]] static void copy_ends(std::string_view text, char* to) noexcept {
    std::memcpy(to, text.data(), kWidth);
    std::memcpy(to + text.size() - kWidth, text.data() + text.size() - kWidth, kWidth);
  }
  /// Most pieces are a few bytes long, and for those a call costs more than the work.
  [[gnu::always_inline]] static void copy(std::string_view text, char* to) noexcept {
    if (text.size() > 16) {
      std::memcpy(to, text.data(), text.size());
    } else if (text.size() >= 8) {
      copy_ends<8>(text, to);
    } else if (text.size() >= 4) {
      copy_ends<4>(text, to);
    } else if (!text.empty()) {
      to[text.size() / 2] = text[text.size() / 2];
      copy_ends<1>(text, to);
    }
  }

  [[gnu::noinline]] void grow(std::size_t needed) {
    constexpr std::size_t kLeastStep = 256;
    const std::size_t capacity = needed + std::max(needed / 8, kLeastStep);
    char* grown = static_cast<char*>(std::realloc(bytes_.get(), capacity + 2 * kMargin));
    if (grown == nullptr) {
      throw std::bad_alloc();
    }
    static_cast<void>(bytes_.release());  // NOLINT(bugprone-unused-return-value): realloc has it.
    bytes_.reset(grown);
    std::memset(grown, 0, kMargin);
    capacity_ = capacity;
  }

  std::unique_ptr<char, Free> bytes_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace reckon::io
