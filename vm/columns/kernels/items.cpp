// Runs a graph on the items of all selected rows, a block of items at a time, and reduces what it
// gives to one result for each row.
#include <algorithm>
#include <numeric>

#include "columns/input/source.hpp"
#include "columns/input/validation.hpp"
#include "columns/kernels/calls.hpp"
#include "columns/kernels/instruction_set.hpp"

namespace reckon::detail::columns {
namespace {

using RowSpan = std::span<const std::uint16_t>;

struct ItemsState {
  ItemsState(const ItemsPlan& plan, Scratch& scratch) : workspace(plan.schedule, scratch) {}

  Workspace workspace;
  std::vector<const void*> outer;
};

/// One run of such a step.
class ItemRun {
 public:
  ItemRun(const Step& step, const Block& block, RowSpan rows)
      : block_(block),
        rows_(rows),
        scratch_(block.workspace->scratch),
        plan_(*static_cast<const ItemsPlan*>(block.workspace->attachment(step).plan.get())),
        state_(block.workspace->state<ItemsState>(step, plan_, scratch_)) {
    state_.outer.clear();
    for (const std::uint32_t slot : block.workspace->attachment(step).operands) {
      state_.outer.push_back(block.slots[slot]);
    }
    plan_.source == kNoSource ? find_in_arrays(step.operand<Value>(block, 1)) : find_in_column();
    scratch_.arena.require_room(count() * sizeof(Value));
    scratch_.borrowed_bytes += count() * sizeof(Value);
    charge_passes();
  }

  void reduce(void* out) {
    switch (plan_.reduction) {
      case Reduction::Gather:
        return gather<Value>(static_cast<Value*>(out));
      case Reduction::GatherLanes:
        return gather<Word>(static_cast<Value*>(out));
      case Reduction::Count:
        return subtract_totals(running_totals(), static_cast<std::int64_t*>(out));
      case Reduction::AddIntegers:
        return add_integers(static_cast<double*>(out));
      case Reduction::AddReals:
        return add_reals(static_cast<double*>(out));
      case Reduction::Greatest:
        return instruction_set().greatest_of_each(collect<std::int64_t>(),
                                                  {bounds_.data(), block_.rows + 1}, following_,
                                                  static_cast<std::int64_t*>(out));
    }
  }

 private:
  std::size_t count() const noexcept { return bounds_[block_.rows]; }
  std::size_t size_of(std::size_t row) const noexcept { return bounds_[row + 1] - bounds_[row]; }

  /// Asks for an item of the next block. In a loop that only computes, the wait for it is hidden.
  void fetch_ahead(std::size_t item) const noexcept {
    if (following_ != nullptr) {
      __builtin_prefetch(following_ + item * sizeof(Word));
    }
  }

  /// It takes the items of rows that are not selected too, since they lie among the others.
  void find_in_column() {
    const Cursor& cursor = block_.cursors[plan_.source];
    const Type& type = *cursor.type;
    const std::size_t position = cursor.shift + block_.first;
    first_ = extent_of(type, *cursor.array, position, block_.rows).begin;
    const auto read_offsets = [&]<class Offset>(Offset) {
      const char* offsets =
          static_cast<const char*>(cursor.array->buffers[1]) + position * sizeof(Offset);
      if (!are_in_order<Offset>(offsets, block_.rows)) {
        refuse_array(type, "has an offset that is out of range");
      }
      for_each_in_groups(block_.rows + 1,
                         [bounds = bounds_.data(), offsets, first = first_](std::size_t row) {
                           bounds[row] = element_at<Offset>(offsets, row) - first;
                         });
    };
    if (type.is(Storage::FixedList)) {
      for_each_in_groups(block_.rows + 1,
                         [&](std::size_t row) { bounds_[row] = row * type.width; });
    } else {
      type.width == sizeof(Word) ? read_offsets(Word{}) : read_offsets(std::uint32_t{});
    }
    const char* const items = block_.cursors[cursor.source->first_child].elements;
    if (items != nullptr && count() <= kMostFetchedItems) {
      following_ = items + (first_ + count()) * sizeof(Word);
    }
  }

