#include "value/copy.hpp"

#include <algorithm>

#include "value/abort.hpp"
#include "value/containers.hpp"
#include "value/number_text.hpp"

namespace reckon::detail {
namespace {

// A survivor loses the room behind it, and takes up to four times its size before it grows in place
// again. If that were enough to move it again, a loop would copy it on every turn.
constexpr std::size_t kAllocatedPerSurvivingByte = 5;

/// Copies all of a value, or only the parts that `source` allocated since `mark`.
struct Copier {
  Arena& target;
  std::size_t nesting;
  const Arena* source = nullptr;
  Arena::Mark mark{};

  bool moves(const void* address) const noexcept {
    return source == nullptr || source->allocated_since(mark, address);
  }

  std::string_view copy(std::string_view text) const {
    if (text.empty()) {
      return "";
    }
    return moves(text.data()) ? target.copy(text) : text;
  }

  Value copy(Value value, std::size_t depth) const {
    if (is_text(value)) {
      // A cell of a table stays one within its row.
      const Value text = Raw::make(value.kind(), copy(value.as_string()).data(), Raw::size(value));
      return source != nullptr ? Raw::make(Raw::head(value), Raw::payload(text)) : text;
    }
    if (value.kind() == Kind::Double && Raw::spelling(value) != nullptr &&
        moves(Raw::spelling(value))) {
      return with_spelling(target, Raw::real(value), spelling_of(value));
    }
    // An old growable container may have had new elements added in place.
    if (!is_container(value) || !(Raw::flagged(value) || moves(Raw::pointer<void>(value)))) {
      return value;
    }
    if (depth == nesting) {
      abort_at_limit(Limit::Nesting, nesting);
    }
    return value.is_array() ? copy_array(value, depth + 1) : copy_object(value, depth + 1);
  }

  Value copy_array(Value array, std::size_t depth) const {
    const std::span<Value> items = target.copy(array.as_array());
    for (Value& item : items) {
      item = copy(item, depth);
    }
    return Value::array(items);
  }

  Value copy_object(Value object, std::size_t depth) const {
    ObjectBuilder builder{target, Raw::size(object)};
    for (const Member& member : object.as_object()) {
      builder.set(copy(member.key), copy(member.value, depth));
    }
    return builder.finish();
  }
};

}  // namespace

Value deep_copy(Arena& arena, Value value, std::size_t nesting) {
  return Copier{arena, nesting}.copy(value, 0);
}

Value collect_garbage(Arena& arena, const Arena::Mark& mark, Value survivor, std::size_t nesting) {
  if (survivor.is_error()) {
    return survivor;
  }
  if (!borrows_memory(survivor)) {
    arena.rewind(mark);
    return survivor;
  }
  const std::size_t affordable = (arena.used() - mark.used) / kAllocatedPerSurvivingByte;
  const std::size_t element_bytes = survivor.is_object() ? sizeof(Member) : sizeof(Value);
  if (is_container(survivor) && Raw::size(survivor) * element_bytes > affordable) {
    return survivor;  // The usual way to be too big, found without an exception.
  }
  Arena shelter{affordable};
  Value sheltered;
  try {
    sheltered = Copier{shelter, nesting, &arena, mark}.copy(survivor, 0);
  } catch (const Abort&) {
    return survivor;  // Too much of it is alive.
  }
  arena.rewind(mark);
  return Copier{arena, nesting, &shelter}.copy(sheltered, 0);
}

}  // namespace reckon::detail
