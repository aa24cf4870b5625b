// The kernels between values and the other widths. Part of vectors.cpp.
//
// A register of values is pairs of words: the payload, then the head. Only a choice has constant
// operands, since the graph works out the rest.

struct ValueWords {
  HWY_INLINE ValueWords(const Word* values, std::size_t row) {
    hn::LoadInterleaved2(kWords, values + 2 * row, payloads, heads);
  }

  Words payloads;
  Words heads;
};

template <class Predicate>
HWY_INLINE void test_values(const Step& step, const Block& block, Predicate holds_for) {
  const Word* values = step.operand<Word>(block, 0);
  Word* out = step.output<Word>(block);
  for (std::size_t first = 0; first < block.padded; first += kWordBits) {
    Word word = 0;
    RECKON_UNROLL
    for (std::size_t lane = 0; lane < kWordBits; lane += kLanes) {
      word |= bits_of(holds_for(ValueWords{values, first + lane})) << lane;
    }
    *out++ = word;
  }
}

struct HasKind {
  HWY_INLINE auto operator()(const ValueWords& values) const {
    const Words kind_bits = hn::Shr(hn::Set(kWords, kinds), shift_count(values.heads));
    return hn::TestBit(kind_bits, hn::Set(kWords, 1));
  }

  Word kinds;
};

struct HasTruePayload {
  HWY_INLINE auto operator()(const ValueWords& values) const {
    return hn::TestBit(values.payloads, hn::Set(kWords, 1));
  }
};

inline void kind_in(const Step& step, const Block& block) {
  test_values(step, block, HasKind{step.detail});
}

inline void is_true(const Step& step, const Block& block) {
  test_values(step, block, HasTruePayload{});
}

inline void payloads(const Step& step, const Block& block) {
  const Word* values = step.operand<Word>(block, 0);
  Word* out = step.output<Word>(block);
  for (std::size_t row = 0, rows = block.padded; row < rows; row += kLanes) {
    store(ValueWords{values, row}.payloads, out + row);
  }
}

inline void sizes(const Step& step, const Block& block) {
  const Word* values = step.operand<Word>(block, 0);
  Word* out = step.output<Word>(block);
  for (std::size_t row = 0, rows = block.padded; row < rows; row += kLanes) {
    store(hn::ShiftRight<Raw::kSizeShift>(ValueWords{values, row}.heads), out + row);
  }
}

/// Both words of a value follow the same bit of the mask.
inline void select_value(const Step& step, const Block& block) {
  const Word* mask = step.operand<Word>(block, 0);
  Stream<Word> if_set{step, block, 1};
  Stream<Word> if_clear{step, block, 2};
  Word* out = step.output<Word>(block);
  const Words lane_bits = hn::Shl(hn::Set(kWords, 1), hn::ShiftRight<1>(hn::Iota(kWords, 0)));
  for (const Word* end = out + 2 * block.padded; out != end; ++mask) {
    for (std::size_t row = 0; row < kWordBits; row += kGroup / 2, out += kGroup) {
      RECKON_UNROLL
      for (std::size_t lane = 0; lane < kGroup; lane += kLanes) {
        const auto is_set = hn::TestBit(hn::Set(kWords, *mask >> (row + lane / 2)), lane_bits);
        store(hn::IfThenElse(is_set, if_set.at(lane), if_clear.at(lane)), out + lane);
      }
      if_set.advance();
      if_clear.advance();
    }
  }
}

inline void box(const Step& step, const Block& block) {
  const Word* lanes = step.operand<Word>(block, 0);
  Word* out = step.output<Word>(block);
  const Words heads = hn::Set(kWords, step.detail);
  for (std::size_t row = 0, rows = block.padded; row < rows; row += kLanes) {
    hn::StoreInterleaved2(hn::LoadU(kWords, lanes + row), heads, kWords, out + 2 * row);
  }
}

inline void box_bool(const Step& step, const Block& block) {
  const Word* mask = step.operand<Word>(block, 0);
  Word* out = step.output<Word>(block);
  const Words heads = hn::Set(kWords, static_cast<Word>(Kind::Bool));
  for (std::size_t first = 0, rows = block.padded; first < rows; first += kWordBits) {
    Words bits = hn::Shr(hn::Set(kWords, *mask++), hn::Iota(kWords, 0));
    for (std::size_t lane = 0; lane < kWordBits; lane += kLanes) {
      hn::StoreInterleaved2(hn::And(bits, hn::Set(kWords, 1)), heads, kWords,
                            out + 2 * (first + lane));
      bits = hn::ShiftRight<kLanes>(bits);
    }
  }
}

inline Kernel* box_kernel(Op op) {
  switch (op) {
    case Op::KindIn:
      return kind_in;
    case Op::IsTrue:
      return is_true;
    case Op::Payload:
      return payloads;
    case Op::Size:
      return sizes;
    case Op::SelectValue:
      return select_value;
    case Op::Box:
      return box;
    case Op::BoxBool:
      return box_bool;
    default:
      return nullptr;
  }
}
