#include "library/block_search.hpp"

#include "simd/bytes.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {
namespace {

// A longer part might be compared at most places of a text, which would take quadratic time.
constexpr std::size_t kLongestPart = 64;
constexpr std::size_t kPlacesPerTurn = 64;
constexpr std::size_t kFetchedAhead = 2048;  // Bytes.

/// Where the part next begins, or else `end`. It is compared only where both of its ends match.
const char* find_next(const char* place, const char* end, std::string_view part) noexcept {
  const std::size_t last = part.size() - 1;
  const auto is_at = [&](const char* start) { return same_text({start, part.size()}, part); };
  const ByteVector firsts = ByteVector{} + static_cast<unsigned char>(part.front());
  const ByteVector lasts = ByteVector{} + static_cast<unsigned char>(part.back());
  for (; static_cast<std::size_t>(end - place) >= last + kPlacesPerTurn; place += kPlacesPerTurn) {
    __builtin_prefetch(place + kFetchedAhead);
    std::uint64_t candidates = 0;
#pragma GCC unroll 4
    for (std::size_t shift = 0; shift < kPlacesPerTurn; shift += sizeof(ByteVector)) {
      const auto matches =
          (load_bytes(place + shift) == firsts) & (load_bytes(place + shift + last) == lasts);
      candidates |= std::uint64_t{lane_bits(matches)} << shift;
    }
    for (; candidates != 0; candidates &= candidates - 1) {
      if (const char* const start = place + std::countr_zero(candidates); is_at(start)) {
        return start;
      }
    }
  }
  for (; static_cast<std::size_t>(end - place) > last; ++place) {
    if (is_at(place)) {
      return place;
    }
  }
  return end;
}

}  // namespace

bool find_part_in_all(BlockCall& block) {
  const BlockCall::Varying texts = block.varying.front();
  if (block.varying.size() > 1 || texts.argument != block.arguments.data() ||
      !is_text(block.arguments[1])) {
    return false;
  }
  const std::string_view part = Raw::text(block.arguments[1]);
  Kinds kinds = 0;
  for (const std::size_t row : block.rows) {
    kinds |= bit(texts.values[row].kind());
  }
  const bool applies = (kinds & ~kTextKinds) == 0 && !part.empty() && part.size() <= kLongestPart;
  const std::optional<std::string_view> all = applies ? adjacent_texts(block) : std::nullopt;
  if (!all) {
    return false;
  }
  const char* const end = all->data() + all->size();
  const char* found = find_next(all->data(), end, part);
  for (const std::size_t row : block.rows) {
    // The results may take the texts' own register.
    const std::string_view text = Raw::text(texts.values[row]);
    const char* const text_end = text.data() + text.size();
    block.results[row] = false;
    if (found < text_end) {
      // If this match runs into the next row, so does any later one.
      block.results[row] = found + part.size() <= text_end;
      found = find_next(text_end, end, part);
    }
  }
  block.result_kinds = bit(Kind::Bool);
  return true;
}

}  // namespace reckon::detail
