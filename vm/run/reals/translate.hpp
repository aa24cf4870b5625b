// From actions to RealCode.
#pragma once

#include <optional>
#include <span>

#include "run/threaded_code.hpp"

namespace reckon::detail {

/// Empty unless a row of doubles meets only doubles and bools on its way through the program.
std::optional<RealCode> translate_to_reals(const Code& code, std::span<const Action> actions);

}  // namespace reckon::detail
