// Bloblang's binary operators. A higher level binds more tightly, and each level groups left.
#pragma once

#include <array>
#include <string_view>

#include "rules/rules.hpp"

namespace reckon::detail::bloblang {

struct Operator {
  std::string_view symbol;
  int level;
  BinaryRule strict;
  BinaryRule lenient;
};

constexpr int kLogicLevel = 0;

// The first match wins, so `||` must come before `|`, and `<=` before `<`.
inline constexpr std::array<Operator, 14> kOperators{{
    {"*", 3, BinaryRule::Multiply, BinaryRule::LenientMultiply},
    {"+", 2, BinaryRule::Add, BinaryRule::LenientAdd},
    {"-", 2, BinaryRule::Subtract, BinaryRule::LenientSubtract},
    {"/", 3, BinaryRule::Divide, BinaryRule::LenientDivide},
    {"%", 3, BinaryRule::Remainder, BinaryRule::LenientRemainder},
    {"&&", kLogicLevel, BinaryRule::And, BinaryRule::LenientAnd},
    {"||", kLogicLevel, BinaryRule::Or, BinaryRule::LenientOr},
    {"|", 3, BinaryRule::Coalesce, BinaryRule::Coalesce},
    {"==", 1, BinaryRule::Equal, BinaryRule::LenientEqual},
    {"!=", 1, BinaryRule::NotEqual, BinaryRule::LenientNotEqual},
    {"<=", 1, BinaryRule::LessEqual, BinaryRule::LenientLessEqual},
    {">=", 1, BinaryRule::GreaterEqual, BinaryRule::LenientGreaterEqual},
    {"<", 1, BinaryRule::Less, BinaryRule::LenientLess},
    {">", 1, BinaryRule::Greater, BinaryRule::LenientGreater},
}};

/// The operator that `text` starts with, or null.
constexpr const Operator* operator_at(std::string_view text) noexcept {
  for (const Operator& candidate : kOperators) {
    if (!text.empty() && text[0] == candidate.symbol[0] && text.starts_with(candidate.symbol)) {
      return text.starts_with("->") ? nullptr : &candidate;
    }
  }
  return nullptr;
}

}  // namespace reckon::detail::bloblang
