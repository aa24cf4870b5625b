// Methods that order the items of an array, or drop repeated ones. Every sort is stable.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <compare>

#include "library/bloblang/collections.hpp"
#include "library/block_form.hpp"
#include "library/families.hpp"
#include "value/hash.hpp"

namespace reckon::detail {
namespace {

/// Any number, in a form whose order is total and exact. NaN comes last.
struct NumberKey {
  double nearest;
  double rest;  // What an integer of over 53 bits lost on the way to `nearest`.

  explicit NumberKey(Value number) : nearest(number.as_double() + 0.0), rest(0) {
    if (std::isnan(nearest)) {
      nearest = HUGE_VAL;
      rest = 1;
    } else if (is_integer(number)) {
      const __int128_t exact = number.kind() == Kind::Int ? __int128_t{Raw::integer(number)}
                                                          : __int128_t{Raw::payload(number)};
      rest = std::fabs(nearest) < 0x1p53
                 ? 0
                 : static_cast<double>(exact - static_cast<__int128_t>(nearest));
    }
  }
  auto operator<=>(const NumberKey&) const = default;
};

Value refuse_key(Context& context, Value key, std::size_t index) {
  return context.fail(ErrorKind::Type, "expected a number or a string at index {b_text}, found {a}",
                      key, index);
}

template <class Key, class MakeKey, class Compare>
Value sorted_by(Context& context, std::span<const Value> items, MakeKey make_key, Compare compare) {
  struct Entry {
    Key key;
    std::size_t index;
  };
  Arena& arena = context.arena;
  ArrayBuilder sorted{arena, items.size()};
  const Arena::Mark before_entries = arena.mark();
  const std::span<Entry> entries{arena.allocate<Entry>(items.size()), items.size()};
  for (std::size_t index = 0; index < items.size(); ++index) {
    std::construct_at(&entries[index], Entry{make_key(index), index});
  }
  context.charge(items.size() * std::bit_width(items.size()) / 4);
  // std::stable_sort would take its buffer from the heap, where the memory limit cannot see it.
  std::sort(entries.begin(), entries.end(), [&](const Entry& left, const Entry& right) {
    const auto order = compare(left.key, right.key);
    return std::is_eq(order) ? left.index < right.index : std::is_lt(order);
  });
  for (const Entry& entry : entries) {
    sorted.push_back(items[entry.index]);
  }
  arena.rewind(before_entries);
  return sorted.finish();
}

/// There is one key for each item, and at least one item.
Value sorted_by_keys(Context& context, std::span<const Value> items, std::span<const Value> keys) {
  const bool by_text = is_text(keys.front());
  for (std::size_t index = 0; index < keys.size(); ++index) {
    const Value key = keys[index];
    if (!is_text(key) && !key.is_number()) {
      return refuse_key(context, key, index);
    }
    if (is_text(key) != by_text) {
      return context.fail(ErrorKind::Type, "cannot compare {a} with {b}", keys.front(), key);
    }
  }
  if (by_text) {
    return sorted_by<std::string_view>(
        context, items, [&](std::size_t index) { return keys[index].as_string(); },
        [&](std::string_view left, std::string_view right) {
          context.charge_scan(left.size() < right.size() ? left : right);
          return left <=> right;
        });
  }
  return sorted_by<NumberKey>(
      context, items, [&](std::size_t index) { return NumberKey{keys[index]}; },
      std::compare_three_way{});
}

/// The first item of each key.
Value unique_by_keys(Context& context, std::span<const Value> items, std::span<const Value> keys) {
  const auto same = [](Value left, Value right) {
    return is_text(left) ? is_text(right) && left.as_string() == right.as_string()
                         : right.is_number() && NumberKey{left} == NumberKey{right};
  };
  const auto hash = [](Value key) {
    if (is_text(key)) {
      return seeded_hash(key.as_string());
    }
    const auto bytes = std::bit_cast<std::array<char, sizeof(NumberKey)>>(NumberKey{key});
    return seeded_hash({bytes.data(), bytes.size()});
  };
  // Open addressing. A bucket holds the index of a key + 1.
  const std::size_t mask = std::bit_ceil(keys.size() * 2) - 1;
  auto* buckets = context.arena.allocate<std::uint32_t>(mask + 1);
  std::fill_n(buckets, mask + 1, 0);
  ArrayBuilder firsts{context.arena, items.size()};
  for (std::size_t index = 0; index < keys.size(); ++index) {
    const Value key = keys[index];
    if (!is_text(key) && !key.is_number()) {
      return refuse_key(context, key, index);
    }
    context.charge_scan(key);
    std::size_t bucket = hash(key) & mask;
    // Collisions depend on the seed, so they must not count as steps.
    while (buckets[bucket] != 0 && !same(keys[buckets[bucket] - 1], key)) {
      bucket = (bucket + 1) & mask;
    }
    if (buckets[bucket] == 0) {
      buckets[bucket] = static_cast<std::uint32_t>(index + 1);
      firsts.push_back(items[index]);
    }
  }
  return firsts.finish();
}

/// Asks the query for the key of each item, then hands items and keys to `kUse`.
template <Value (*kUse)(Context&, std::span<const Value>, std::span<const Value>)>
class KeyPass final : public GatheringIteration {
 public:
  KeyPass(Arena& arena, Value array) : GatheringIteration(arena, array, Habit::KeepsAnswer) {}

