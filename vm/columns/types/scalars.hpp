// Single elements of the types of fixed width, to and from values.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "columns/types/type.hpp"
#include "value/arena.hpp"

namespace reckon::detail::columns {

/// Calls `use` with a zero of the C++ type of an integer storage.
template <class Use>
decltype(auto) with_integer_type(Storage storage, Use use) {
  switch (storage) {
    case Storage::Int8:
      return use(std::int8_t{});
    case Storage::Int16:
      return use(std::int16_t{});
    case Storage::Int32:
      return use(std::int32_t{});
    case Storage::Uint8:
      return use(std::uint8_t{});
    case Storage::Uint16:
      return use(std::uint16_t{});
    case Storage::Uint32:
      return use(std::uint32_t{});
    case Storage::Uint64:
      return use(std::uint64_t{});
    default:
      return use(std::int64_t{});
  }
}

/// The range of an integer type, as far as int64 reaches.
struct IntegerRange {
  std::int64_t lowest;
  std::int64_t highest;
};
IntegerRange range_of(const Type& type) noexcept;

/// For a date or a timestamp. Empty if its ticks are too coarse for the time, or do not fit int64.
std::optional<std::int64_t> ticks_at(const Type& type, Timestamp time) noexcept;

double read_float16(std::uint16_t bits) noexcept;

/// `HH:MM:SS`, and as many decimals as it needs. Empty unless the time lies within a day, whose end
/// DuckDB allows.
std::optional<std::string_view> read_time_of_day(const Type& type, std::int64_t ticks,
                                                 Arena& arena);

/// The widest element that write_element() writes, but for fixed bytes.
constexpr std::size_t kWidestElement = 32;

/// False if the type cannot hold the value. Only floats and decimals round.
bool write_element(const Type& type, Value value, char* element) noexcept;

}  // namespace reckon::detail::columns
