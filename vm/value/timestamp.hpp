// What the machine itself needs of timestamps: packing them, and their one standard text.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "value/raw.hpp"

namespace reckon::detail {

constexpr std::int64_t kNanosecondsPerSecond = 1'000'000'000;
constexpr std::int64_t kSecondsPerDay = 86'400;

/// A number by which the library knows a named time zone. 0 is a fixed offset.
using ZoneId = std::uint16_t;

/// Within the years that std::chrono's calendar covers.
constexpr std::int64_t kMaxTimestampSeconds = std::int64_t{30'000} * 31'556'952;
constexpr std::int32_t kMaxUtcOffset = 36 * 3600;

bool is_valid(Timestamp time) noexcept;

// How a timestamp's parts lie in a Value; see value/raw.hpp.
constexpr int kZoneBits = 16;
constexpr int kOffsetShift = 8;

/// `time` must be valid.
constexpr Value make_timestamp(Timestamp time, ZoneId zone = 0) noexcept {
  const std::uint32_t offset = static_cast<std::uint32_t>(time.utc_offset) << kOffsetShift;
  return Raw::make(static_cast<std::uint64_t>(Kind::Timestamp) | offset |
                       std::uint64_t{time.nanoseconds} << Raw::kSizeShift,
                   static_cast<std::uint64_t>(time.seconds) << kZoneBits | zone);
}
/// Value::as_timestamp() without its check.
constexpr Timestamp time_in(Value timestamp) noexcept {
  return {Raw::integer(timestamp) >> kZoneBits, static_cast<std::uint32_t>(Raw::size(timestamp)),
          static_cast<std::int32_t>(Raw::head(timestamp)) >> kOffsetShift};
}
constexpr ZoneId zone_of(Value timestamp) noexcept {
  return static_cast<ZoneId>(Raw::payload(timestamp));
}

using TimestampBuffer = std::array<char, 48>;

/// RFC 3339, in the timestamp's own offset, with as many decimals as it needs.
std::string_view format_timestamp(Timestamp time, TimestampBuffer& buffer);

}  // namespace reckon::detail
