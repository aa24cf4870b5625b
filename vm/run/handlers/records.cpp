// The handlers that read fields, assign them, and build arrays and objects.
#include <algorithm>
#include <map>
#include <utility>

#include "run/constructors.hpp"
#include "run/handlers/handler.hpp"
#include "value/short_text.hpp"

namespace reckon::detail {
namespace {

/// `kLeaves` is 1 if the object is the leaf before the `field`, whose key must be short.
template <int kLeaves>
Value field(const Action* action, Value* sp, Machine& machine, Value top) {
  if constexpr (kLeaves == 1) {
    *sp = top;
  }
  const Value object = kLeaves == 1 ? machine.leaf(*action) : top;
  if (!object.is_object() || Raw::size(object) > kLargestUnindexed) [[unlikely]] {
    RECKON_TAIL_CALL(kLeaves == 1 ? push_leaf : in_memory)
    (action, sp, machine, kLeaves == 1 ? *sp : top);
  }
  const std::string_view key = Raw::text(action[kLeaves].constant);
  Value found;
  for (const Member& member : std::span{Raw::pointer<const Member>(object), Raw::size(object)}) {
    if (member.key.size() == key.size() &&
        same_short_text(member.key.data(), key.data(), key.size())) {
      found = null_if_absent(member.value);
      break;
    }
  }
  RECKON_NEXT(action + kLeaves + 1, sp + kLeaves, machine, found);
}

[[gnu::noinline]] Value construct_from(const Action& action, const Value* operands,
                                       Machine& machine) {
  return guarded(machine, action, [&] {
    return action.opcode == Opcode::MakeArray
               ? construct_array(machine.context, {operands, action.first})
               : construct_object(machine.context, {operands, std::size_t{2} * action.first});
  });
}

template <std::size_t kOperandsPerElement>
Value construct(const Action* action, Value* sp, Machine& machine, Value top) {
  *sp = top;
  Value* const operands = sp + 1 - kOperandsPerElement * action->first;
  const Value result = construct_from(*action, operands, machine);
  if (is_error_or_signal(result)) [[unlikely]] {
    RECKON_TAIL_CALL after_failure(action, operands, machine, result);
  }
  RECKON_NEXT(action + 1, operands, machine, result);
}

/// One key of an assignment's path. The object that it goes into is absent, or was made by earlier
/// assignments with longer paths and by nothing else.
struct PathKey {
  std::string_view key;
  /// How many keys all assignments give that object.
  std::uint32_t siblings = 0;
  /// Whether no earlier assignment has this key. That holds for the last key of a planned path.
  bool is_new = false;
  bool is_last = false;
};

Value with_new_path(Machine& machine, Value parent, const PathKey* step, Value value) {
  Arena& arena = machine.arena;
  parent = parent.is_absent() ? empty_object() : parent;
  if (!step->is_last) {
    const Member* member = step->is_new ? nullptr : find_member(parent, step->key);
    value = with_new_path(machine, member != nullptr ? member->value : Value::absent(), step + 1,
                          value);
    if (member != nullptr) {
      return with_replaced_member(arena, parent, *member, value, machine.root_stamp);
    }
  }
  if (try_add_member(arena, parent, step->key, value)) {
    return parent;
  }
  if (Raw::size(parent) == 0 && step->siblings <= kLargestUnindexed) {
    return begin_object(arena, {step->key, value}, step->siblings, machine.root_stamp);
  }
  const Value grown =
      with_new_member(arena, parent, {step->key, value}, step->siblings, machine.root_stamp);
  if (Raw::payload(grown) != Raw::payload(parent)) {
    machine.context.charge_scan(parent);
  }
  return grown;
}

[[gnu::noinline]] Value assign_at(const Action& action, Machine& machine, Value value) {
  return guarded(machine, action, [&] {
    Value& root = machine.local(action);
    if (action.plan != nullptr && is_data(value)) {
      root = with_new_path(machine, root, static_cast<const PathKey*>(action.plan), value);
      return Value{};
    }
    return assign(machine.context, root,
                  {Raw::pointer<const Value>(action.constant), Raw::size(action.constant)}, value,
                  machine.root_stamp);
  });
}

[[gnu::noinline]] Value assign_any(const Action* action, Value* sp, Machine& machine, Value top) {
  const Value outcome = assign_at(*action, machine, top);
  if (!outcome.is_null()) [[unlikely]] {
    if (!outcome.is_error()) {
      return machine.error;
    }
    // Assigning an error leaves the routine with it.
    RECKON_TAIL_CALL in_memory(action, sp, machine, outcome);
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
  if (kLeaves == 1 && !is_data(value)) [[unlikely]] {
    RECKON_TAIL_CALL push_leaf(action, sp, machine, *sp);
  }
  action += kLeaves;
  sp += kLeaves;
  // An absent root has no room, and a root with room has made the machine dirty.
  if (!is_data(value) || !try_add_member(machine.arena, machine.local(*action),
                                         static_cast<const PathKey*>(action->plan)->key, value)) {
    RECKON_TAIL_CALL assign_any(action, sp, machine, value);
  }
  RECKON_NEXT(action + 1, sp - 1, machine, sp[-1]);
}

bool adds_field(const Action& action) noexcept {
  return action.opcode == Opcode::StorePath && action.plan != nullptr &&
         Raw::size(action.constant) == 1;
}

bool reads_short_field(const Action& action) noexcept {
  return action.opcode == Opcode::Field && Raw::size(action.constant) <= kShortTextBytes;
}

/// The paths that one routine assigns to its root, as a tree.
///
/// Assignments are never inside a loop, and no other jump goes backward. So when one runs, only
/// those before it in the code can have run, and each at most once.
class PathTree {
 public:
  /// Notes the path. Gives its plan, or nothing if the root may have its last key already.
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
      keys.push_back(
          {.key = Raw::text(key), .is_new = is_new, .is_last = keys.size() + 1 == path.size()});
      node = child->second;
    }
    nodes_[node].was_assigned = true;
    keys.resize(is_known && !keys.empty() && keys.back().is_new ? keys.size() : 0);
    return keys;
  }

  /// Call it once all paths are added.
  void count_siblings(std::span<PathKey> keys) const {
    std::size_t node = 0;
    for (PathKey& key : keys) {
      key.siblings = nodes_[node].children;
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
    tree.count_siblings(keys);
  }
}

}  // namespace

void plan_assignments(const Code& code, ThreadedCode& threaded, std::span<Action> actions) {
  Action* begin = actions.data();
  for (const Action* entry : threaded.map_entries) {
    plan_routine(code, threaded, {begin, static_cast<std::size_t>(entry - begin)});
    begin += entry - begin;
  }
  plan_routine(code, threaded, {begin, actions.data() + actions.size()});
}

Handler* record_handler(const Action* action) noexcept {
  if (action->is_leaf()) {
    return adds_field(action[1]) ? add_field<1> : reads_short_field(action[1]) ? field<1> : nullptr;
  }
  switch (action->opcode) {
    case Opcode::Field:
      return reads_short_field(*action) ? field<0> : nullptr;
    case Opcode::MakeArray:
      return construct<1>;
    case Opcode::MakeObject:
      return construct<2>;
    case Opcode::StorePath:
      return adds_field(*action) ? add_field<0> : assign_any;
    default:
      return nullptr;
  }
}

}  // namespace reckon::detail
