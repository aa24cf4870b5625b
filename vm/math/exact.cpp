#include "math/exact.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include "math/constants.hpp"

namespace reckon::detail::elementary {
namespace {

__extension__ using Wide = unsigned __int128;
__extension__ using SignedWide = __int128;

/// Two numbers of 26 bits whose sum is x, so that products of them are exact.
std::pair<double, double> halves(double x) {
  const double spread = x * (0x1p27 + 1);
  const double high = spread - (spread - x);
  return {high, x - high};
}

/// 64 bits of 2 / pi, from the one that is worth 2^-place.
std::uint64_t two_over_pi_from(int place) {
  const int index = place + 63;
  const auto word = static_cast<std::size_t>(index / 64);
  return static_cast<std::uint64_t>((Wide{kTwoOverPi[word]} << 64 | kTwoOverPi[word + 1]) >>
                                    (64 - index % 64));
}

}  // namespace

double emulated_fma(double a, double b, double c) {
  const double product = a * b;
  if (a == 0 || b == 0) {
    return product + c;
  }
  const auto [a_high, a_low] = halves(a);
  const auto [b_high, b_low] = halves(b);
  const double product_error =
      a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low;
  const double sum = product + c;
  const double added = sum - product;
  const double sum_error = (product - (sum - added)) + (c - added);
  const double error = sum_error + product_error;
  // Rounding the two errors into one can mislead only if that makes a tie, which has few bits.
  const bool may_be_false_tie =
      std::bit_cast<std::uint64_t>(error) << 16 == 0 && sum_error != 0 && product_error != 0;
  const bool is_in_range = std::fabs(product) > 0x1p-900 && std::isfinite(error);
  return is_in_range && !may_be_false_tie ? sum + error : std::fma(a, b, c);
}

// This is Payne and Hanek's method. The angle is an integer times a power of two, so the high bits
// of 2 / pi add only whole turns, and the low ones too little to matter.
LargeAngle reduce_large_angle(double radians) {
  int exponent = 0;
  const auto digits =
      static_cast<std::uint64_t>(std::frexp(std::fabs(radians), &exponent) * 0x1p53);
  const int place = exponent - 54;
  // This counts right angles, with two bits before the point and 126 after it.
  Wide count = (Wide{digits} * two_over_pi_from(place) << 64) +
               Wide{digits} * two_over_pi_from(place + 64) +
               (Wide{digits} * two_over_pi_from(place + 128) >> 64);
  count = radians < 0 ? -count : count;
  const SignedWide fraction = static_cast<SignedWide>(count << 2) >> 2;
  const auto high = static_cast<double>(fraction);
  const auto low = static_cast<double>(fraction - static_cast<SignedWide>(high));
  const double head = high * kHalfPi.head;
  const double tail = emulated_fma(high, kHalfPi.head, -head) +
                      (high * (kHalfPi.tail + kHalfPi.rest) + low * kHalfPi.head);
  return {static_cast<std::uint64_t>((count - static_cast<Wide>(fraction)) >> 126), head * 0x1p-126,
          tail * 0x1p-126};
}

}  // namespace reckon::detail::elementary
