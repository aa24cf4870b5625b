// The kernels that run block forms and queries on the selected rows of a block.
#pragma once

#include <span>
#include <vector>

#include "columns/kernels/workspace.hpp"
#include "library/block_form.hpp"

namespace reckon::detail::columns {

constexpr std::uint32_t kNoSource = UINT32_MAX;

/// Of Op::Call. The attachment's operands are the arguments that vary.
struct CallPlan {
  BlockForm* form = nullptr;
  /// The kinds that later steps are ready for, which may include errors. A row with any other
  /// result is given up, and so is one that warns.
  Kinds expected = 0;
  /// What Call::prepared() gives.
  const void* prepared = nullptr;
  /// Whether it may give another result for the same arguments.
  bool is_impure = false;
  bool draws = false;
  /// If the result depends on nothing but the entry of an encoded column, that column's source.
  /// Each entry is then worked out once. Op::LoadEntries has only this.
  std::uint32_t entries_source = kNoSource;
  /// All arguments, of which only the constants are filled in.
  std::vector<Value> arguments{};
  std::vector<std::uint32_t> varying_places{};
};

/// Of Op::Answers. Its operands are the selected rows and their arrays, and it gives an array of
/// answers for each. The attachment's operands are the registers that the query reads of the rows.
struct QueryPlan {
  /// It runs on blocks of items. Its roots are the answers, and the mask of items that it gives up.
  Schedule schedule;
  /// For each of the attachment's operands, whether it is a register of values.
  std::vector<bool> reads_values;
  /// What the dispatch loop would charge for one item at most, were the rows' values all short.
  std::size_t steps_per_item = 0;
  /// How often it may pass over one of the rows' values for each item.
  std::size_t passes = 0;
};

/// Stands for any error. Its message is never read, since the dispatch loop makes those.
Value some_error() noexcept;

using RowList = std::array<std::uint16_t, kBlockRows>;
/// The rows of a step's first operand that have not been given up. They may be in `room`.
std::span<const std::uint16_t> selected_rows(const Step& step, const Block& block,
                                             RowList& room) noexcept;

void call_on_rows(const Step& step, const Block& block);
void load_entries(const Step& step, const Block& block);
void answer_items(const Step& step, const Block& block);

}  // namespace reckon::detail::columns
