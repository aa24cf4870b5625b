// Runs a query on the items of all selected rows, a block of items at a time.
#include <algorithm>

#include "columns/kernels/calls.hpp"

namespace reckon::detail::columns {
namespace {

using RowSpan = std::span<const std::uint16_t>;

struct QueryState {
  QueryState(const QueryPlan& plan, Scratch& scratch) : workspace(plan.schedule, scratch) {}

  Workspace workspace;
  std::vector<const void*> outer;
};

/// The items of the rows' arrays, one after the other. Those of a list column lie so already.
std::span<const Value> all_items(Arena& arena, const Value* arrays, RowSpan rows) {
  const auto* first = Raw::pointer<const Value>(arrays[rows.front()]);
  std::size_t count = 0;
  bool are_in_a_row = true;
  for (const std::size_t row : rows) {
    are_in_a_row &= Raw::payload(arrays[row]) == std::bit_cast<Word>(first) + count * sizeof(Value);
    count += Raw::size(arrays[row]);
  }
  if (are_in_a_row) {
    return {first, count};
  }
  auto* const items = arena.allocate<Value>(count);
  Value* end = items;
  for (const std::size_t row : rows) {
    end = std::copy_n(Raw::pointer<const Value>(arrays[row]), Raw::size(arrays[row]), end);
  }
  return {items, count};
}

/// For each item, the row that it belongs to.
const std::uint16_t* rows_of_items(Arena& arena, const Value* arrays, RowSpan rows,
                                   std::size_t count) {
  // Writing this many for each row, needed or not, saves a branch on the length of short arrays.
  constexpr std::size_t kGroup = 8;
  auto* const owners = arena.allocate<std::uint16_t>(count + kGroup);
  std::uint16_t* end = owners;
  for (const std::uint16_t row : rows) {
    const std::size_t size = Raw::size(arrays[row]);
    std::fill_n(end, kGroup, row);
    if (size > kGroup) {
      std::fill_n(end, size, row);
    }
    end += size;
  }
  return owners;
}

/// The dispatch loop would pass over a row's long values once for each of its items.
void charge_passes(Context& context, const QueryPlan& plan, const QueryState& state,
                   const Value* arrays, RowSpan rows) {
  for (std::size_t index = 0; index < state.outer.size(); ++index) {
    std::size_t steps = 0;
    for (const std::size_t row : plan.reads_values[index] ? rows : RowSpan{}) {
      const Value value = static_cast<const Value*>(state.outer[index])[row];
      steps = std::max(steps, Context::steps_for_scan(value) * Raw::size(arrays[row]));
    }
    context.charge(std::min<std::size_t>(steps, UINT32_MAX) * plan.passes);
  }
}

}  // namespace

void answer_items(const Step& step, const Block& block) {
  RowList room;
  const RowSpan rows = selected_rows(step, block, room);
  if (rows.empty()) {
    return;
  }
  Scratch& scratch = block.workspace->scratch;
  const Attachment& attachment = block.workspace->attachment(step);
  const auto& plan = *static_cast<const QueryPlan*>(attachment.plan.get());
  auto& state = block.workspace->state<QueryState>(step, plan, scratch);
  state.outer.clear();
  for (const std::uint32_t slot : attachment.operands) {
    state.outer.push_back(block.slots[slot]);
  }
  const auto* const arrays = step.operand<Value>(block, 1);
  const std::span<const Value> items = all_items(scratch.arena, arrays, rows);
  const std::uint16_t* const owners = rows_of_items(scratch.arena, arrays, rows, items.size());
  charge_passes(scratch.context, plan, state, arrays, rows);

  Workspace& inner = state.workspace;
  auto* answers = scratch.arena.allocate<Value>(items.size());
  for (std::size_t first = 0; first < items.size(); first += kBlockRows) {
    const Block part = inner.begin(nullptr, 0, std::min(kBlockRows, items.size() - first));
    scratch.context.charge(part.rows * plan.steps_per_item);
    inner.items = {items.data() + first, owners + first, state.outer.data()};
    for (const Step& each : plan.schedule.steps) {
      each.kernel(each, part);
    }
    const std::vector<std::uint32_t>& roots = plan.schedule.root_slots;
    std::copy_n(static_cast<const Value*>(inner.slots[roots[0]]), part.rows, answers + first);
    for (std::size_t index = 0; index < words_for(part.rows); ++index) {
      inner.given_up[index] |= static_cast<const Word*>(inner.slots[roots[1]])[index];
      inner.given_up[index] &= low_bits(part.rows - index * kWordBits);
    }
    for_each_bit(inner.given_up.data(), part.rows,
                 [&](std::size_t item) { block.workspace->give_up(owners[first + item]); });
  }
  auto* const results = step.output<Value>(block);
  for (const std::size_t row : rows) {
    const std::size_t size = Raw::size(arrays[row]);
    results[row] = Raw::make(Kind::Array, answers, size);
    answers += size;
  }
}

}  // namespace reckon::detail::columns
