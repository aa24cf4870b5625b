#include "columns/types/scalars.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "columns/types/decimal.hpp"
#include "columns/types/formats.hpp"
#include "value/number_text.hpp"

namespace reckon::detail::columns {
namespace {

constexpr int kHalfFractionBits = 10;
constexpr int kHalfLowestExponent = -14;
constexpr unsigned kHalfSign = 0x8000;
constexpr unsigned kHalfInfinity = 0x7C00;

std::uint16_t float16_of(double number) noexcept {
  constexpr double kFirstInfinite = 65520;
  const unsigned sign = std::signbit(number) ? kHalfSign : 0;
  const double magnitude = std::fabs(number);
  if (!(magnitude < kFirstInfinite)) {
    return static_cast<std::uint16_t>(sign | kHalfInfinity | (std::isnan(number) ? 0x200 : 0));
  }
  const int exponent =
      magnitude == 0 ? kHalfLowestExponent : std::max(std::ilogb(magnitude), kHalfLowestExponent);
  // The leading bit of the fraction adds one to the exponent, and so does a carry from rounding.
  const auto fraction =
      static_cast<unsigned>(std::nearbyint(std::ldexp(magnitude, kHalfFractionBits - exponent)));
  return static_cast<std::uint16_t>(
      sign |
      ((static_cast<unsigned>(exponent - kHalfLowestExponent) << kHalfFractionBits) + fraction));
}

template <class Element>
bool put(Element value, char* element) noexcept {
  std::memcpy(element, &value, sizeof value);
  return true;
}

/// The number as an Int or a Uint, if it is whole and fits.
std::optional<Value> whole_number(Value number) noexcept {
  if (number.kind() == Kind::Double) {
    const double real = Raw::real(number);
    number = real >= 0x1p63 && real < 0x1p64 ? Value{static_cast<std::uint64_t>(real)}
                                             : integer_if_whole(real);
  }
  return is_integer(number) ? std::optional{number} : std::nullopt;
}

bool write_integer(Storage storage, Value number, char* element) noexcept {
  const std::optional<Value> whole = whole_number(number);
  return whole && with_integer_type(storage, [&]<class Integer>(Integer) {
           const bool fits = whole->kind() == Kind::Int
                                 ? std::in_range<Integer>(Raw::integer(*whole))
                                 : std::in_range<Integer>(Raw::payload(*whole));
           return fits && put(static_cast<Integer>(Raw::payload(*whole)), element);
         });
}

/// The nanoseconds of what read_time_of_day() gives.
std::optional<std::int64_t> since_midnight(std::string_view text) noexcept {
  constexpr std::string_view kShape = "00:00:00.000000000";
  constexpr std::size_t kWholeSize = 8;
  if (text.size() < kWholeSize || text.size() == kWholeSize + 1 || text.size() > kShape.size()) {
    return std::nullopt;
  }
  std::array<std::int64_t, 4> parts{};
  std::size_t part = 0;
  for (std::size_t index = 0; index < kShape.size(); ++index) {
    const char byte = index < text.size() ? text[index] : kShape[index];
    if (kShape[index] == '0' ? !is_digit(byte) : byte != kShape[index]) {
      return std::nullopt;
    }
    if (kShape[index] == '0') {
      parts[part] = parts[part] * 10 + (byte - '0');
    } else {
      ++part;
    }
  }
  const auto [hours, minutes, seconds, fraction] = parts;
  const std::int64_t total =
      ((hours * 60 + minutes) * 60 + seconds) * kNanosecondsPerSecond + fraction;
  return minutes < 60 && seconds < 60 && total <= kNanosecondsPerDay ? std::optional{total}
                                                                     : std::nullopt;
}

std::optional<std::int64_t> ticks_in(const Type& type, Value value) noexcept {
  if (type.kinds == bit(Kind::Timestamp)) {
    return value.kind() == Kind::Timestamp ? ticks_at(type, time_in(value)) : std::nullopt;
  }
  std::optional<std::int64_t> nanoseconds;
  if (type.is(Storage::TimeOfDay)) {
    nanoseconds = value.is_string() ? since_midnight(Raw::text(value)) : std::nullopt;
  } else if (const std::optional<Value> whole = whole_number(value);
             whole && whole->kind() == Kind::Int) {
    nanoseconds = Raw::integer(*whole);
  }
  const std::int64_t tick = kNanosecondsPerDay / type.ticks_per_day;
  return nanoseconds && *nanoseconds % tick == 0 ? std::optional{*nanoseconds / tick}
                                                 : std::nullopt;
}

}  // namespace

IntegerRange range_of(const Type& type) noexcept {
  return with_integer_type(type.storage, []<class Integer>(Integer) {
    using Limits = std::numeric_limits<Integer>;
    return IntegerRange{Limits::min(), static_cast<std::int64_t>(
                                           std::min<std::uint64_t>(Limits::max(), INT64_MAX))};
  });
}

std::optional<std::int64_t> ticks_at(const Type& type, Timestamp time) noexcept {
  if (type.is(Storage::Date)) {
    // A date is a midnight on the time's own clock.
    time.seconds += time.utc_offset;
    if (type.ticks_per_day == 1) {
      const bool is_midnight = time.seconds % kSecondsPerDay == 0 && time.nanoseconds == 0;
      return is_midnight ? std::optional{time.seconds / kSecondsPerDay} : std::nullopt;
    }
  }
  const std::int64_t per_second = type.ticks_per_day / kSecondsPerDay;
  const auto tick = static_cast<std::uint32_t>(kNanosecondsPerSecond / per_second);
  // Before 1970, count from the next second, so that the earliest instants do not overflow.
  const std::int64_t carry = time.seconds < 0 ? 1 : 0;
  std::int64_t total = 0;
  if (time.nanoseconds % tick != 0 ||
      __builtin_mul_overflow(time.seconds + carry, per_second, &total) ||
      __builtin_add_overflow(total, time.nanoseconds / tick - carry * per_second, &total)) {
    return std::nullopt;
  }
  return total;
}

double read_float16(std::uint16_t bits) noexcept {
  constexpr unsigned kLeadingBit = 1U << kHalfFractionBits;
  const unsigned fraction = bits & (kLeadingBit - 1);
  const int biased = static_cast<int>((bits & kHalfInfinity) >> kHalfFractionBits);
  double magnitude = std::ldexp(fraction + (biased == 0 ? 0 : kLeadingBit),
                                std::max(biased - 1, 0) + kHalfLowestExponent - kHalfFractionBits);
  if ((bits & kHalfInfinity) == kHalfInfinity) {
    magnitude = fraction == 0 ? HUGE_VAL : std::nan("");
  }
  return (bits & kHalfSign) != 0 ? -magnitude : magnitude;
}

std::optional<std::string_view> read_time_of_day(const Type& type, std::int64_t ticks,
                                                 Arena& arena) {
  if (ticks < 0 || ticks > type.ticks_per_day) {
    return std::nullopt;
  }
  const std::int64_t nanoseconds = ticks * (kNanosecondsPerDay / type.ticks_per_day);
  const std::int64_t seconds = nanoseconds / kNanosecondsPerSecond;
  char* const text = arena.allocate<char>(sizeof "00:00:00.000000000");
  const std::string_view full{
      text, fmt::format_to(text, FMT_COMPILE("{:02}:{:02}:{:02}.{:09}"), seconds / 3600,
                           seconds / 60 % 60, seconds % 60, nanoseconds % kNanosecondsPerSecond)};
  const std::size_t last = full.find_last_not_of('0');
  return full.substr(0, full[last] == '.' ? last : last + 1);
}

bool write_element(const Type& type, Value value, char* element) noexcept {
  if (type.is_integer()) {
    return write_integer(type.storage, value, element);
  }
  switch (type.storage) {
    case Storage::Float64:
      return value.is_number() && put(value.as_double(), element);
    case Storage::Float32:
      return value.is_number() && put(static_cast<float>(value.as_double()), element);
    case Storage::Float16:
      return value.is_number() && put(float16_of(value.as_double()), element);
    case Storage::Decimal:
      return value.is_number() && write_decimal(type, value, element) != Written::NotAtAll;
    default: {
      const std::optional<std::int64_t> ticks = ticks_in(type, value);
      return ticks &&
             write_integer(type.width == 4 ? Storage::Int32 : Storage::Int64, *ticks, element);
    }
  }
}

}  // namespace reckon::detail::columns