  std::optional<Value> accept(Context& /*context*/, Value answer) override {
    gather(answer);
    return std::nullopt;
  }
  Value finish(Context& context) override { return kUse(context, items(), gathered()); }
};

/// A bottom-up merge sort that stops at each comparison to ask the query. It ends with all items
/// whatever the answers are, which std::sort does not promise.
class MergeSort final : public Iteration {
 public:
  MergeSort(Arena& arena, Value array)
      : size_(Raw::size(array)),
        from_(arena.copy(array.as_array()).data()),
        to_(arena.allocate<Value>(size_)) {
    begin_merge(0);
  }

  std::optional<Value> next(Context& /*context*/) override {
    while (left_ == middle_ || right_ == end_) {
      std::copy(from_ + right_, from_ + end_,
                std::copy(from_ + left_, from_ + middle_, to_ + merged()));
      if (end_ < size_) {
        begin_merge(end_);
        continue;
      }
      std::swap(from_, to_);
      run_size_ *= 2;
      if (run_size_ >= size_) {
        return std::nullopt;
      }
      begin_merge(0);
    }
    // The later item goes first only if it is less, which keeps equal items in order. One pair
    // serves every turn, since no part of it outlives an answer that is a bool.
    pair_ = {{{"left", from_[right_]}, {"right", from_[left_]}}};
    return Value::object(pair_);
  }

  std::optional<Value> accept(Context& context, Value answer) override {
    if (!answer.is_bool()) {
      return wrong_answer(context, "a bool", answer);
    }
    Value& place = to_[merged()];
    place = from_[answer.as_bool() ? right_++ : left_++];
    return std::nullopt;
  }

  Value finish(Context& /*context*/) override { return Value::array({from_, size_}); }

 private:
  void begin_merge(std::size_t begin) noexcept {
    left_ = begin;
    middle_ = std::min(begin + run_size_, size_);
    right_ = middle_;
    end_ = std::min(middle_ + run_size_, size_);
  }
  /// Where the next item goes.
  std::size_t merged() const noexcept { return left_ + right_ - middle_; }

  std::size_t size_;
  Value* from_;
  Value* to_;
  std::size_t run_size_ = 1;
  // What is left of the two runs: from left_ to middle_, and from right_ to end_.
  std::size_t left_ = 0;
  std::size_t middle_ = 0;
  std::size_t right_ = 0;
  std::size_t end_ = 0;
  Pair pair_;
};

Value sort(Call& call) {
  const std::span<const Value> items = call[0].as_array();
  if (items.size() < 2) {
    return call[0];
  }
  return call.given(1) ? iterate<MergeSort>(call, call.arena, call[0])
                       : sorted_by_keys(call.context, items, items);
}

Value sort_by(Call& call) {
  return Raw::size(call[0]) < 2 ? call[0]
                                : iterate<KeyPass<sorted_by_keys>>(call, call.arena, call[0]);
}

Value unique(Call& call) {
  return call.given(1) ? iterate<KeyPass<unique_by_keys>>(call, call.arena, call[0])
                       : unique_by_keys(call.context, call[0].as_array(), call[0].as_array());
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"array.sort(compare?: query) -> self",
     "Sorts numbers or strings upward, or any items by whether `left` goes before `right`.",
     "[[3, 1, 2].sort(), [3, 1, 2].sort(pair -> pair.left > pair.right)]", "[[1,2,3],[3,2,1]]",
     sort},
    {"array.sort_by(query: query) -> self",
     "Sorts upward by the number or string that the query gives.",
     R"([{"kg": 9}, {"kg": 4}].sort_by(box -> box.kg))", R"([{"kg":4},{"kg":9}])",
     kHotQuery<sort_by>},
    {"array.unique(emit?: query) -> self",
     "Drops each item whose number or string, or that of the query, came before.",
     "[[5, 2, 5].unique(), [11, 21, 12].unique(n -> n % 10)]", "[[5,2],[11,12]]", unique},
});

}  // namespace

constinit const Family kSortingFamily{"Sorting", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
