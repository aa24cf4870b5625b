#include "columns/kernels/calls.hpp"

#include <algorithm>
#include <numeric>

#include "columns/input/source.hpp"
#include "value/copy.hpp"

namespace reckon::detail::columns {
namespace {

using RowSpan = std::span<const std::uint16_t>;

constexpr RowList kEveryRow = [] {
  RowList rows{};
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}();

/// What one step has given for each entry of an encoded column.
class EntryResults {
 public:
  /// Fills in `results` for the rows, and gives their kinds. `compute` is given the rows whose
  /// entries are new, and fills in those. It returns false if they must not be kept.
  template <class Compute>
  Kinds fill(const Block& block, const Cursor& cursor, RowSpan rows, Value* results,
             Compute compute) {
    Scratch& scratch = block.workspace->scratch;
    if (job_number_ != scratch.job_number || array_ != cursor.array || arena_.used() > kMostBytes) {
      const auto count = static_cast<std::size_t>(entries_of(*cursor.type, *cursor.array).length);
      values_.assign(count + 1, kUnknown);
      arena_.reset();
      longest_ = 0;
      job_number_ = scratch.job_number;
    }
    array_ = nullptr;  // If `compute` throws, some entries are left pending.
    std::array<std::size_t, kBlockRows> entries;
    find_entries(*cursor.type, *cursor.array, cursor.shift + block.first,
                 {entries.data(), block.rows});
    RowList fresh;
    std::size_t fresh_count = 0;
    Value* const known = values_.data();
    for (const std::uint16_t row : rows) {
      if (Raw::head(known[entries[row]]) == Raw::head(kUnknown)) [[unlikely]] {
        known[entries[row]] = nullptr;
        fresh[fresh_count++] = row;
      }
    }
    if (fresh_count > 0 && !compute(RowSpan{fresh.data(), fresh_count})) {
      return 0;
    }
    for (const std::size_t row : RowSpan{fresh.data(), fresh_count}) {
      const std::size_t used = arena_.used();
      known[entries[row]] = results[row].is_error()
                                ? some_error()
                                : deep_copy(arena_, results[row], scratch.context.limits.nesting);
      longest_ = std::max(longest_, arena_.used() - used);
    }
    Kinds kinds = 0;
    for (const std::size_t row : rows) {
      results[row] = known[entries[row]];
      kinds |= bit(results[row].kind());
    }
    scratch.borrowed_bytes += longest_;
    array_ = cursor.array;
    return kinds;
  }

 private:
  static constexpr std::size_t kMostBytes = std::size_t{32} << 20;
  static constexpr Value kUnknown = Raw::make(static_cast<std::uint64_t>(kIterationKind), 0);

  const ArrowArray* array_ = nullptr;
  std::uint64_t job_number_ = 0;
  std::vector<Value> values_;  // The last is that of a null.
  Arena arena_{4 * kMostBytes};
  std::size_t longest_ = 0;
};

/// With about as many entries as rows, few would be met twice.
bool has_few_entries(const Cursor& cursor) noexcept {
  return entries_of(*cursor.type, *cursor.array).length <= cursor.array->length / 2;
}

struct CallState {
  CallState(const CallPlan& plan)
      : arguments(plan.arguments), varying(std::max<std::size_t>(plan.varying_places.size(), 1)) {}

  std::vector<Value> arguments;
  std::vector<BlockCall::Varying> varying;
  Value unused;  // What varies in a call that has only constants.
  std::shared_ptr<void> builtin_state;
  EntryResults entry_results;
};

void give_up_unexpected(const Block& block, RowSpan rows, const Value* results, Kinds expected) {
  for (const std::size_t row : rows) {
    if ((bit(results[row].kind()) & expected) == 0) {
      block.workspace->give_up(row);
    }
  }
}

}  // namespace

Value some_error() noexcept {
  static constexpr Fault kFault{ErrorKind::InvalidValue, 0, ""};
  return Raw::make(Kind::Error, &kFault);
}

RowSpan selected_rows(const Step& step, const Block& block, RowList& room) noexcept {
  const Word* mask = step.operand<Word>(block, 0);
  Mask selected{};
  Word missing = 0;
  for (std::size_t index = 0; index < words_for(block.rows); ++index) {
    const Word existing = low_bits(block.rows - index * kWordBits);
    selected[index] = mask[index] & ~block.workspace->given_up[index] & existing;
    missing |= selected[index] ^ existing;
  }
  if (missing == 0) {
    return {kEveryRow.data(), block.rows};
  }
  std::uint16_t* end = room.data();
  for_each_bit(selected.data(), block.rows,
               [&](std::size_t row) { *end++ = static_cast<std::uint16_t>(row); });
  return {room.data(), end};
}

void call_on_rows(const Step& step, const Block& block) {
  RowList room;
  const RowSpan rows = selected_rows(step, block, room);
  if (rows.empty()) {
    return;
  }
  Workspace& workspace = *block.workspace;
  Context& context = workspace.scratch.context;
  const Attachment& attachment = workspace.attachment(step);
  const auto& plan = *static_cast<const CallPlan*>(attachment.plan.get());
  auto& state = workspace.state<CallState>(step, plan);
  auto* const results = step.output<Value>(block);
  state.varying.front() = {&state.unused, results};
  for (std::size_t index = 0; index < plan.varying_places.size(); ++index) {
    state.varying[index] = {&state.arguments[plan.varying_places[index]],
                            static_cast<const Value*>(block.slots[attachment.operands[index]])};
  }
  Call call{context, state.arguments, plan.prepared, state.builtin_state};
  Kinds kinds = 0;
  const auto compute = [&](RowSpan wanted) {
    BlockCall block_call{call, state.arguments, state.varying, wanted, results};
    plan.form(block_call);
    kinds = block_call.result_kinds;
    return context.warnings.empty();
  };
  if (plan.entries_source != kNoSource && has_few_entries(block.cursors[plan.entries_source])) {
    kinds =
        state.entry_results.fill(block, block.cursors[plan.entries_source], rows, results, compute);
  } else {
    compute(rows);
  }
  if (!context.warnings.empty()) [[unlikely]] {
    context.warnings.clear();
    give_up_unexpected(block, rows, results, 0);
  } else if ((kinds & ~plan.expected) != 0) [[unlikely]] {
    give_up_unexpected(block, rows, results, plan.expected);
  }
}

void load_entries(const Step& step, const Block& block) {
  Workspace& workspace = *block.workspace;
  const auto& plan = *static_cast<const CallPlan*>(workspace.attachment(step).plan.get());
  const Cursor& cursor = block.cursors[plan.entries_source];
  const RowSpan rows{kEveryRow.data(), block.rows};
  auto* const results = step.output<Value>(block);
  ElementReader reader{workspace.scratch.arena};
  const std::size_t position = cursor.shift + block.first;
  Kinds kinds = 0;
  // A host's own values are not copied, since they may be errors or very deep.
  if (has_few_entries(cursor) && !cursor.type->decoded().is(Storage::Value)) {
    kinds =
        workspace.state<EntryResults>(step).fill(block, cursor, rows, results, [&](RowSpan fresh) {
          for (const std::size_t row : fresh) {
            results[row] = reader.read(*cursor.type, *cursor.array, position + row);
          }
          return true;
        });
  } else {
    reader.read(*cursor.type, *cursor.array, position, {results, block.rows});
    workspace.scratch.borrowed_bytes += reader.borrowed_bytes();
  }
  if (reader.has_failed() || (kinds & bit(Kind::Error)) != 0) {
    give_up_unexpected(block, rows, results, ~bit(Kind::Error));
  }
}

}  // namespace reckon::detail::columns
