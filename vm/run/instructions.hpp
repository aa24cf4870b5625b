// The whole meaning of each plain instruction that can fail, allocate or call, on a stack in
// memory. The dispatch loop comes here for whatever its fast paths do not cover.
#pragma once

#include "run/machine.hpp"

namespace reckon::detail {

/// Runs Machine::next, and moves that and Machine::top. At a limit, it goes on to an action that
/// returns the error.
void execute(Machine& machine);

}  // namespace reckon::detail
