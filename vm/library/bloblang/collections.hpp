// What the methods of arrays and objects share.
#pragma once

#include <array>
#include <cstddef>

#include "library/builtin.hpp"

namespace reckon::detail {

/// The members of an object of two, such as the `key` and `value` that a query is given.
using Pair = std::array<Member, 2>;

inline Pair key_and_value(const Member& member) {
  return {{{"key", member.key}, {"value", member.value}}};
}

inline Value keep_pair(Arena& arena, const Pair& pair) {
  return Value::object(arena.copy<Member>(pair));
}

/// Charges for what was allocated since Arena::used() gave `used_before`. So a container that grew
/// in place costs nothing, and one that had to be copied costs its size.
inline void charge_allocation(Context& context, std::size_t used_before) {
  context.charge((context.arena.used() - used_before) / Context::kBytesPerStep);
}

/// Gives the query each item of an array in turn.
class ItemIteration : public Iteration {
 public:
  explicit ItemIteration(Value array, Habit usual = Habit::None)
      : items_begin_(Raw::pointer<const Value>(array)) {
    habit = usual;
    next_item = items_begin_;
    items_end = items_begin_ + Raw::size(array);
  }

  std::optional<Value> next(Context& /*context*/) override {
    return next_item != items_end ? std::optional{*next_item++} : std::nullopt;
  }

  std::span<const Value> items() const noexcept { return {items_begin_, items_end}; }
  /// Of the item that was given last.
  std::size_t index() const noexcept {
    return static_cast<std::size_t>(next_item - items_begin_) - 1;
  }
  Value item() const noexcept { return next_item[-1]; }

 protected:
  ~ItemIteration() = default;

 private:
  const Value* items_begin_;
};

/// Also gathers at most one value for each item.
class GatheringIteration : public ItemIteration {
 public:
  GatheringIteration(Arena& arena, Value array, Habit usual)
      : ItemIteration(array, usual), gathered_(arena.allocate<Value>(Raw::size(array))) {
    output = gathered_;
  }

  void gather(Value value) noexcept { *output++ = value; }
  std::span<const Value> gathered() const noexcept { return {gathered_, output}; }

 protected:
  ~GatheringIteration() = default;

 private:
  Value* gathered_;
};

inline Value wrong_answer(Context& context, const char* wanted, Value answer) {
  return context.fail(ErrorKind::Type, "expected {b_text} from the query, found {a}", answer,
                      wanted);
}

}  // namespace reckon::detail
