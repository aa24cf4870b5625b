#include "value/timestamp.hpp"

#include <fmt/compile.h>

#include <chrono>
#include <cstdlib>
#include <stdexcept>

namespace reckon {

Value Value::timestamp(Timestamp time) {
  if (!detail::is_valid(time)) {
    throw std::out_of_range{"the timestamp's seconds, nanoseconds or UTC offset are out of range"};
  }
  return detail::make_timestamp(time);
}

Timestamp Value::as_timestamp() const {
  require(kind() == Kind::Timestamp, "a timestamp");
  return detail::time_in(*this);
}

namespace detail {

bool is_valid(Timestamp time) noexcept {
  return time.seconds >= -kMaxTimestampSeconds && time.seconds <= kMaxTimestampSeconds &&
         time.nanoseconds < 1'000'000'000 && time.utc_offset >= -kMaxUtcOffset &&
         time.utc_offset <= kMaxUtcOffset;
}

std::string_view format_timestamp(Timestamp time, TimestampBuffer& buffer) {
  const std::chrono::sys_seconds local{std::chrono::seconds{time.seconds + time.utc_offset}};
  const auto day = std::chrono::floor<std::chrono::days>(local);
  const std::chrono::year_month_day date{day};
  const std::chrono::hh_mm_ss clock{local - day};
  const int year = static_cast<int>(date.year());
  char* out = fmt::format_to(
      buffer.data(), FMT_COMPILE("{}{:04}-{:02}-{:02}T{:02}:{:02}:{:02}"), year < 0 ? "-" : "",
      std::abs(year), static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
      clock.hours().count(), clock.minutes().count(), clock.seconds().count());
  if (time.nanoseconds != 0) {
    out = fmt::format_to(out, FMT_COMPILE(".{:09}"), time.nanoseconds);
    while (out[-1] == '0') {
      --out;
    }
  }
  if (time.utc_offset == 0) {
    *out++ = 'Z';
  } else {
    const int minutes = std::abs(time.utc_offset) / 60;
    out = fmt::format_to(out, FMT_COMPILE("{}{:02}:{:02}"), time.utc_offset < 0 ? '-' : '+',
                         minutes / 60, minutes % 60);
  }
  return {buffer.data(), out};
}

}  // namespace detail
}  // namespace reckon
