// Each file of handlers chooses its own. A function that is given an action may look at those after
// it, and gives null if it has no handler for that shape.
#pragma once

#include <cstddef>
#include <span>

#include "run/threaded_code.hpp"

namespace reckon::detail {

/// It does one action, whatever the values are.
Handler* plain_handler(Opcode opcode) noexcept;

Handler* control_handler(const Action* action) noexcept;
Handler* operator_handler(Action* action) noexcept;
Handler* call_handler(const Code& code, ThreadedCode& threaded, Action* action);

/// Gives a plan to each `store_path` whose key the root cannot have yet.
void plan_assignments(const Code& code, ThreadedCode& threaded, std::span<Action> actions);
Handler* record_handler(const Action* action) noexcept;

/// It runs the chains that are its action's plan if all inputs are doubles, and else goes on.
Handler* reals_handler(std::size_t input_count) noexcept;

}  // namespace reckon::detail