  void find_in_arrays(const Value* arrays) {
    values_ = Raw::pointer<const Value>(arrays[rows_.front()]);
    std::size_t total = 0;
    std::size_t next = 0;
    bool are_adjacent = true;
    for (const std::size_t row : rows_) {
      are_adjacent &=
          Raw::payload(arrays[row]) == std::bit_cast<Word>(values_) + total * sizeof(Value);
      for (; next <= row; ++next) {
        bounds_[next] = total;
      }
      total += Raw::size(arrays[row]);
    }
    std::fill(bounds_.begin() + static_cast<std::ptrdiff_t>(next), bounds_.end(), total);
    if (!are_adjacent) {
      auto* const items = scratch_.arena.allocate<Value>(total);
      for (const std::size_t row : rows_) {
        std::copy_n(Raw::pointer<const Value>(arrays[row]), size_of(row), items + bounds_[row]);
      }
      values_ = items;
    }
  }

  /// For each item, the row that it belongs to.
  const std::uint16_t* owners() {
    // Writing this many for each row, needed or not, saves a branch on the length of short arrays.
    constexpr std::size_t kGroup = 8;
    if (owners_ == nullptr) {
      owners_ = scratch_.arena.allocate<std::uint16_t>(count() + kGroup);
      for (std::size_t row = 0; row < block_.rows; ++row) {
        std::fill_n(owners_ + bounds_[row], kGroup, row);
        if (size_of(row) > kGroup) {
          std::fill_n(owners_ + bounds_[row], size_of(row), row);
        }
      }
    }
    return owners_;
  }

  /// The dispatch loop would pass over a row's long values once for each of its items.
  void charge_passes() {
    for (std::size_t index = 0; index < state_.outer.size(); ++index) {
      std::size_t steps = 0;
      for (const std::size_t row : plan_.reads_values[index] ? rows_ : RowSpan{}) {
        const Value value = static_cast<const Value*>(state_.outer[index])[row];
        steps = std::max(steps, Context::steps_for_scan(value) * size_of(row));
      }
      scratch_.context.charge(std::min<std::size_t>(steps, UINT32_MAX) * plan_.passes);
    }
  }

  /// Calls `take` after each block of items, with the first one's number and their count.
  template <class Take>
  void run(Take take) {
    Workspace& inner = state_.workspace;
    Mask selected{};
    for (const std::size_t row : rows_.size() < block_.rows ? rows_ : RowSpan{}) {
      set_bit(selected.data(), row);
    }
    const auto is_selected = [&](std::size_t item) {
      return rows_.size() == block_.rows || test_bit(selected.data(), owners()[item]);
    };
    // A call on an item of another row might follow that row's rubbish.
    const bool must_skip = rows_.size() < block_.rows && plan_.source != kNoSource &&
                           !plan_.schedule.attachments.empty();
    for (std::size_t first = 0; first < count(); first += kBlockRows) {
      const Block part =
          inner.begin(block_.cursors, first_ + first, std::min(kBlockRows, count() - first));
      scratch_.context.charge(part.rows * plan_.steps_per_item);
      inner.items = {values_ == nullptr ? nullptr : values_ + first,
                     plan_.reads_rows ? owners() + first : nullptr, state_.outer.data()};
      for (std::size_t item = 0; must_skip && item < part.rows; ++item) {
        set_bit(inner.given_up.data(), item, !is_selected(first + item));
      }
      for (const Step& step : plan_.schedule.steps) {
        step.kernel(step, part);
      }
      for (std::size_t index = 0; index < words_for(part.rows); ++index) {
        inner.given_up[index] = (inner.given_up[index] | root<Word>(1)[index]) &
                                low_bits(part.rows - index * kWordBits);
      }
      for_each_bit(inner.given_up.data(), part.rows, [&](std::size_t item) {
        if (is_selected(first + item)) {
          block_.workspace->give_up(owners()[first + item]);
        }
      });
      take(first, part.rows);
    }
  }

  template <class Element>
  const Element* root(std::size_t index) const noexcept {
    return static_cast<const Element*>(state_.workspace.slots[plan_.schedule.root_slots[index]]);
  }

  template <class Element>
  const Element* collect() {
    static_assert(kItemsAtOnce <= kWordBits);
    auto* const all = scratch_.arena.allocate<Element>(count() + kWordBits);
    // A step that computes lanes writes them straight there, with the padding of its block.
    const auto aim_at = [&](Element* place) {
      if (sizeof(Element) == sizeof(Word)) {
        state_.workspace.slots[plan_.schedule.root_slots[0]] = place;
      }
    };
    aim_at(all);
    run([&](std::size_t first, std::size_t size) {
      if (root<Element>(0) != all + first) {
        std::copy_n(root<Element>(0), size, all + first);
      }
      aim_at(all + first + size);
    });
    return all;
  }

