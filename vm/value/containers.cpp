#include "value/containers.hpp"

#include <algorithm>
#include <bit>

#include "value/context.hpp"
#include "value/hash.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {
namespace {

constexpr std::size_t kSpareElements = 4;

std::size_t index_size(std::size_t capacity) noexcept { return std::bit_ceil(capacity * 2); }

Value with_size(Value container, std::size_t size) noexcept {
  return Raw::with_flag(Raw::make(container.kind(), Raw::pointer<void>(container), size));
}

template <class Element>
Value copy_with_room(Arena& arena, Kind kind, std::span<const Element> elements,
                     std::size_t capacity, Stamp stamp) {
  static_assert(sizeof(Room) % sizeof(Element) == 0);
  void* memory = arena.allocate<Element>(capacity + sizeof(Room) / sizeof(Element));
  auto* room = new (memory) Room{&arena, stamp, static_cast<std::uint32_t>(capacity),
                                 static_cast<std::uint32_t>(elements.size()), nullptr};
  void* first = room + 1;
  std::uninitialized_copy(elements.begin(), elements.end(), static_cast<Element*>(first));
  return Raw::with_flag(Raw::make(kind, first, elements.size()));
}

void charge_for_key(const Arena& arena, std::string_view key) {
  if (key.size() >= Context::kBytesPerStep && arena.payer() != nullptr) [[unlikely]] {
    arena.payer()->charge_scan(key);
  }
}

void add_to_index(Room& room, std::string_view key, std::size_t position) noexcept {
  const std::size_t mask = index_size(room.capacity) - 1;
  std::size_t bucket = seeded_hash(key) & mask;
  while (room.index[bucket] != 0) {
    bucket = (bucket + 1) & mask;
  }
  room.index[bucket] = static_cast<std::uint32_t>(position + 1);
}

Value copy_object(Arena& arena, Value object, std::size_t capacity, Stamp stamp) {
  const std::span<const Member> members = object.as_object();
  const Value copy = copy_with_room(arena, Kind::Object, members, capacity, stamp);
  if (capacity <= kLargestUnindexed) {
    return copy;
  }
  Room& room = *room_of(copy);
  room.index = arena.allocate<std::uint32_t>(index_size(capacity));
  const Room* original = room_of(object);
  if (original != nullptr && original->capacity == capacity && original->used == members.size()) {
    std::copy_n(original->index, index_size(capacity), room.index);
    return copy;
  }
  std::fill_n(room.index, index_size(capacity), 0);
  for (std::size_t position = 0; position < members.size(); ++position) {
    charge_for_key(arena, members[position].key);
    add_to_index(room, members[position].key, position);
  }
  return copy;
}

/// A first copy gets little room, since most containers are added to only once or twice.
std::size_t capacity_for(Value container, std::size_t size) noexcept {
  return size + std::max(kSpareElements, Raw::flagged(container) ? size / 2 : 0);
}

template <class Element>
Value without_element(Arena& arena, Kind kind, std::span<const Element> elements,
                      std::size_t position) {
  auto* rest = arena.allocate<Element>(elements.size() - 1);
  const std::span<const Element> after = elements.subspan(position + 1);
  std::copy(after.begin(), after.end(), std::copy_n(elements.begin(), position, rest));
  return Raw::make(kind, rest, elements.size() - 1);
}

[[gnu::noinline]] const Member* search_index(const Room& room, std::span<const Member> members,
                                             std::string_view key) noexcept {
  const std::size_t mask = index_size(room.capacity) - 1;
  std::size_t bucket = seeded_hash(key) & mask;
  for (; room.index[bucket] != 0; bucket = (bucket + 1) & mask) {
    // Positions past this version's size belong to later versions.
    const std::size_t position = room.index[bucket] - 1;
    if (position < members.size() && members[position].key == key) {
      return &members[position];
    }
  }
  return nullptr;
}

[[gnu::always_inline]] inline const Member* search(Value object, std::string_view key) noexcept {
  const std::span<const Member> members{Raw::pointer<const Member>(object), Raw::size(object)};
  if (const Room* room = room_of(object); room != nullptr && room->index != nullptr) {
    return search_index(*room, members, key);
  }
  for (const Member& member : members) {
    if (same_text(member.key, key)) {
      return &member;
    }
  }
  return nullptr;
}

}  // namespace

