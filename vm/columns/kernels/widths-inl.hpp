// Between lanes and the elements of 32 bits, which are the usual narrow ones. Part of vectors.cpp.

/// Asks for the same element of a later block, about once for each line of the cache.
template <class Element>
HWY_INLINE void fetch_ahead(const Element* element, std::size_t lane) {
  if (lane * sizeof(Element) % 64 == 0) {
    __builtin_prefetch(element + 2 * kBlockRows);
  }
}

template <class Lane, class Element>
void widen(const char* elements, std::size_t count, Lane* lanes) noexcept {
  constexpr hn::Rebind<Lane, RealTag> kWide;
  constexpr hn::Rebind<Element, RealTag> kNarrow;
  const auto* const from = reinterpret_cast<const Element*>(elements);
  std::size_t row = 0;
  for (; row + kGroup <= count; row += kGroup) {
    RECKON_UNROLL
    for (std::size_t lane = 0; lane < kGroup; lane += kLanes) {
      fetch_ahead(from + row + lane, lane);
      store(hn::PromoteTo(kWide, hn::LoadU(kNarrow, from + row + lane)), lanes + row + lane);
    }
  }
  for (; row < count; ++row) {
    lanes[row] = element_at<Element>(elements, row);
  }
}

inline void narrow_reals(const Word* lanes, std::size_t count, float* elements) noexcept {
  constexpr hn::Rebind<float, RealTag> kNarrow;
  std::size_t row = 0;
  for (; row + kGroup <= count; row += kGroup) {
    RECKON_UNROLL
    for (std::size_t lane = 0; lane < kGroup; lane += kLanes) {
      fetch_ahead(elements + row + lane, lane);
      const Reals reals = hn::BitCast(kReals, hn::LoadU(kWords, lanes + row + lane));
      store(hn::DemoteTo(kNarrow, reals), elements + row + lane);
    }
  }
  for (; row < count; ++row) {
    elements[row] = static_cast<float>(element_at<double>(lanes, row));
  }
}
