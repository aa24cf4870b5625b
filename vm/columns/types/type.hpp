// The type of a column, be it an input or a result: an Arrow schema, taken apart.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/arrow.h"
#include "value/kinds.hpp"
#include "value/timestamp.hpp"

namespace reckon::detail::columns {

/// For tables and results. Each level takes stack in the readers and builders.
constexpr std::size_t kDeepestType = 200;

/// How a column's elements lie in memory. types/formats.hpp has the facts of each.
enum class Storage : std::uint8_t {
  Unsupported,
  Null,
  Bool,
  Int8,
  Int16,
  Int32,
  Int64,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Float16,
  Float32,
  Float64,
  Decimal,
  Date,
  Timestamp,
  Duration,
  TimeOfDay,
  Text,  ///< Offsets, and the bytes that they point into.
  TextView,
  FixedBytes,
  List,
  ListView,
  FixedList,
  Map,
  Struct,
  Dictionary,
  RunEnds,
  // Those of ColumnSpan.
  ByteBool,
  StringView,
  /// A Value for each row. As the type of a result, it means that the rows decide.
  Value,
};

struct Type {
  Storage storage = Storage::Unsupported;
  Storage index_storage = Storage::Unsupported;  ///< Of a dictionary's indices.
  /// The kinds that its elements are read as, besides null. An integer of a decimal that is too
  /// large for int64 is left out, as is any other overflow.
  Kinds kinds = 0;
  /// The bytes of an element, or of an offset. For a fixed list, the number of its items.
  std::size_t width = 0;
  std::int64_t ticks_per_day = 0;  ///< Of a date, a timestamp, a duration or a time of day.
  int precision = 0;               ///< Of a decimal.
  int scale = 0;
  ZoneId zone = 0;  ///< Of a timestamp. Without one, `utc_offset` counts.
  std::int32_t utc_offset = 0;
  /// Whether it is the type of timestamps that are computed, rather than one that a column had.
  bool is_default_time = false;
  bool is_nullable = true;
  std::string format;
  std::string name;
  std::string path;       ///< The names from the table down, for messages.
  std::string extension;  ///< The name of its extension type, if it has one.
  /// A struct's fields, a list's items, a map's entries, a dictionary's values, or the ends and the
  /// values of runs.
  std::vector<Type> children;

  bool is(Storage wanted) const noexcept { return storage == wanted; }
  bool is_integer() const noexcept {
    return storage >= Storage::Int8 && storage <= Storage::Uint64;
  }
  bool is_list() const noexcept { return kinds == bit(Kind::Array); }
  /// Whether it is a list whose rows' items follow each other in its child.
  bool has_flat_items() const noexcept { return is(Storage::List) || is(Storage::FixedList); }
  /// Whether each row refers to one of fewer entries.
  bool is_encoded() const noexcept { return is(Storage::Dictionary) || is(Storage::RunEnds); }
  /// Whether its elements take `width` bytes each, and refer to nothing else.
  bool is_fixed_width() const noexcept {
    return (storage >= Storage::Int8 && storage <= Storage::TimeOfDay) || is(Storage::FixedBytes);
  }
  /// Whether kernels can read its elements as they stand.
  bool holds_lanes() const noexcept {
    return is(Storage::Float64) || is(Storage::Int64) || is(Storage::Uint64);
  }
  /// The type of the values themselves, behind any encoding.
  const Type& decoded() const noexcept { return is_encoded() ? children.back().decoded() : *this; }
  bool has_same_format(const Type& other) const noexcept {
    return format == other.format && extension == other.extension;
  }
};

/// By Arrow's format string, without children. Throws std::invalid_argument for a bad parameter.
Type type_of_format(std::string_view format);
/// The type that results of a kind get, without children, unless they are copies of a column's.
Type default_type(Kind kind);
/// The type that a copy of such a column gets, without children. It has no views or host's forms.
Type type_of_copy(const Type& column);
/// Gives a list its items, or a map its values.
Type with_items(Type container, Type items);
/// A list's items, or a map's values.
const Type& items_of(const Type& container) noexcept;
/// Whether no part of a result's type is left to the rows.
bool is_complete(const Type& type) noexcept;

/// Throws std::invalid_argument for a malformed schema. What lies deeper than kDeepestType is kept
/// as a type that is not supported.
Type parse_schema(const ArrowSchema& schema);
/// Whether parsing the schema would give this type.
bool describes(const Type& type, const ArrowSchema& schema) noexcept;
/// Throws TypeError, naming the column, unless all of the type can be read.
void require_supported(const Type& type);
/// The metadata that marks an extension type in a schema. Empty for any other type.
std::string extension_metadata(const Type& type);

/// The name by which users know a result's type.
std::string type_name(const Type& type);
/// Throws std::invalid_argument.
Type parse_type_name(std::string_view text);

}  // namespace reckon::detail::columns
