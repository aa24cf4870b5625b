// The kernels for integers. They work on unsigned lanes, which wrap. Part of vectors.cpp.

HWY_INLINE Integers as_signed(Words words) { return hn::BitCast(kIntegers, words); }
HWY_INLINE auto is_negative(Words words) { return hn::Lt(as_signed(words), hn::Zero(kIntegers)); }

HWY_INLINE Words copied(Words words) { return words; }
HWY_INLINE Words sum(Words left, Words right) { return hn::Add(left, right); }
HWY_INLINE Words difference(Words left, Words right) { return hn::Sub(left, right); }
HWY_INLINE Words product(Words left, Words right) { return hn::Mul(left, right); }
HWY_INLINE Words bit_and(Words left, Words right) { return hn::And(left, right); }
HWY_INLINE Words bit_or(Words left, Words right) { return hn::Or(left, right); }
HWY_INLINE Words bit_xor(Words left, Words right) { return hn::Xor(left, right); }

HWY_INLINE Words shift_count(Words count) { return hn::And(count, hn::Set(kWords, kWordBits - 1)); }
HWY_INLINE Words shifted_left(Words bits, Words count) { return hn::Shl(bits, shift_count(count)); }
HWY_INLINE Words shifted_right(Words bits, Words count) {
  const Words sign = hn::BitCast(kWords, hn::BroadcastSignBit(as_signed(bits)));
  return hn::Xor(sign, hn::Shr(hn::Xor(sign, bits), shift_count(count)));
}

HWY_INLINE Reals to_real(Words words) { return hn::ConvertTo(kReals, as_signed(words)); }
HWY_INLINE Integers to_integer(Reals whole) {
  const auto fits = hn::Lt(absolute(whole), hn::Set(kReals, 0x1p63));
  return hn::ConvertTo(kIntegers, hn::IfThenElseZero(fits, whole));
}

/// Where either lies outside a signed integer of `kBits`.
template <int kBits>
HWY_INLINE auto either_is_wide(Words left, Words right) {
  const Words half = hn::Set(kWords, Word{1} << (kBits - 1));
  const Words high = hn::ShiftRight<kBits>(hn::Or(hn::Add(left, half), hn::Add(right, half)));
  return hn::Gt(as_signed(high), hn::Zero(kIntegers));
}

inline Word exact_quotient(Word left, Word right) {
  const auto divisor = static_cast<std::int64_t>(right);
  return divisor == 0 || divisor == -1
             ? 0 - left
             : static_cast<Word>(static_cast<std::int64_t>(left) / divisor);
}

/// Below 2^51, a quotient in doubles never rounds up to the next integer. There, too, adding
/// kMagic moves an integer into a double's low bits.
HWY_INLINE Words quotient(Words left, Words right) {
  constexpr double kMagic = 0x1.8p52;
  const Reals magic = hn::Set(kReals, kMagic);
  const Words magic_bits = hn::BitCast(kWords, magic);
  const Reals dividend = hn::Sub(hn::BitCast(kReals, hn::Add(left, magic_bits)), magic);
  const Reals divisor = hn::Sub(hn::BitCast(kReals, hn::Add(right, magic_bits)), magic);
  const Reals whole = to_whole<Op::Truncate>(hn::Div(dividend, divisor));
  const Words result = hn::Sub(hn::BitCast(kWords, hn::Add(whole, magic)), magic_bits);
  const Word wide = bits_of(either_is_wide<51>(left, right));
  return wide == 0 ? result : redo_lanes(wide, exact_quotient, result, left, right);
}

HWY_INLINE auto sum_overflows(Words left, Words right) {
  const Words result = sum(left, right);
  return is_negative(hn::And(hn::Xor(left, result), hn::Xor(right, result)));
}

HWY_INLINE auto difference_overflows(Words left, Words right) {
  return is_negative(hn::And(hn::Xor(left, right), hn::Xor(left, difference(left, right))));
}

/// Only a product with a wide factor can overflow, and those are tried one by one.
inline void product_overflows(const Step& step, const Block& block) {
  test_rare<either_is_wide<32>, Word, 0, 1>(step, block);
  const auto* left = step.operand<std::int64_t>(block, 0);
  const auto* right = step.operand<std::int64_t>(block, 1);
  Word* mask = step.output<Word>(block);
  for (std::size_t first = 0; first < block.padded; first += kWordBits, ++mask) {
    Word overflowed = 0;
    for (Word wide = *mask; wide != 0; wide &= wide - 1) {
      const auto bit = static_cast<std::size_t>(std::countr_zero(wide));
      std::int64_t unused = 0;
      overflowed |= Word{__builtin_mul_overflow(left[(first + bit) * step.strides[0]],
                                                right[(first + bit) * step.strides[1]], &unused)}
                    << bit;
    }
    *mask = overflowed;
  }
}

/// Most arrays take one turn of the inner loop, so its end is seldom mispredicted.
inline void greatest_of_each(const std::int64_t* items, std::span<const std::size_t> bounds,
                             const char* following, std::int64_t* out) noexcept {
  const Integers least = hn::Set(kIntegers, INT64_MIN);
  for (std::size_t row = 0; row + 1 < bounds.size(); ++row) {
    const std::size_t end = bounds[row + 1];
    Integers best = least;
    for (std::size_t first = bounds[row]; first < end; first += kItemsAtOnce) {
      if (following != nullptr) {
        __builtin_prefetch(following + first * sizeof(Word));
      }
      const Integers left = hn::Set(kIntegers, static_cast<std::int64_t>(end - first));
      for (std::size_t lane = 0; lane < kItemsAtOnce; lane += kLanes) {
        const auto is_own = hn::Lt(hn::Iota(kIntegers, static_cast<std::int64_t>(lane)), left);
        best = hn::Max(best,
                       hn::IfThenElse(is_own, hn::LoadU(kIntegers, items + first + lane), least));
      }
    }
    out[row] = hn::GetLane(hn::MaxOfLanes(kIntegers, best));
  }
}

inline Kernel* integer_kernel(Op op) {
  switch (op) {
    case Op::Copy:
      return map<copied, Word, 0>;
    case Op::IntegerAdd:
      return map<sum, Word, 0, 1>;
    case Op::IntegerSubtract:
      return map<difference, Word, 0, 1>;
    case Op::IntegerMultiply:
      return map<product, Word, 0, 1>;
    case Op::Quotient:
      return map<quotient, Word, 0, 1>;
    case Op::BitAnd:
      return map<bit_and, Word, 0, 1>;
    case Op::BitOr:
      return map<bit_or, Word, 0, 1>;
    case Op::BitXor:
      return map<bit_xor, Word, 0, 1>;
    case Op::ShiftLeft:
      return map<shifted_left, Word, 0, 1>;
    case Op::ShiftRight:
      return map<shifted_right, Word, 0, 1>;
    case Op::ToReal:
      return map<to_real, Word, 0>;
    case Op::ToInteger:
      return map<to_integer, double, 0>;
    case Op::AddOverflows:
      return test_rare<sum_overflows, Word, 0, 1>;
    case Op::SubtractOverflows:
      return test_rare<difference_overflows, Word, 0, 1>;
    case Op::MultiplyOverflows:
      return product_overflows;
    default:
      return nullptr;
  }
}
