// The handlers that read fields, assign them, and build arrays and objects.
#include <algorithm>
#include <map>
#include <utility>

#include "run/constructors.hpp"
#include "run/handlers/handler.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {
namespace {

/// `kLeaves` is 1 if the object is the leaf before the `field`. The key is as long as one to two of
/// `Word`.
template <int kLeaves, class Word>
Value field(const Action* action, Value* sp, Machine& machine, Value top) {
  if constexpr (kLeaves == 1) {
    *sp = top;
  }
  const Value object = kLeaves == 1 ? machine.leaf(*action) : top;
  if (!object.is_object() || Raw::size(object) > kLargestUnindexed) [[unlikely]] {
    RECKON_TAIL_CALL(kLeaves == 1 ? push_leaf : in_memory)
    (action, sp, machine, kLeaves == 1 ? *sp : top);
  }
  action += kLeaves;
  sp += kLeaves;
  const std::string_view key = Raw::text(action->constant);
  for (const Member& member : std::span{Raw::pointer<const Member>(object), Raw::size(object)}) {
    if (member.key.size() == key.size() &&
        same_ends<Word>(member.key.data(), key.data(), key.size())) {
      if (member.value.is_absent()) [[unlikely]] {
        break;
      }
      RECKON_NEXT(action + 1, sp, machine, member.value);
    }
  }
  RECKON_NEXT(action + 1, sp, machine, Value{});
}

template <int kLeaves>
Handler* field_handler(const Action& action) noexcept {
  const std::size_t size = action.opcode == Opcode::Field ? Raw::size(action.constant) : 0;
  if (size < 4) {
    return size == 0   ? nullptr
           : size == 1 ? field<kLeaves, std::uint8_t>
                       : field<kLeaves, std::uint16_t>;
  }
  return size <= 8                 ? field<kLeaves, std::uint32_t>
         : size <= kShortTextBytes ? field<kLeaves, std::uint64_t>
                                   : nullptr;
}

/// An array literal, or an object literal with fixed keys, whose values are all data.
template <class Element>
Value construct(const Action* action, Value* sp, Machine& machine, Value top) {
  constexpr bool kIsArray = std::is_same_v<Element, Value>;
  constexpr std::size_t kOperands = kIsArray ? 1 : 2;
  const std::size_t size = action->first;
  Value* const first = sp + 1 - kOperands * size;
  *sp = top;
  machine.dirty = true;
  if (!machine.arena.has_room<Element>(size) || !machine.context.try_charge(action->second))
      [[unlikely]] {
    RECKON_TAIL_CALL in_memory(action, sp, machine, top);
  }
  Element* const elements = machine.arena.take<Element>(size);
  Element* element = elements;
  for (const Value* operand = first; operand <= sp; operand += kOperands) {
    const Value value = Raw::copy_just_stored(operand[kOperands - 1]);
    if (!is_data(value)) [[unlikely]] {
      RECKON_TAIL_CALL in_memory(action, sp, machine, *sp);
    }
    if constexpr (kIsArray) {
      *element++ = value;
    } else {
      *element++ = {Raw::text(*operand), value};
    }
  }
  RECKON_NEXT(action + 1, first, machine,
              Raw::make(kIsArray ? Kind::Array : Kind::Object, elements, size));
}

/// Adds up the bytes of text and the steps that check_extent() would. It gives false for a
/// container that is large, or that is nested more than `kDepth` deep.
template <int kDepth>
[[gnu::always_inline]] inline bool measure_small(Value container, std::size_t& bytes,
                                                 std::size_t& steps) noexcept {
  constexpr std::size_t kLargest = 64;
  const auto visit = [&](const Value& value) __attribute__((always_inline)) {
    if (value.kind() < Kind::String) {
      return true;
    }
    if (is_text(value)) {
      bytes += Raw::size(value);
      return true;
    }
    if constexpr (kDepth > 1) {
      return !is_container(value) || measure_small<kDepth - 1>(value, bytes, steps);
    } else {
      return !is_container(value);
    }
  };
  const std::size_t size = Raw::size(container);
  if (size > kLargest) {
    return false;
  }
  steps += 1 + size / Context::kElementsPerStep;
  bytes += size * sizeof(Value);
  if (container.is_array()) {
    for (const Value& item : std::span{Raw::pointer<const Value>(container), size}) {
      if (!visit(item)) {
        return false;
      }
    }
    return true;
  }
  for (const Member& member : std::span{Raw::pointer<const Member>(container), size}) {
    bytes += member.key.size();
    if (!visit(member.value)) {
      return false;
    }
  }
  return true;
}

/// One key of an assignment's path. The object that it goes into is absent, or was made by earlier
/// assignments with longer paths and by nothing else.
struct PathKey {
  std::string_view key;
  /// Room for the keys that all assignments give that object.
  std::uint32_t capacity = 0;
  /// Whether no earlier assignment has this key.
  bool is_new = false;
};

[[gnu::noinline]] Value assign_any(const Action* action, Value* sp, Machine& machine, Value top) {
  const Value outcome = guarded(
      machine, *action, [&]() __attribute__((always_inline)) {
        return assign(machine.context, machine.local(*action),
                      {Raw::pointer<const Value>(action->constant), Raw::size(action->constant)},
                      top, machine.root_stamp);
      });
  if (!outcome.is_null()) [[unlikely]] {
    if (!outcome.is_error()) {
      return machine.error;
    }
    // Assigning an error leaves the routine with it.
    RECKON_TAIL_CALL in_memory(action, sp, machine, outcome);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

/// `object` is absent, or lacks the key.
[[gnu::always_inline]] inline bool try_add(Machine& machine, Value& object, const PathKey& key,
                                           Value value) noexcept {
  if (!object.is_absent()) {
    return try_add_member(machine.arena, object, key.key, value);
  }
  machine.dirty = true;
  return try_begin_object(machine.arena, object, key.key, value, key.capacity, machine.root_stamp);
}

/// If it gives false, the root is as it was.
[[gnu::always_inline]] inline bool try_assign(const Action& action, Machine& machine,
                                              Value value) noexcept {
  const auto* key = static_cast<const PathKey*>(action.plan);
  const PathKey* last = key + Raw::size(action.constant) - 1;
  Value* place = &machine.local(action);
  while (!key->is_new && !place->is_absent()) {
    if (!may_overwrite(machine.arena, *place, machine.root_stamp) ||
        Raw::size(*place) > kLargestUnindexed) {
      return false;
    }
    // Backward, since assignments to one object usually stand together.
    auto* const members = Raw::pointer<Member>(*place);
    Member* after = members + Raw::size(*place);
    while (after != members && !same_text(after[-1].key, key->key)) {
      --after;
    }
    if (after == members) {
      break;
    }
    place = &after[-1].value;
    if (key++ == last) {
      *place = value;
      return true;
    }
  }
  for (; last != key; --last) {
    Value object = Value::absent();
    if (!try_add(machine, object, *last, value)) {
      return false;
    }
    value = object;
  }
  return try_add(machine, *place, *key, value);
}

Value assign_planned(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  if (!is_data(top) || !try_assign(*action, machine, top)) [[unlikely]] {
    RECKON_TAIL_CALL assign_any(action, sp, machine, *sp);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

/// `root.key = value` with a new key. `kLeaves` is 1 if the value is the leaf before it.
template <int kLeaves>
Value add_field(const Action* action, Value* sp, Machine& machine, Value top) {
  if constexpr (kLeaves == 1) {
    *sp = top;
  }
  const Value value = kLeaves == 1 ? machine.leaf(*action) : top;
  if (!is_data(value)) [[unlikely]] {
    RECKON_TAIL_CALL(kLeaves == 1 ? push_leaf : assign_any)
    (action, sp, machine, kLeaves == 1 ? *sp : top);
  }
  action += kLeaves;
  sp += kLeaves;
  if (!try_add(machine, machine.local(*action), *static_cast<const PathKey*>(action->plan), value))
      [[unlikely]] {
    RECKON_TAIL_CALL assign_any(action, sp, machine, value);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

bool adds_field(const Action& action) noexcept {
  return action.opcode == Opcode::StorePath && action.plan != nullptr &&
         Raw::size(action.constant) == 1 && static_cast<const PathKey*>(action.plan)->is_new;
}

/// The paths that one routine assigns to its root, as a tree.
///
/// Assignments are never inside a loop, and no other jump goes backward. So when one runs, only
/// those before it in the code can have run, and each at most once.
class PathTree {
 public:
  /// Notes the path. Gives its plan, or nothing if it leads through a value that was assigned.
  std::vector<PathKey> add(std::span<const Value> path) {
    std::vector<PathKey> keys;
    std::size_t node = 0;
    bool is_known = true;
    for (const Value key : path) {
      is_known &= !nodes_[node].was_assigned && Raw::size(key) < Context::kBytesPerStep;
      const auto [child, is_new] = children_.try_emplace({node, Raw::text(key)}, nodes_.size());
      if (is_new) {
        ++nodes_[node].children;
        nodes_.emplace_back();
      }
      keys.push_back({.key = Raw::text(key), .is_new = is_new});
      node = child->second;
    }
    nodes_[node].was_assigned = true;
    keys.resize(is_known ? keys.size() : 0);
    return keys;
  }

  /// Call it once all paths are added.
  void set_capacities(std::span<PathKey> keys) const {
    std::size_t node = 0;
    for (PathKey& key : keys) {
      key.capacity = std::min<std::uint32_t>(nodes_[node].children, kLargestUnindexed);
      node = children_.at({node, key.key});
    }
  }

 private:
  struct Node {
    std::uint32_t children = 0;
    bool was_assigned = false;  // If so, it may hold anything.
  };

  std::vector<Node> nodes_{1};
  std::map<std::pair<std::size_t, std::string_view>, std::size_t> children_;
};

void plan_routine(const Code& code, ThreadedCode& threaded, std::span<Action> routine) {
  const auto assigns = [](const Action& action) { return action.opcode == Opcode::StorePath; };
  if (std::none_of(routine.begin(), routine.end(), assigns)) {
    return;
  }
  PathTree tree;
  auto& plans = threaded.new_plan<std::vector<std::vector<PathKey>>>();
  for (Action& action : routine) {
    if (assigns(action)) {
      std::vector<PathKey> keys = tree.add(action.constant.as_array());
      if (!keys.empty() && keys.size() <= code.options.limits.nesting) {
        action.plan = plans.emplace_back(std::move(keys)).data();
      }
    }
  }
  for (std::vector<PathKey>& keys : plans) {
    tree.set_capacities(keys);
  }
}

}  // namespace

Value return_container(const Action* action, Value* sp, Machine& machine, Value top) {
  constexpr int kDepth = 3;
  Context& context = machine.context;
  std::size_t bytes = 0;
  std::size_t steps = 0;
  machine.dirty = true;
  if (measure_small<kDepth>(top, bytes, steps) && bytes <= context.limits.memory_bytes &&
      context.limits.nesting >= kDepth && context.try_charge(steps)) [[likely]] {
    return top;
  }
  RECKON_TAIL_CALL in_memory(action, sp, machine, top);
}

void plan_assignments(const Code& code, ThreadedCode& threaded, std::span<Action> actions) {
  Action* begin = actions.data();
  for (const Action* entry : threaded.map_entries) {
    plan_routine(code, threaded, {begin, static_cast<std::size_t>(entry - begin)});
    begin += entry - begin;
  }
  plan_routine(code, threaded, {begin, actions.data() + actions.size()});
}

Handler* record_handler(const Code& code, Action* action) noexcept {
  if (action->is_leaf()) {
    return adds_field(action[1]) ? add_field<1> : field_handler<1>(action[1]);
  }
  // For a literal, the second operand notes its charge.
  switch (action->opcode) {
    case Opcode::MakeArray:
      action->second = action->first / Context::kElementsPerStep;
      return construct<Value>;
    case Opcode::MakeObject:
      action->second = action->first / (Context::kElementsPerStep / 2);
      return std::binary_search(code.fixed_objects.begin(), code.fixed_objects.end(), action->site)
                 ? construct<Member>
                 : nullptr;
    case Opcode::StorePath:
      return adds_field(*action)       ? add_field<0>
             : action->plan != nullptr ? assign_planned
                                       : assign_any;
    default:
      return field_handler<0>(*action);
  }
}

}  // namespace reckon::detail
