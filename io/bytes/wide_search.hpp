// Passes over whole blocks of text, with the widest vectors that pay on this processor.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace reckon::io {

/// Each pass takes this many bytes at a time, and leaves a shorter rest alone.
inline constexpr std::size_t kWideBytes = 64;

/// Where the bytes that give CSV its structure are.
struct CsvMarks {
  /// The offset of each separator, quote and line end. It needs room for one for each byte, and
  /// kWideBytes more.
  std::uint32_t* offsets;
  /// The index in `offsets` of each that is no separator. It needs as much room.
  std::uint32_t* stops;
};

/// Returns the number of stops.
std::size_t find_csv_marks(std::string_view text, char separator, CsvMarks marks);

/// A bit for each of kWideBytes bytes of JSON, whether or not it is inside a string.
struct JsonMarks {
  std::uint64_t quotes;
  std::uint64_t backslashes;
  std::uint64_t line_feeds;
  std::uint64_t brackets;
};

void find_json_marks(std::string_view text, JsonMarks* marks);

}  // namespace reckon::io
