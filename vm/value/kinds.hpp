// Sets of kinds, for what is known of a value before any row is seen.
#pragma once

#include <cstdint>

#include "reckon/value.hpp"

namespace reckon::detail {

/// One bit for each Kind.
using Kinds = std::uint32_t;

constexpr Kinds bit(Kind kind) noexcept { return Kinds{1} << static_cast<unsigned>(kind); }

constexpr Kinds kIntegerKinds = bit(Kind::Int) | bit(Kind::Uint);
constexpr Kinds kNumberKinds = kIntegerKinds | bit(Kind::Double);
constexpr Kinds kTextKinds = bit(Kind::String) | bit(Kind::Bytes);
constexpr Kinds kContainerKinds = bit(Kind::Array) | bit(Kind::Object);
/// The kinds that are null in a column.
constexpr Kinds kBlankKinds = bit(Kind::Null) | bit(Kind::Absent) | bit(Kind::Deleted);
/// The kinds that a container can hold.
constexpr Kinds kDataKinds = bit(Kind::Null) | bit(Kind::Bool) | kNumberKinds | kTextKinds |
                             bit(Kind::Timestamp) | kContainerKinds;

}  // namespace reckon::detail