const Member* find_member(Value object, std::string_view key) noexcept {
  return search(object, key);
}

Value with_items_appended(Arena& arena, Value array, std::span<const Value> items) {
  const std::size_t size = Raw::size(array) + items.size();
  if (!may_add(arena, array, items.size())) {
    array = copy_with_room(arena, Kind::Array, array.as_array(), capacity_for(array, size), 0);
  }
  std::copy(items.begin(), items.end(), Raw::pointer<Value>(array) + Raw::size(array));
  room_of(array)->used = static_cast<std::uint32_t>(size);
  return with_size(array, size);
}

Value with_item(Arena& arena, Value array, std::size_t index, Value item, Stamp stamp) {
  if (!may_overwrite(arena, array, stamp)) {
    array = copy_with_room(arena, Kind::Array, array.as_array(), Raw::size(array), stamp);
  }
  Raw::pointer<Value>(array)[index] = item;
  return array;
}

Value without_item(Arena& arena, Value array, std::size_t index) {
  return without_element(arena, Kind::Array, array.as_array(), index);
}

Value with_member(Arena& arena, Value object, std::string_view key, Value value, Stamp stamp) {
  const std::size_t size = Raw::size(object);
  charge_for_key(arena, key);
  if (const Member* existing = search(object, key)) {
    const std::ptrdiff_t position = existing - Raw::pointer<const Member>(object);
    if (!may_overwrite(arena, object, stamp)) {
      const Room* room = room_of(object);
      object = copy_object(arena, object, room != nullptr ? room->capacity : size + kSpareElements,
                           stamp);
    }
    Raw::pointer<Member>(object)[position].value = value;
    return object;
  }
  if (!may_add(arena, object, 1)) {
    object = copy_object(arena, object, capacity_for(object, size + 1), stamp);
  }
  Room& room = *room_of(object);
  Raw::pointer<Member>(object)[room.used++] = {key, value};
  if (room.index != nullptr) {
    add_to_index(room, key, size);
  }
  return with_size(object, size + 1);
}

Value without_member(Arena& arena, Value object, std::string_view key) {
  const Member* member = find_member(object, key);
  if (member == nullptr) {
    return object;
  }
  const std::span<const Member> members = object.as_object();
  return without_element(arena, Kind::Object, members,
                         static_cast<std::size_t>(member - members.data()));
}

Value make_object(Arena& arena, std::span<const Member> members) {
  if (members.size() <= kLargestUnindexed) {
    // Two keys can be equal only if they set the same bit, which spares most comparisons.
    std::uint64_t seen = 0;
    bool distinct = true;
    for (std::size_t position = 0; position < members.size() && distinct; ++position) {
      const std::string_view key = members[position].key;
      const std::size_t first = key.empty() ? 0 : static_cast<unsigned char>(key.front());
      const std::uint64_t bit = std::uint64_t{1} << ((first + key.size() * 7) % 64);
      distinct =
          (seen & bit) == 0 || find_member(Value::object(members.first(position)), key) == nullptr;
      seen |= bit;
    }
    if (distinct) {
      return Value::object(arena.copy(members));
    }
  }
  ObjectBuilder builder{arena, members.size()};
  for (const Member& member : members) {
    builder.set(member.key, member.value);
  }
  return builder.finish();
}

void ArrayBuilder::grow() {
  capacity_ = capacity_ * 2 + kSpareElements;
  items_ = std::copy_n(items_, size_, arena_->allocate<Value>(capacity_)) - size_;
}

ObjectBuilder::ObjectBuilder(Arena& arena, std::size_t expected_size)
    : arena_(&arena), stamp_(arena.new_stamp()) {
  object_ = copy_object(arena, empty_object(), expected_size, stamp_);
}

}  // namespace reckon::detail
