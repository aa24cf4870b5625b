#include "value/arena.hpp"

#include <algorithm>
#include <functional>

#ifdef RECKON_POISON_ARENA
#include <sanitizer/asan_interface.h>
#endif

#include "value/abort.hpp"

namespace reckon::detail {
namespace {

// Small enough for malloc's fastest path, which matters when compiling.
constexpr std::size_t kFirstChunkBytes = 1024;
constexpr std::size_t kLargestUsualChunkBytes = std::size_t{4} << 20;
// One huge row should not keep its memory for the rest of the run.
constexpr std::size_t kRetainedBytes = std::size_t{32} << 20;

}  // namespace

#ifdef RECKON_POISON_ARENA
void Arena::set_usable(void* memory, std::size_t bytes, bool usable) noexcept {
  if (usable) {
    ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
  } else {
    ASAN_POISON_MEMORY_REGION(memory, bytes);
  }
}
#endif

std::string_view Arena::copy(std::string_view text) {
  return {copy(std::span<const char>{text}).data(), text.size()};
}

std::string_view Arena::join_long(std::string_view left, std::string_view right) {
  const std::size_t size = left.size() + right.size();
  const bool continues = !left.empty() && left.data() + left.size() == spare_.begin;
  if (continues && right.size() <= spare_.size && size <= UINT32_MAX) {
    spare_.begin = std::copy(right.begin(), right.end(), spare_.begin);
    spare_.size -= right.size();
    return {left.data(), size};
  }
  const std::size_t room = continues && size < (limit_ - used()) / 4 && size < INT32_MAX ? size : 0;
  char* joined = allocate<char>(size + room);
  std::copy(right.begin(), right.end(), std::copy(left.begin(), left.end(), joined));
  if (continues || size >= spare_.size / 2) {
    spare_ = {joined + size, room, used()};
    needs_full_reset_ = true;
  }
  return {joined, size};
}

void Arena::set_limit(std::size_t limit) noexcept {
  limit_ = std::max(limit, used());
  enter(mark());
}

void Arena::require_room(std::size_t bytes) const {
  if (bytes > limit_ - used()) {
    abort_at_limit(Limit::MemoryBytes, limit_);
  }
}

void Arena::refuse_count(std::size_t count) const {
  require_room(count);
  throw Abort{ErrorKind::Limit,
              "over the limit of 4294967295 elements in one value, which is fixed"};
}

void Arena::grow(std::size_t bytes) {
  require_room(bytes);
  if (!chunks_.empty() && bytes <= chunks_[current_].size - mark().offset) {
    return;  // It fits exactly.
  }
  const std::size_t next = chunks_.empty() ? 0 : current_ + 1;
  if (next == chunks_.size() || chunks_[next].size < bytes) {
    const std::size_t usual = next == 0
                                  ? kFirstChunkBytes
                                  : std::min(chunks_[current_].size * 4, kLargestUsualChunkBytes);
    // The first chunk stays small, because reset() always keeps it.
    const bool fits = next > 0 || bytes <= usual;
    const std::size_t size = fits ? std::max(usual, bytes) : usual;
    Chunk chunk{std::make_unique_for_overwrite<char[]>(size), size};
    set_usable(chunk.memory.get(), size, false);
    chunks_.resize(std::max(chunks_.size(), next + 1));
    chunks_[next] = std::move(chunk);
    if (!fits) {
      enter({});
      grow(bytes);
      return;
    }
  }
  needs_full_reset_ |= next > 0;
  enter({next, 0, used()});
}

void Arena::enter(const Mark& place) noexcept {
  if (chunks_.empty()) {
    return;
  }
  const Chunk& chunk = chunks_[place.chunk];
  current_ = place.chunk;
  used_before_ = place.used - place.offset;
  begin_ = chunk.memory.get();
  cursor_ = begin_ + place.offset;
  end_ = begin_ + std::min(chunk.size, limit_ - used_before_);
}

void Arena::rewind(const Mark& mark) noexcept {
  if constexpr (kPoisons) {
    for (std::size_t index = mark.chunk; index <= current_ && index < chunks_.size(); ++index) {
      const std::size_t from = index == mark.chunk ? mark.offset : 0;
      const std::size_t to = index == current_ ? this->mark().offset : chunks_[index].size;
      set_usable(chunks_[index].memory.get() + from, to - from, false);
    }
  }
  if (spare_.used > mark.used) {
    spare_ = {};
  }
  enter(mark);
}

bool Arena::allocated_since(const Mark& mark, const void* address) const noexcept {
  const std::less<const void*> before;
  for (std::size_t index = mark.chunk; index <= current_ && index < chunks_.size(); ++index) {
    const char* memory = chunks_[index].memory.get();
    if (!before(address, memory + (index == mark.chunk ? mark.offset : 0)) &&
        before(address, memory + chunks_[index].size)) {
      return true;
    }
  }
  return false;
}

void Arena::reset_and_trim() noexcept {
  rewind({});
  needs_full_reset_ = false;
  std::size_t retained = 0;
  const auto excess = std::find_if(chunks_.begin(), chunks_.end(), [&](const Chunk& chunk) {
    retained += chunk.size;
    return retained > kRetainedBytes;
  });
  chunks_.erase(excess, chunks_.end());
}

}  // namespace reckon::detail
