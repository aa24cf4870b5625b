// FME's binary operators and their levels. Each level groups from the left, `**` included.
#pragma once

#include <array>
#include <cstdint>

#include "rules/rules.hpp"

namespace reckon::detail::fme {

/// The loosest first.
enum Level : std::uint8_t {
  kOrLevel,
  kAndLevel,
  kBitOrLevel,
  kBitXorLevel,
  kBitAndLevel,
  kEqualityLevel,
  kOrderLevel,
  kShiftLevel,
  kSumLevel,
  kProductLevel,
  kPowerLevel,
};

struct Operator {
  BinaryRule rule;
  Level level;

  constexpr std::string_view symbol() const noexcept { return info(rule).symbol; }
};

/// The first match wins, so `**` must come before `*`, and `<=` before `<`.
inline constexpr auto kOperators = std::to_array<Operator>({
    {BinaryRule::FmeAdd, kSumLevel},
    {BinaryRule::FmeSubtract, kSumLevel},
    {BinaryRule::FmePower, kPowerLevel},
    {BinaryRule::FmeMultiply, kProductLevel},
    {BinaryRule::FmeDivide, kProductLevel},
    {BinaryRule::FmeRemainder, kProductLevel},
    {BinaryRule::FmeShiftLeft, kShiftLevel},
    {BinaryRule::FmeLessEqual, kOrderLevel},
    {BinaryRule::FmeLess, kOrderLevel},
    {BinaryRule::FmeShiftRight, kShiftLevel},
    {BinaryRule::FmeGreaterEqual, kOrderLevel},
    {BinaryRule::FmeGreater, kOrderLevel},
    {BinaryRule::FmeEqual, kEqualityLevel},
    {BinaryRule::FmeNotEqual, kEqualityLevel},
    {BinaryRule::FmeAnd, kAndLevel},
    {BinaryRule::FmeBitAnd, kBitAndLevel},
    {BinaryRule::FmeBitXor, kBitXorLevel},
    {BinaryRule::FmeOr, kOrLevel},
    {BinaryRule::FmeBitOr, kBitOrLevel},
});

/// The operator that starts with these two bytes, or null.
inline const Operator* operator_at(char first, char second) noexcept {
  if (first == ')' || first == '\0') {
    return nullptr;  // The usual ends of an operand, which need no search.
  }
  for (const Operator& each : kOperators) {
    const std::string_view symbol = each.symbol();
    if (symbol[0] == first && (symbol.size() == 1 || symbol[1] == second)) {
      return &each;
    }
  }
  return nullptr;
}

}  // namespace reckon::detail::fme
