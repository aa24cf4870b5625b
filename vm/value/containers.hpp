// Building arrays and objects, and making changed versions of them.
//
// Values never change, yet adding to a container takes constant time on average. A growable one has
// room behind its elements, and each version sees only as many of them as its own size says. So the
// newest version can add in place, and only an older one has to be copied.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "value/arena.hpp"
#include "value/raw.hpp"

namespace reckon::detail {

/// Permission to overwrite the containers that were made with it, because nobody else has seen
/// them. Take a new one from Arena::new_stamp() whenever they are shown.
using Stamp = std::uint64_t;

/// Up to here, comparing each key of an object is faster than keeping an index.
constexpr std::size_t kLargestUnindexed = 32;

/// Stands before the elements of a growable container.
struct Room {
  const Arena* owner;  ///< Only it may add: another thread may be reading a program's constants.
  Stamp stamp;
  std::uint32_t capacity;
  std::uint32_t used;
  std::uint32_t* index;  ///< Open addressing, holding position + 1. Null in a small object.
};

/// Null unless the container is growable.
inline Room* room_of(Value container) noexcept {
  return Raw::flagged(container) ? Raw::pointer<Room>(container) - 1 : nullptr;
}

inline bool may_overwrite(const Arena& arena, Value container, Stamp stamp) noexcept {
  const Room* room = room_of(container);
  return room != nullptr && room->owner == &arena && room->stamp == stamp;
}

/// Whether `count` elements can be added in place.
inline bool may_add(const Arena& arena, Value container, std::size_t count) noexcept {
  if (!Raw::flagged(container)) {
    return false;
  }
  const Room& room = Raw::pointer<Room>(container)[-1];
  return room.owner == &arena && room.used == Raw::size(container) &&
         count <= room.capacity - room.used;
}

/// Adds a key that the object lacks, if that takes no memory and no index. Else it gives false.
[[gnu::always_inline]] inline bool try_add_member(const Arena& arena, Value& object,
                                                  std::string_view key, Value value) noexcept {
  if (!may_add(arena, object, 1) || room_of(object)->index != nullptr) {
    return false;
  }
  Raw::pointer<Member>(object)[room_of(object)->used++] = {key, value};
  object =
      Raw::make(Raw::head(object) + (std::uint64_t{1} << Raw::kSizeShift), Raw::payload(object));
  return true;
}

/// Makes `object` one of a single member, with room for `capacity`, which is at most
/// kLargestUnindexed. It gives false instead if the arena would have to grow.
[[gnu::always_inline]] inline bool try_begin_object(Arena& arena, Value& object,
                                                    std::string_view key, Value value,
                                                    std::size_t capacity, Stamp stamp) noexcept {
  static_assert(sizeof(Room) == sizeof(Member));
  if (!arena.has_room<Member>(capacity + 1)) {
    return false;
  }
  void* memory = arena.take<Member>(capacity + 1);
  void* first =
      new (memory) Room{&arena, stamp, static_cast<std::uint32_t>(capacity), 1, nullptr} + 1;
  object = Raw::with_flag(Raw::make(Kind::Object, new (first) Member{key, value}, 1));
  return true;
}

/// Takes constant time in large objects that reckon built. Null if the key is not there.
const Member* find_member(Value object, std::string_view key) noexcept;

Value with_items_appended(Arena& arena, Value array, std::span<const Value> items);
Value with_item(Arena& arena, Value array, std::size_t index, Value item, Stamp stamp);
Value without_item(Arena& arena, Value array, std::size_t index);
Value with_member(Arena& arena, Value object, std::string_view key, Value value, Stamp stamp);
Value without_member(Arena& arena, Value object, std::string_view key);

/// Copies the members. A repeated key keeps its first place and its last value.
Value make_object(Arena& arena, std::span<const Member> members);

inline Value empty_array() noexcept { return Raw::make(Kind::Array, nullptr); }
inline Value empty_object() noexcept { return Raw::make(Kind::Object, nullptr); }

class ArrayBuilder {
 public:
  explicit ArrayBuilder(Arena& arena, std::size_t expected_size = 4)
      : arena_(&arena), items_(arena.allocate<Value>(expected_size)), capacity_(expected_size) {}

  void push_back(Value item) {
    if (size_ == capacity_) [[unlikely]] {
      grow();
    }
    items_[size_++] = item;
  }
  std::span<Value> items() const noexcept { return {items_, size_}; }
  Value finish() const noexcept { return Raw::make(Kind::Array, items_, size_); }

 private:
  void grow();

  Arena* arena_;
  Value* items_;
  std::size_t size_ = 0;
  std::size_t capacity_;
};

class ObjectBuilder {
 public:
  explicit ObjectBuilder(Arena& arena, std::size_t expected_size = 4);
  /// Starts from an object, which stays as it is. It is copied only if one of its keys is set.
  ObjectBuilder(Arena& arena, Value object) noexcept
      : arena_(&arena), object_(object), stamp_(arena.new_stamp()) {}

  void set(std::string_view key, Value value) {
    object_ = with_member(*arena_, object_, key, value, stamp_);
  }
  const Member* find(std::string_view key) const noexcept { return find_member(object_, key); }
  /// The builder must not be used afterwards.
  Value finish() const noexcept { return object_; }

 private:
  Arena* arena_;
  Value object_;
  Stamp stamp_;
};

}  // namespace reckon::detail