  /// The sum of the lanes before each item. Two of them give a row's, without a loop over its
  /// items.
  const Word* running_totals() {
    auto* const totals = scratch_.arena.allocate<Word>(count() + 1);
    totals[0] = 0;
    run([&](std::size_t first, std::size_t size) {
      const Word* const lanes = root<Word>(0);
      Word total = totals[first];
      Word magnitudes = 0;
      for (std::size_t item = 0; item < size; ++item) {
        fetch_ahead(first + item);
        magnitudes |= lanes[item] + kLargestExactTerm;
        total += lanes[item];
        totals[first + item + 1] = total;
      }
      has_large_terms_ |= magnitudes >= 2 * kLargestExactTerm;
    });
    return totals;
  }

  template <class Result>
  void subtract_totals(const Word* totals, Result* out) const noexcept {
    for (std::size_t row = 0, rows = block_.rows; row < rows; ++row) {
      out[row] = static_cast<Result>(
          static_cast<std::int64_t>(totals[bounds_[row + 1]] - totals[bounds_[row]]));
    }
  }

  /// While every partial sum is exact as a double, adding the integers gives the same.
  void add_integers(double* out) {
    const Word* const totals = running_totals();
    if (!has_large_terms_ && count() <= (Word{1} << 53U) / kLargestExactTerm) {
      return subtract_totals(totals, out);
    }
    for (std::size_t row = 0; row < block_.rows; ++row) {
      out[row] = 0;
      for (std::size_t item = bounds_[row]; item < bounds_[row + 1]; ++item) {
        out[row] += static_cast<double>(static_cast<std::int64_t>(totals[item + 1] - totals[item]));
      }
    }
  }

  void add_reals(double* out) {
    const auto* const lanes = collect<double>();
    for (const std::size_t row : rows_) {
      fetch_ahead(bounds_[row]);
      out[row] = std::accumulate(lanes + bounds_[row], lanes + bounds_[row + 1], 0.0);
    }
  }

  template <class Element>
  void gather(Value* out) {
    plan_.leaves_all ? gather_all<Element>(out) : gather_some<Element>(out);
  }

  template <class Element>
  void gather_all(Value* out) {
    const auto* const values = collect<Element>();
    for (const std::size_t row : rows_) {
      fetch_ahead(bounds_[row]);
      out[row] = Raw::make(Kind::Array, values + bounds_[row], size_of(row));
    }
  }

  template <class Element>
  void gather_some(Value* out) {
    auto* const values = scratch_.arena.allocate<Element>(count());
    auto* const places = scratch_.arena.allocate<std::size_t>(count() + 1);
    places[0] = 0;
    run([&](std::size_t first, std::size_t size) {
      const auto* const from = root<Element>(0);
      const Word* const is_left = root<Word>(2);
      std::size_t place = places[first];
      for (std::size_t item = 0; item < size; ++item) {
        fetch_ahead(first + item);
        values[place] = from[item];
        place += test_bit(is_left, item) ? 1 : 0;
        places[first + item + 1] = place;
      }
    });
    for (const std::size_t row : rows_) {
      const std::size_t begin = places[bounds_[row]];
      out[row] = Raw::make(Kind::Array, values + begin, places[bounds_[row + 1]] - begin);
    }
  }

  static constexpr Word kLargestExactTerm = Word{1} << 36U;
  /// More would leave the cache again before their turn.
  static constexpr std::size_t kMostFetchedItems = 1 << 13;

  const Block& block_;
  RowSpan rows_;
  Scratch& scratch_;
  const ItemsPlan& plan_;
  ItemsState& state_;
  /// Where each row's items begin, and after those, where the last row's end.
  std::array<std::size_t, kBlockRows + 1> bounds_;
  std::size_t first_ = 0;            // In the column's child.
  const Value* values_ = nullptr;    // The items, unless a column has them.
  const char* following_ = nullptr;  // The next block's items, if they are worth fetching.
  std::uint16_t* owners_ = nullptr;
  bool has_large_terms_ = false;
};

}  // namespace

void run_on_items(const Step& step, const Block& block) {
  RowList room;
  if (const RowSpan rows = selected_rows(step, block, room); !rows.empty()) {
    ItemRun{step, block, rows}.reduce(block.slots[step.out]);
  }
}

}  // namespace reckon::detail::columns
