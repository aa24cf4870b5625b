// Encodes instructions, fixes up jumps, counts the stack's depth, and fuses neighbours.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <optional>

#include "code/code.hpp"
#include "code/fused.hpp"

namespace reckon::detail {

struct Label {
  std::uint32_t target = kNoIndex;
  /// Until it is bound, its jumps form a list through their own operands.
  std::uint32_t last_jump = kNoIndex;
};

/// An operand of a fused instruction: a leaf, or else the next value on the stack.
using Leaf = std::optional<std::uint8_t>;

class Assembler {
 public:
  explicit Assembler(Code& code);

  /// `arguments` is how many values are on the stack already.
  void begin_routine(Routine& routine, std::uint32_t arguments);
  void end_routine(Routine& routine);

  /// Gives the next plain instruction its place in the source.
  void locate(Site site);
  void emit(Opcode opcode, std::initializer_list<std::uint32_t> operands = {},
            std::initializer_list<Label*> jumps = {});

  /// `rule` is a BinaryRule, or a call site for Operation::Function, which has no right operand.
  /// kFusedForms must have a form for this one operation.
  void emit_fused(Operation operation, std::uint8_t rule, Leaf left, Leaf right, const Site& site);
  /// Has the last instruction do the work of `jump_unless`, if it is a comparison that can.
  bool fuse_jump(Label& if_false, Label& if_error);

  /// `depth` is the stack's as its jumps arrive. A label that will be jumped back to must not
  /// follow a fused instruction.
  void bind(Label& label, std::uint32_t depth);
  std::uint32_t offset() const noexcept { return static_cast<std::uint32_t>(code_.bytes.size()); }
  std::uint32_t depth() const noexcept { return depth_; }

  std::uint32_t add_constant(Value value);
  /// Empty once all leaves are taken.
  Leaf add_leaf_constant(Value value);

 private:
  /// A fused instruction that is not written yet, since the next operation may join it.
  struct Pending {
    FusedForm form;
    std::array<std::uint8_t, 2> rules{};
    std::array<Leaf, 3> leaves;
    std::array<Site, 2> sites;
  };

  void change_depth(std::int64_t change) noexcept;
  bool join_pending(Operation operation, std::uint8_t rule, Leaf left, Leaf right,
                    const Site& site);
  void flush();
  void write_word(std::uint32_t word);
  void write_jump(Label& label);

  Code& code_;
  Pending pending_;
  bool has_pending_ = false;
  std::uint32_t depth_ = 0;
  std::uint32_t max_depth_ = 0;
};

}  // namespace reckon::detail
