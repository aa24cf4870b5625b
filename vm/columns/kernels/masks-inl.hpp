// The kernels that make masks, combine them and choose by them. Part of vectors.cpp.

HWY_INLINE auto real_less(Reals left, Reals right) { return hn::Lt(left, right); }
HWY_INLINE auto real_less_equal(Reals left, Reals right) { return hn::Le(left, right); }
HWY_INLINE auto real_equal(Reals left, Reals right) { return hn::Eq(left, right); }
HWY_INLINE auto real_is_zero(Reals real) { return hn::Eq(real, hn::Zero(kReals)); }
HWY_INLINE auto integer_less(Integers left, Integers right) { return hn::Lt(left, right); }
HWY_INLINE auto integer_equal(Integers left, Integers right) { return hn::Eq(left, right); }

inline void choose(const Step& step, const Block& block) {
  constexpr hn::CappedTag<Word, kBlockWords> kTag;
  for (std::size_t word = 0; word < kBlockWords; word += hn::MaxLanes(kTag)) {
    const auto condition = hn::LoadU(kTag, step.operand<Word>(block, 0) + word);
    const auto if_set = hn::LoadU(kTag, step.operand<Word>(block, 1) + word);
    const auto if_clear = hn::LoadU(kTag, step.operand<Word>(block, 2) + word);
    hn::StoreU(hn::Or(hn::And(condition, if_set), hn::AndNot(condition, if_clear)), kTag,
               step.output<Word>(block) + word);
  }
}

template <bool kDropsZeroSign>
void select(const Step& step, const Block& block) {
  const Word* mask = step.operand<Word>(block, 0);
  Stream<Word> if_set{step, block, 1};
  Stream<Word> if_clear{step, block, 2};
  Word* out = step.output<Word>(block);
  const Words lane_bits = hn::Shl(hn::Set(kWords, 1), hn::Iota(kWords, 0));
  for (const Word* end = out + block.padded; out != end; ++mask) {
    Words bits = hn::Set(kWords, *mask);
    for (std::size_t row = 0; row < kWordBits; row += kGroup, out += kGroup) {
      RECKON_UNROLL
      for (std::size_t lane = 0; lane < kGroup; lane += kLanes) {
        const auto is_set = hn::TestBit(bits, lane_bits);
        Words other = if_clear.at(lane);
        if constexpr (kDropsZeroSign) {
          other = hn::BitCast(kWords, hn::Add(hn::BitCast(kReals, other), hn::Zero(kReals)));
        }
        store(hn::IfThenElse(is_set, if_set.at(lane), other), out + lane);
        bits = hn::ShiftRight<kLanes>(bits);
      }
      if_set.advance();
      if_clear.advance();
    }
  }
}

inline std::size_t count_set_bits(const Word* words, std::size_t count) {
  std::size_t total = 0;
  for (const Word* end = words + count; words != end; ++words) {
    total += static_cast<std::size_t>(__builtin_popcountll(*words));
  }
  return total;
}

inline Kernel* mask_kernel(Op op) {
  switch (op) {
    case Op::RealLess:
      return test<real_less, double, 0, 1>;
    case Op::RealLessEqual:
      return test<real_less_equal, double, 0, 1>;
    case Op::RealEqual:
      return test<real_equal, double, 0, 1>;
    case Op::RealIsZero:
      return test_rare<real_is_zero, double, 0>;
    case Op::IntegerLess:
      return test<integer_less, std::int64_t, 0, 1>;
    case Op::IntegerEqual:
      return test<integer_equal, std::int64_t, 0, 1>;
    case Op::Choose:
      return choose;
    case Op::Select:
      return select<false>;
    case Op::SelectPlusZero:
      return select<true>;
    default:
      return nullptr;
  }
}
