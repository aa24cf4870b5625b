// The elements of an Arrow array, as values.
//
// A `position` already includes the array's own offset. These functions throw
// std::invalid_argument for an index or an offset that is out of its range.
#pragma once

#include <span>
#include <string_view>

#include "columns/bits.hpp"
#include "columns/types/type.hpp"
#include "value/arena.hpp"
#include "value/raw.hpp"

namespace reckon::detail::columns {

/// An element of a `TextView` array.
struct TextView {
  static constexpr std::uint32_t kLongestInline = 12;

  std::uint32_t size;
  std::uint32_t prefix;
  std::uint32_t buffer;
  std::uint32_t offset;
};

inline std::size_t offset_of(const ArrowArray& array) noexcept {
  return static_cast<std::size_t>(array.offset);
}

/// Null if the array says that it has no nulls.
inline const void* validity_of(const ArrowArray& array) noexcept {
  return array.null_count == 0 || array.n_buffers == 0 ? nullptr : array.buffers[0];
}

/// The array that holds the entries of an encoded one.
inline const ArrowArray& entries_of(const Type& type, const ArrowArray& array) noexcept {
  return type.is(Storage::Dictionary) ? *array.dictionary : *array.children[1];
}

inline bool has_nulls(const Type& type, const ArrowArray& array) noexcept {
  return type.is(Storage::Null) || validity_of(array) != nullptr ||
         (type.is_encoded() && has_nulls(type.children.back(), entries_of(type, array)));
}

/// Whether Arrow can store values in the type that reckon has no value for.
bool may_be_unreadable(const Type& type) noexcept;

/// Finds the entry that each element of an encoded array refers to. A null gets the number of
/// entries.
void find_entries(const Type& type, const ArrowArray& array, std::size_t position,
                  std::span<std::size_t> entries);

/// A stretch of a list's items, or of the bytes of a text.
struct Extent {
  std::size_t begin;
  std::size_t size;
};

/// What `count` elements cover of their child or their bytes, for a type that lays them end to end.
Extent extent_of(const Type& type, const ArrowArray& array, std::size_t position,
                 std::size_t count);

/// Whether each of `count` elements ends after it begins, and has a size that a value can have.
/// On its way, it gives `visit` each element's index and end.
template <class Offset, class Visit>
bool are_in_order(const char* offsets, std::size_t count, Visit visit) noexcept {
  static_assert(std::is_unsigned_v<Offset>);
  constexpr Offset kSign = Offset{1} << (sizeof(Offset) * 8 - 1);
  Offset ends = 0;
  Offset sizes = 0;
  for_each_in_groups(count, [&](std::size_t index) {
    const auto end = element_at<Offset>(offsets, index + 1);
    ends |= end;
    sizes |= end - element_at<Offset>(offsets, index);
    visit(index, end);
  });
  return ((ends | sizes) & kSign) == 0 && Word{sizes} >> 32U == 0;
}

/// For the elements of one block.
template <class Offset>
bool are_in_order(const char* offsets, std::size_t count) noexcept {
  fetch_following(offsets, count * sizeof(Offset));
  return are_in_order<Offset>(offsets, count, [](std::size_t, Offset) {});
}

/// Containers are built in the arena, and text points into the array. An element that cannot be
/// read, or that holds one, becomes an error value that names its column.
class ElementReader {
 public:
  explicit ElementReader(Arena& arena) noexcept : arena_(arena) {}

  void read(const Type& type, const ArrowArray& array, std::size_t position, std::span<Value> out);
  Value read(const Type& type, const ArrowArray& array, std::size_t position) {
    Value value;
    read(type, array, position, {&value, 1});
    return value;
  }

  /// The bytes of text, and of the host's own values, that the results point at.
  std::size_t borrowed_bytes() const noexcept { return borrowed_bytes_; }
  bool has_failed() const noexcept { return has_failed_; }

 private:
  struct Slice;

  void read_scalars(const Slice& slice);
  void read_times(const Slice& slice);
  void read_texts(const Slice& slice);
  void read_lists(const Slice& slice);
  void read_maps(const Slice& slice);
  void read_structs(const Slice& slice);
  void read_encoded(const Slice& slice);
  std::span<Value> read_child(const Type& type, const ArrowArray& array, Extent extent);
  Value unreadable(const Type& type, const char* pattern);
  /// The container, or the first error in it.
  Value checked(Value container) const noexcept;

  Arena& arena_;
  std::size_t borrowed_bytes_ = 0;
  bool has_failed_ = false;
};

}  // namespace reckon::detail::columns
