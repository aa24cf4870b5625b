// The builtins that digest text.
#pragma once

#include "library/builtin.hpp"

namespace reckon::detail {

Value hash(Call& call);
std::shared_ptr<const void> prepare_hash(std::span<const Value> arguments);

Value uuid_v5(Call& call);

}  // namespace reckon::detail
