// Finds any of a few bytes, many positions at a time, with the vectors that every processor has.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "simd/bytes.hpp"
#include "value/short_text.hpp"

namespace reckon::io {

using detail::ByteVector;
using detail::lane_bits;
using detail::load_bytes;

inline constexpr std::ptrdiff_t kSearchWidth = 32;

/// Bit i is set if `test` holds for `at[i]`. It reads kSearchWidth bytes.
template <class Test>
[[gnu::always_inline]] inline std::uint32_t test_bytes(const char* at, Test test) {
  return lane_bits(test(load_bytes(at))) | lane_bits(test(load_bytes(at + 16))) << 16U;
}

/// Bit i is set if `at[i]` is one of `wanted`. Looks at kSearchWidth bytes, but never at `end` or
/// beyond.
template <typename... Bytes>
[[gnu::always_inline]] inline std::uint32_t match_bytes(const char* at, const char* end,
                                                        Bytes... wanted) {
  if (end - at >= kSearchWidth) [[likely]] {
    return test_bytes(at, [&](ByteVector bytes) {
      return ((bytes == static_cast<unsigned char>(wanted)) | ...);
    });
  }
  std::uint32_t matches = 0;
  for (std::ptrdiff_t index = 0; index < end - at; ++index) {
    matches |= static_cast<std::uint32_t>(((at[index] == wanted) || ...)) << index;
  }
  return matches;
}

/// Whether `test` holds for any byte of a text that is not empty. Loads that overlap cover any
/// size, so it reads nothing outside.
template <class Test>
[[gnu::always_inline]] inline bool has_byte(std::string_view text, Test test) {
  const char* at = text.data();
  const char* end = at + text.size();
  if (text.size() >= sizeof(ByteVector)) {
    auto found = test(load_bytes(end - sizeof(ByteVector)));
    for (; end - at > 16; at += sizeof(ByteVector)) {
      found |= test(load_bytes(at));
    }
    return lane_bits(found) != 0;
  }
  using detail::load_word;
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  if (text.size() >= 8) {
    low = load_word<std::uint64_t>(at);
    high = load_word<std::uint64_t>(end - 8);
  } else if (text.size() >= 4) {
    low = high = load_word<std::uint32_t>(at) | std::uint64_t{load_word<std::uint32_t>(end - 4)}
                                                    << 32U;
  } else {
    const auto byte = [&](std::size_t index) {
      return std::uint64_t{static_cast<unsigned char>(at[index])};
    };
    low = high = (byte(0) * 0x0101 | byte(text.size() / 2) << 16U | byte(text.size() - 1) << 24U) *
                 0x1'0000'0001;
  }
  using Words = std::uint64_t __attribute__((vector_size(16)));
  return lane_bits(test(std::bit_cast<ByteVector>(Words{low, high}))) != 0;
}

/// The first of the bytes `wanted`, or `end`.
template <typename... Bytes>
[[gnu::always_inline]] inline const char* find_any(const char* at, const char* end,
                                                   Bytes... wanted) {
  for (;; at += kSearchWidth) {
    if (const std::uint32_t matches = match_bytes(at, end, wanted...)) {
      return at + std::countr_zero(matches);
    }
    if (end - at <= kSearchWidth) {
      return end;
    }
  }
}

}  // namespace reckon::io
