// Sixteen bytes at a time, with the vectors that every processor has.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace reckon::detail {

using ByteVector = unsigned char __attribute__((vector_size(16)));

[[gnu::always_inline]] inline ByteVector load_bytes(const char* at) {
  ByteVector bytes;
  std::memcpy(&bytes, at, sizeof bytes);
  return bytes;
}

/// A bit for each lane of a comparison's result, the first lane lowest.
template <class Lanes>
[[gnu::always_inline]] inline std::uint32_t lane_bits(Lanes lanes) {
#ifdef __SSE2__
  return static_cast<std::uint32_t>(_mm_movemask_epi8(std::bit_cast<__m128i>(lanes)));
#else
  // The product gathers the top bits of a word's bytes in its top byte.
  const auto gather = [](std::uint64_t word) {
    return static_cast<std::uint32_t>((word & 0x8080'8080'8080'8080) * 0x0002'0408'1020'4081 >>
                                      56U);
  };
  const auto words = std::bit_cast<std::array<std::uint64_t, 2> >(lanes);
  return gather(words[0]) | gather(words[1]) << 8U;
#endif
}

}  // namespace reckon::detail
