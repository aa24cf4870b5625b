// A list of steps, and what one thread needs to run it.
#pragma once

#include <memory>
#include <vector>

#include "columns/kernels/kernel.hpp"
#include "columns/result/buffer.hpp"
#include "value/context.hpp"

namespace reckon::detail::columns {

/// What an operation needs beyond a few operands and a number.
struct Attachment {
  std::shared_ptr<const void> plan;  ///< A CallPlan or an ItemsPlan.
  /// Further operands: nodes in a graph, and slots in a schedule.
  std::vector<std::uint32_t> operands;
  /// About how long the operation takes, as a multiple of one that adds lanes.
  std::size_t cost = 1;
};

/// It never changes, and is shared by threads.
struct Schedule {
  struct Slot {
    bool is_constant = false;
    std::size_t offset = 0;  ///< In the constants, or else in a thread's own registers.
  };

  std::vector<Step> steps;
  std::vector<Attachment> attachments;
  std::size_t slow_steps = 0;
  std::size_t cost = 0;  ///< Of one block, in the units of Attachment::cost.
  std::vector<Slot> slots;
  Buffer constants;
  std::size_t register_bytes = 0;
  /// The slot of each root. No other node uses it.
  std::vector<std::uint32_t> root_slots;
};

/// What the kernels of one thread share. All rows of a block use one context, as if they were one.
struct Scratch {
  explicit Scratch(const Options& options) noexcept : context(arena, options.limits) {
    context.lenient = options.lenient;
  }

  Arena arena;
  Context context;
  /// The bytes outside the arena that the block's values point at.
  std::size_t borrowed_bytes = 0;
  /// Differs from job to job, since the next table may have its arrays at the same addresses.
  std::uint64_t job_number = 0;
};

/// One thread's registers for one schedule.
class Workspace {
 public:
  /// Both must outlive it.
  Workspace(const Schedule& steps, Scratch& shared);

  /// Starts a block, of which no row is given up yet.
  Block begin(const Cursor* cursors, std::size_t first, std::size_t rows) noexcept {
    given_up = {};
    return {slots.data(), this, cursors, first, rows, words_for(rows) * kWordBits};
  }
  /// Leaves a row to the dispatch loop. No later step selects it.
  void give_up(std::size_t row) noexcept { set_bit(given_up.data(), row); }

  /// The register that a slot has when no step has pointed it elsewhere.
  void* own_register(std::uint32_t slot) const noexcept;
  const Attachment& attachment(const Step& step) const noexcept {
    return schedule.attachments[step.detail];
  }
  /// An object that lasts from block to block, for a step that has an attachment.
  template <class State, class... Arguments>
  State& state(const Step& step, Arguments&&... arguments) {
    std::shared_ptr<void>& known = states_[step.detail];
    if (!known) {
      known = std::make_shared<State>(std::forward<Arguments>(arguments)...);
    }
    return *static_cast<State*>(known.get());
  }

  const Schedule& schedule;
  Scratch& scratch;
  std::vector<void*> slots;
  Mask given_up{};

  /// For a schedule that runs on items: those of this block, and the row that each belongs to.
  struct ItemBlock {
    const Value* values = nullptr;
    const std::uint16_t* rows = nullptr;
    /// The registers that it reads of those rows.
    const void* const* outer = nullptr;
  } items;

 private:
  Buffer registers_;
  std::vector<std::shared_ptr<void>> states_;
};

}  // namespace reckon::detail::columns
