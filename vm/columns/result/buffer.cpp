// The first touch of fresh memory costs more than most programs do. So a large buffer asks for huge
// pages, and the last few that were freed are kept for the next results.
#include "columns/result/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace reckon::detail::columns {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
constexpr std::size_t kSmallestKept = std::size_t{256} << 10;
constexpr std::size_t kMostKeptBytes = std::size_t{128} << 20;

/// Stands just before the data.
struct Header {
  void* allocation;
  std::size_t bytes;
};

// No lock, which a fork could leave held.
std::array<std::atomic<void*>, 32> kept{};
std::atomic<std::size_t> kept_bytes{0};
std::atomic<std::size_t> next_place{0};

Header& header_of(void* data) noexcept { return static_cast<Header*>(data)[-1]; }

void free_data(void* data) noexcept {
  if (data != nullptr) {
    std::free(header_of(data).allocation);
  }
}

void drop_kept(void* data) noexcept {
  kept_bytes -= data == nullptr ? 0 : header_of(data).bytes;
  free_data(data);
}

/// The oldest buffers make room.
void keep(void* data) noexcept {
  kept_bytes += header_of(data).bytes;
  const std::size_t place = next_place++;
  drop_kept(kept[place % kept.size()].exchange(data));
  for (std::size_t later = 1; later < kept.size() && kept_bytes > kMostKeptBytes; ++later) {
    drop_kept(kept[(place + later) % kept.size()].exchange(nullptr));
  }
}

/// The smallest that fits, which leaves the larger ones for the result's other parts. Of equals it
/// takes the newest, which is the likeliest to be in the cache.
void* take_kept(std::size_t bytes) noexcept {
  void* best = nullptr;
  std::size_t best_bytes = 2 * bytes + 1;
  const std::size_t end = next_place;
  for (std::size_t age = 1; age <= kept.size() && best_bytes != bytes; ++age) {
    std::atomic<void*>& place = kept[(end - age) % kept.size()];
    void* data = place.load() == nullptr ? nullptr : place.exchange(nullptr);
    if (data == nullptr) {
      continue;
    }
    if (header_of(data).bytes >= bytes && header_of(data).bytes < best_bytes) {
      best_bytes = header_of(data).bytes;
      std::swap(best, data);
    }
    drop_kept(place.exchange(data));
  }
  kept_bytes -= best == nullptr ? 0 : best_bytes;
  return best;
}

}  // namespace

Buffer::Buffer(std::size_t bytes) {
  if (bytes > SIZE_MAX / 2) {
    throw std::bad_alloc{};
  }
  bytes = (bytes + kAlignment - 1) & ~(kAlignment - 1);
  // Small pages are slow to touch first and to look up, so a little padding is worth a huge one.
  if (const std::size_t padding = (0 - bytes) % kHugePageBytes; padding <= bytes / 8) {
    bytes += padding;
  }
  data_ = bytes >= kSmallestKept ? take_kept(bytes) : nullptr;
  if (data_ != nullptr) {
    return;
  }
  const bool is_huge = bytes >= kHugePageBytes;
  const std::size_t alignment = is_huge ? kHugePageBytes : kAlignment;
  auto* allocation = static_cast<char*>(std::malloc(sizeof(Header) + alignment + bytes));
  if (allocation == nullptr) {
    throw std::bad_alloc{};
  }
  char* start = allocation + sizeof(Header);
  data_ = start + ((0 - reinterpret_cast<std::uintptr_t>(start)) & (alignment - 1));
  header_of(data_) = {allocation, bytes};
#ifdef MADV_HUGEPAGE
  if (is_huge) {
    madvise(data_, bytes, MADV_HUGEPAGE);  // Only advice, so a refusal changes nothing.
  }
#endif
}

Buffer Buffer::zeroed(std::size_t bytes) {
  Buffer buffer{bytes};
  std::memset(buffer.data_, 0, (bytes + kAlignment - 1) & ~(kAlignment - 1));
  return buffer;
}

void Buffer::release(void* data) noexcept {
  const std::size_t bytes = header_of(data).bytes;
  bytes >= kSmallestKept&& bytes <= kMostKeptBytes ? keep(data) : free_data(data);
}

void copy_past_cache(char* to, const char* from, std::size_t count) noexcept {
  std::size_t done = 0;
#ifdef __SSE2__
  constexpr std::size_t kLine = Buffer::kAlignment;
  constexpr std::size_t kFetchedAhead = 2048;
  done = std::min(count, (0 - reinterpret_cast<std::uintptr_t>(to)) % kLine);
  std::memcpy(to, from, done);
  for (; done + kLine <= count; done += kLine) {
    __builtin_prefetch(from + done + kFetchedAhead);
#pragma GCC unroll 4
    for (std::size_t part = 0; part < kLine; part += sizeof(__m128i)) {
      _mm_stream_si128(reinterpret_cast<__m128i*>(to + done + part),
                       _mm_loadu_si128(reinterpret_cast<const __m128i*>(from + done + part)));
    }
  }
#endif
  std::memcpy(to + done, from + done, count - done);
}

void finish_copies_past_cache() noexcept {
#ifdef __SSE2__
  _mm_sfence();
#endif
}

}  // namespace reckon::detail::columns
