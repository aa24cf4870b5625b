// The bytecode, decoded into the form that the dispatch loop runs.
//
// Each action is one plain stack operation with its operands resolved, and a fused instruction
// becomes several. The actions alone say what the program means. An action's handler may also do
// the work of a few that follow it, and then skips them. Those stay in place, so a jump may land on
// any action, and a handler that meets an unusual value can fall back on doing only its own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <memory>
#include <optional>
#include <vector>

#include "code/code.hpp"
#include "code/opcodes.hpp"
#include "rules/rules.hpp"
#include "run/reals/real_code.hpp"

namespace reckon::detail {

struct Action;
struct Machine;

/// Runs the program from `action` to its end. `sp` is where `top` belongs in memory, so the value
/// beneath the top is sp[-1].
using Handler = Value(const Action* action, Value* sp, Machine& machine, Value top);

/// Runs the program on a row. The machine must have been reset.
using Entrance = Value(Machine& machine, const Value* row);

/// The arrays that a leaf can be in. A leaf is an action that pushes a value which exists already.
enum class Base : std::uint8_t { Row, Locals, Constants, LeafConstants };
constexpr std::size_t kBaseCount = 4;

struct Action {
  Handler* run = nullptr;
  /// Its operand `k`, or the value of a leaf that is a constant.
  Value constant;
  /// In bytes: from its base to a leaf or to the local that is stored, or from here to the target
  /// of the first jump.
  std::ptrdiff_t offset = 0;
  /// What was worked out beforehand for its handler, in a type that the handler knows.
  const void* plan = nullptr;
  /// The operands that are counts or indexes, in order. For `jump_unless`, the second is the index
  /// of the action that an error goes to. For `loop_step`, the first is the charge for a turn. A
  /// handler may keep notes in those that its action does not use.
  std::uint32_t first = 0;
  std::uint32_t second = 0;
  std::uint32_t site = 0;  ///< See Site::offset.
  Opcode opcode{};
  std::uint8_t rule = 0;
  Base base{};
  /// For `binary`: the left operand is on top, since it is a leaf that was pushed last.
  bool is_swapped = false;

  bool is_leaf() const noexcept {
    return opcode == Opcode::Constant || opcode == Opcode::Input || opcode == Opcode::Local ||
           opcode == Opcode::Variable;
  }
  bool is_constant() const noexcept { return opcode == Opcode::Constant; }
  BinaryRule binary_rule() const noexcept { return static_cast<BinaryRule>(rule); }
  UnaryRule unary_rule() const noexcept { return static_cast<UnaryRule>(rule); }
  const Action* target() const noexcept {
    return reinterpret_cast<const Action*>(reinterpret_cast<const std::byte*>(this) + offset);
  }
};

/// The leaves of a fused instruction are pushed, which takes this much more stack than
/// Routine::max_depth says.
constexpr std::size_t kLeafDepth = 3;

/// The charge for one run through a loop's body or a map, by the size of its bytecode.
constexpr std::uint32_t steps_for_code(std::uint32_t bytes) noexcept { return 1 + bytes / 32; }

struct ThreadedCode {
  /// The last one is a `return` that ends a row from anywhere.
  std::vector<Action> actions;
  Entrance* entrance = nullptr;
  std::vector<const Action*> map_entries;
  /// The same program for rows of doubles, if it has such a form. The entrance tries it first.
  std::optional<RealCode> reals;

  /// Keeps an Action::plan alive.
  template <class Plan>
  Plan& new_plan() {
    auto plan = std::make_shared<Plan>();
    plans_.push_front(plan);
    return *plan;
  }

 private:
  std::forward_list<std::shared_ptr<const void>> plans_;
};

/// The result points into the code, which must be complete.
std::shared_ptr<const ThreadedCode> make_threaded(const Code& code);

}  // namespace reckon::detail
