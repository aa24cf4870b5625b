// Bytecode back into instructions, for the threaded form, the column executor and people.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "code/code.hpp"
#include "code/fused.hpp"

namespace reckon::detail {

struct Instruction {
  std::uint32_t offset = 0;
  std::uint32_t next = 0;
  /// Null for a plain instruction.
  const FusedForm* form = nullptr;
  /// Only for a plain one.
  Opcode opcode{};
  /// Plain: as the table lists them. Fused: by FusedOperand. A jump is its target's offset.
  std::array<std::uint32_t, 7> operands{};
};

enum FusedOperand : std::uint8_t {
  kInnerRule,
  kOuterRule,
  kLeftLeaf,
  kRightLeaf,
  kOtherLeaf,
  kJumpIfFalse,
  kJumpIfError,
};

Instruction decode(const Code& code, std::uint32_t offset) noexcept;

/// One line of the disassembly, without the line's end.
std::string describe(const Code& code, const Instruction& instruction);
std::string disassemble(const Code& code);

}  // namespace reckon::detail
