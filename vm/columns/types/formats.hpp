// The one list of the Arrow formats that reckon reads and writes.
#pragma once

#include <array>
#include <string_view>

#include "columns/types/type.hpp"

namespace reckon::detail::columns {

struct Format {
  /// Arrow's format string. With a colon at its end, parameters follow.
  std::string_view text;
  /// What users call a result of this format, before any parameters. Empty if no result has it.
  std::string_view name;
  Storage storage;
  Kinds kinds;
  std::size_t width = 0;
  std::int64_t ticks_per_day = 0;
  /// The format that a copy gets, if that is another.
  std::string_view copied_as{};
};

constexpr std::int64_t kMillisecondsPerDay = kSecondsPerDay * 1000;
constexpr std::int64_t kMicrosecondsPerDay = kSecondsPerDay * 1'000'000;
constexpr std::int64_t kNanosecondsPerDay = kSecondsPerDay * kNanosecondsPerSecond;

inline constexpr auto kFormats = [] {
  using enum Storage;
  constexpr Kinds kInt = bit(Kind::Int);
  constexpr Kinds kDouble = bit(Kind::Double);
  constexpr Kinds kString = bit(Kind::String);
  constexpr Kinds kBytes = bit(Kind::Bytes);
  constexpr Kinds kTime = bit(Kind::Timestamp);
  constexpr Kinds kArray = bit(Kind::Array);
  return std::to_array<Format>({
      {"g", "float64", Float64, kDouble, 8},
      {"l", "int64", Int64, kInt, 8},
      {"+s", "struct", Struct, bit(Kind::Object)},
      {"n", "null", Null, 0},
      {"b", "bool", Bool, bit(Kind::Bool)},
      {"c", "int8", Int8, kInt, 1},
      {"s", "int16", Int16, kInt, 2},
      {"i", "int32", Int32, kInt, 4},
      {"C", "uint8", Uint8, kInt, 1},
      {"S", "uint16", Uint16, kInt, 2},
      {"I", "uint32", Uint32, kInt, 4},
      {"L", "uint64", Uint64, kIntegerKinds, 8},
      {"e", "float16", Float16, kDouble, 2},
      {"f", "float32", Float32, kDouble, 4},
      {"d:", "decimal", Decimal, kDouble, 16},
      {"u", "string", Text, kString, 4},
      {"U", "large_string", Text, kString, 8},
      {"vu", "", TextView, kString, 16, 0, "u"},
      {"z", "binary", Text, kBytes, 4},
      {"Z", "large_binary", Text, kBytes, 8},
      {"vz", "", TextView, kBytes, 16, 0, "z"},
      {"w:", "binary", FixedBytes, kBytes},
      {"tdD", "date32", Date, kTime, 4, 1},
      {"tdm", "date64", Date, kTime, 8, kMillisecondsPerDay},
      {"tss:", "timestamp", Timestamp, kTime, 8, kSecondsPerDay},
      {"tsm:", "timestamp", Timestamp, kTime, 8, kMillisecondsPerDay},
      {"tsu:", "timestamp", Timestamp, kTime, 8, kMicrosecondsPerDay},
      {"tsn:", "timestamp", Timestamp, kTime, 8, kNanosecondsPerDay},
      {"tDs", "duration", Duration, kInt, 8, kSecondsPerDay},
      {"tDm", "duration", Duration, kInt, 8, kMillisecondsPerDay},
      {"tDu", "duration", Duration, kInt, 8, kMicrosecondsPerDay},
      {"tDn", "duration", Duration, kInt, 8, kNanosecondsPerDay},
      {"tts", "time", TimeOfDay, kString, 4, kSecondsPerDay},
      {"ttm", "time", TimeOfDay, kString, 4, kMillisecondsPerDay},
      {"ttu", "time", TimeOfDay, kString, 8, kMicrosecondsPerDay},
      {"ttn", "time", TimeOfDay, kString, 8, kNanosecondsPerDay},
      {"+l", "list", List, kArray, 4},
      {"+L", "large_list", List, kArray, 8},
      {"+vl", "", ListView, kArray, 4, 0, "+l"},
      {"+vL", "", ListView, kArray, 8, 0, "+L"},
      {"+w:", "list", FixedList, kArray},
      {"+m", "map", Map, bit(Kind::Object), 4},
      {"+r", "", RunEnds, 0},
      {"reckon.bool", "", ByteBool, bit(Kind::Bool), 1, 0, "b"},
      {"reckon.text", "", StringView, kString, 16, 0, "u"},
      {"reckon.value", "any", Value, kDataKinds, 16},
  });
}();

/// Null if reckon has no such format.
const Format* find_format(std::string_view text) noexcept;

/// The extension types whose storage is their value, with their usual storage.
struct Extension {
  std::string_view arrow_name;
  std::string_view name;
  std::string_view format;
};
inline constexpr auto kExtensions =
    std::to_array<Extension>({{"arrow.uuid", "uuid", "w:16"}, {"arrow.json", "json", "u"}});

}  // namespace reckon::detail::columns
