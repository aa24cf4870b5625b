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

/// Gives a plan to each `store_path` whose path leads only through objects that assignments made.
void plan_assignments(const Code& code, ThreadedCode& threaded, std::span<Action> actions);
Handler* record_handler(const Code& code, Action* action) noexcept;

Entrance* choose_entrance(const Code& code, const ThreadedCode& threaded) noexcept;

}  // namespace reckon::detail
