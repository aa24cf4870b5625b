// Memory that is handed out by moving a pointer and taken back all at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "value/short_text.hpp"

#if defined(__SANITIZE_ADDRESS__)
#define RECKON_POISON_ARENA
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define RECKON_POISON_ARENA
#endif
#endif

namespace reckon::detail {

class Context;

/// Throws Abort when the bytes in use would pass its limit. It runs no destructors.
class Arena {
 public:
  struct Mark {
    std::size_t chunk = 0;
    std::size_t offset = 0;
    std::size_t used = 0;
  };

  /// Below this, join() copies the left side again, which is cheaper than keeping room behind it.
  static constexpr std::size_t kLongJoinBytes = 128;

  explicit Arena(std::size_t limit = SIZE_MAX) noexcept : limit_(limit) {}
  Arena(const Arena&) = delete;  // Growable containers remember their arena's address.
  Arena& operator=(const Arena&) = delete;
  ~Arena() = default;

  /// Uninitialised room for `count` objects.
  template <class Object>
  Object* allocate(std::size_t count) {
    static_assert(std::is_trivially_destructible_v<Object> && alignof(Object) <= kAlignment);
    if (count > UINT32_MAX) [[unlikely]] {
      refuse_count(count);
    }
    if (!has_room<Object>(count)) [[unlikely]] {
      grow(bytes_for<Object>(count));
    }
    return take<Object>(count);
  }

  /// Whether allocate() would be sure neither to throw nor to call anything.
  template <class Object>
  bool has_room(std::size_t count) const noexcept {
    return bytes_for<Object>(count) < static_cast<std::size_t>(end_ - cursor_);
  }
  /// allocate(), where has_room() holds.
  template <class Object>
  Object* take(std::size_t count) noexcept {
    const std::size_t bytes = bytes_for<Object>(count);
    void* memory = cursor_;
    cursor_ += bytes;
    set_usable(memory, bytes, true);
    return static_cast<Object*>(memory);
  }

  template <class Object, class... Arguments>
  Object* create(Arguments&&... arguments) {
    return new (allocate<Object>(1)) Object{std::forward<Arguments>(arguments)...};
  }

  template <class Object>
  std::span<Object> copy(std::span<const Object> objects) {
    auto* copies = allocate<Object>(objects.size());
    std::uninitialized_copy(objects.begin(), objects.end(), copies);
    return {copies, objects.size()};
  }
  std::string_view copy(std::string_view text);

  /// Appending again and again to the last result takes linear time in all.
  [[gnu::always_inline]] std::string_view join(std::string_view left, std::string_view right) {
    const std::size_t size = left.size() + right.size();
    if (size >= kLongJoinBytes) [[unlikely]] {
      return join_long(left, right);
    }
    char* joined = allocate<char>(size);
    copy_text(joined, left);
    copy_text(joined + left.size(), right);
    return {joined, size};
  }

  std::size_t used() const noexcept {
    return used_before_ + static_cast<std::size_t>(cursor_ - begin_);
  }
  std::size_t limit() const noexcept { return limit_; }
  void set_limit(std::size_t limit) noexcept;
  /// Throws Abort unless `bytes` more would fit. For memory that is taken elsewhere.
  void require_room(std::size_t bytes) const;

  Mark mark() const noexcept {
    return {current_, static_cast<std::size_t>(cursor_ - begin_), used()};
  }
  /// Frees all that was allocated since the mark.
  void rewind(const Mark& mark) noexcept;
  bool allocated_since(const Mark& mark, const void* address) const noexcept;

  /// Frees everything, but keeps enough memory that the next row asks the heap for none.
  void reset() noexcept {
    if (resets_simply()) [[likely]] {
      cursor_ = begin_;
    } else {
      reset_and_trim();
    }
  }
  /// Whether reset() only has to move a pointer.
  bool resets_simply() const noexcept { return !needs_full_reset_ && !kPoisons; }

  /// Building an object takes time for each byte of its keys, however little memory it takes. Code
  /// that builds one has only the arena, so that passes the charge on to the row's context.
  void set_payer(Context& context) noexcept { payer_ = &context; }
  Context* payer() const noexcept { return payer_; }

  /// A number that this arena has not given before, and never 0.
  std::uint64_t new_stamp() noexcept { return ++stamps_; }

 private:
  static constexpr std::size_t kAlignment = 8;

  struct Chunk {
    std::unique_ptr<char[]> memory;
    std::size_t size = 0;
  };
  /// Unused bytes behind the last result of join().
  struct Spare {
    char* begin = nullptr;
    std::size_t size = 0;
    std::size_t used = 0;  // Of the arena, when it was made.
  };

#ifdef RECKON_POISON_ARENA
  static constexpr bool kPoisons = true;
  static void set_usable(void* memory, std::size_t bytes, bool usable) noexcept;
#else
  static constexpr bool kPoisons = false;
  static void set_usable(void* /*memory*/, std::size_t /*bytes*/, bool /*usable*/) noexcept {}
#endif

  template <class Object>
  static constexpr std::size_t bytes_for(std::size_t count) noexcept {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): arrays of pointers are meant too
    return (count * sizeof(Object) + kAlignment - 1) & ~(kAlignment - 1);
  }

  [[noreturn]] void refuse_count(std::size_t count) const;
  std::string_view join_long(std::string_view left, std::string_view right);
  void grow(std::size_t bytes);
  void enter(const Mark& place) noexcept;
  void reset_and_trim() noexcept;

  char* cursor_ = nullptr;
  char* end_ = nullptr;  // The chunk's end, or where the limit is reached if that is sooner.
  char* begin_ = nullptr;
  std::size_t current_ = 0;
  std::size_t used_before_ = 0;
  std::size_t limit_;
  std::uint64_t stamps_ = 0;
  bool needs_full_reset_ = false;  // It has left its first chunk, or has a Spare.
  Context* payer_ = nullptr;
  Spare spare_;
  std::vector<Chunk> chunks_;
};

}  // namespace reckon::detail
