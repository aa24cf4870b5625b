// The Gregorian calendar's names and units, and the making of timestamps that may be out of range.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "library/time/zones.hpp"
#include "value/context.hpp"
#include "value/timestamp.hpp"

namespace reckon::detail {

/// Holds any sum of times and durations without overflow.
using Nanoseconds = __int128_t;

constexpr std::array<std::string_view, 12> kMonthNames{
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December"};
constexpr std::array<std::string_view, 7> kWeekdayNames{
    "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};

/// `divisor` is positive.
template <class Integer>
constexpr Integer divide_down(Integer number, std::int64_t divisor) noexcept {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}

constexpr Nanoseconds since_epoch(Timestamp time) noexcept {
  return Nanoseconds{time.seconds} * kNanosecondsPerSecond + time.nanoseconds;
}

inline Timestamp current_time() noexcept {
  const std::int64_t now =
      std::chrono::nanoseconds{std::chrono::system_clock::now().time_since_epoch()}.count();
  const std::int64_t seconds = divide_down(now, kNanosecondsPerSecond);
  return {seconds, static_cast<std::uint32_t>(now - seconds * kNanosecondsPerSecond)};
}

inline Value time_out_of_range(Context& context) {
  return context.fail(ErrorKind::InvalidValue, "the time is more than 30,000 years from 1970");
}

/// A timestamp in a zone, or an error. The time's own offset counts where the zone has no rules.
inline Value timestamp_in_zone(Context& context, Timestamp time, ZoneId zone) {
  if (time.seconds < -kMaxTimestampSeconds || time.seconds > kMaxTimestampSeconds) {
    return time_out_of_range(context);
  }
  time.utc_offset = zone == 0 ? time.utc_offset : offset_in_zone(zone, time);
  return make_timestamp(time, zone);
}

inline Value timestamp_at(Context& context, Nanoseconds instant, ZoneId zone = 0,
                          std::int32_t offset = 0) {
  const Nanoseconds seconds = divide_down(instant, kNanosecondsPerSecond);
  const auto rest = static_cast<std::uint32_t>(instant - seconds * kNanosecondsPerSecond);
  return timestamp_in_zone(
      context,
      {static_cast<std::int64_t>(std::clamp<Nanoseconds>(seconds, INT64_MIN, INT64_MAX)), rest,
       offset},
      zone);
}

/// What a wall calendar and clock show at a timestamp.
struct LocalTime {
  explicit LocalTime(Timestamp time) noexcept
      : day(std::chrono::days{divide_down(time.seconds + time.utc_offset, kSecondsPerDay)}),
        date(day),
        second_of_day(time.seconds + time.utc_offset -
                      day.time_since_epoch().count() * kSecondsPerDay) {}

  std::chrono::sys_days day;
  std::chrono::year_month_day date;
  std::int64_t second_of_day;
};

}  // namespace reckon::detail
