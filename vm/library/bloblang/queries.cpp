// Methods that run a query on each item of an array or member of an object.
#include <array>

#include "library/bloblang/collections.hpp"
#include "library/block_form.hpp"
#include "library/families.hpp"
#include "value/copy.hpp"

namespace reckon::detail {
namespace {

bool is_true(Value answer) { return answer.is_bool() && answer.as_bool(); }

/// `all`, `any` and `find_by`: they end at the first item with a certain answer.
enum class Question : std::uint8_t { All, Any, FirstIndex };

class Search final : public ItemIteration {
 public:
  Search(Value array, Question question)
      : ItemIteration(array, question == Question::All ? Habit::PassesTrue : Habit::PassesFalse),
        question_(question) {}

  std::optional<Value> accept(Context& context, Value answer) override {
    if (!answer.is_bool()) {
      return wrong_answer(context, "a bool", answer);
    }
    if (answer.as_bool() == (question_ == Question::All)) {
      return std::nullopt;
    }
    return question_ == Question::FirstIndex ? Value{index()} : answer;
  }
  Value finish(Context& /*context*/) override {
    return question_ == Question::FirstIndex
               ? Value{-1}
               : Value{question_ == Question::All && !items().empty()};
  }

 private:
  Question question_;
};

/// Builds an array from what `kStep` gathers for each answer.
template <std::optional<Value> (*kStep)(Context&, GatheringIteration&, Value),
          Iteration::Habit kHabit>
class ArrayPass final : public GatheringIteration {
 public:
  ArrayPass(Arena& arena, Value array) : GatheringIteration(arena, array, kHabit) {}

  std::optional<Value> accept(Context& context, Value answer) override {
    return kStep(context, *this, answer);
  }
  Value finish(Context& /*context*/) override {
    return Raw::make(Kind::Array, gathered().data(), gathered().size());
  }
};

std::optional<Value> map_item(Context& /*context*/, GatheringIteration& loop, Value answer) {
  if (!answer.is_deleted()) {
    loop.gather(answer.is_absent() ? loop.item() : answer);
  }
  return std::nullopt;
}

std::optional<Value> filter_item(Context& /*context*/, GatheringIteration& loop, Value answer) {
  if (is_true(answer)) {
    loop.gather(loop.item());
  }
  return std::nullopt;
}

std::optional<Value> note_index(Context& context, GatheringIteration& loop, Value answer) {
  if (!answer.is_bool()) {
    return wrong_answer(context, "a bool", answer);
  }
  if (answer.as_bool()) {
    loop.gather(loop.index());
  }
  return std::nullopt;
}

enum class MemberJob : std::uint8_t { Filter, MapValue, MapKey };

class ObjectPass final : public Iteration {
 public:
  ObjectPass(Arena& arena, Value object, MemberJob job)
      : rest_(object.as_object()), result_(arena, rest_.size()), job_(job) {}

  std::optional<Value> next(Context& context) override {
    if (rest_.empty()) {
      return std::nullopt;
    }
    const Member& member = rest_.front();
    return job_ == MemberJob::MapKey ? member.key : keep_pair(context.arena, key_and_value(member));
  }

  std::optional<Value> accept(Context& context, Value answer) override {
    Member member = rest_.front();
    rest_ = rest_.subspan(1);
    if (job_ == MemberJob::Filter ? !is_true(answer)
                                  : job_ == MemberJob::MapValue && answer.is_deleted()) {
      return std::nullopt;
    }
    if (job_ == MemberJob::MapValue && !answer.is_absent()) {
      member.value = answer;
    } else if (job_ == MemberJob::MapKey && !answer.is_absent()) {
      if (!answer.is_string()) {
        return wrong_answer(context, "a string", answer);
      }
      member.key = answer.as_string();
    }
    context.charge_scan(member.key);
    result_.set(member.key, member.value);
    return std::nullopt;
  }

  Value finish(Context& /*context*/) override { return result_.finish(); }

 private:
  std::span<const Member> rest_;
  ObjectBuilder result_;
  MemberJob job_;
};

class Fold final : public ItemIteration {
 public:
  /// A stamp other than 0 goes with each item. See compiler/bloblang/tally.hpp.
  Fold(Arena& arena, Value array, Value initial, Stamp stamp)
      : ItemIteration(array, Habit::Tallies),
        tally_(initial),
        stamp_(stamp),
        start_(arena.mark()) {}

  std::optional<Value> next(Context& context) override {
    const std::optional<Value> value = ItemIteration::next(context);
    if (!value) {
      return std::nullopt;
    }
    // An object cannot hold a deleted or absent tally.
    const Value tally = is_data(tally_) ? tally_ : Value{};
    // They are written in place, since a copy of members that were just stored would have to wait.
    Member* const members = context.arena.allocate<Member>(3);
    members[0] = {"tally", tally};
    members[1] = {"value", *value};
    members[2] = {"stamp", stamp_};
    return Raw::make(Kind::Object, members, stamp_ != 0 ? 3 : 2);
  }

  std::optional<Value> accept(Context& context, Value answer) override {
    tally_ = answer;
    Arena& arena = context.arena;
    if (arena.used() - start_.used > threshold_) {
      tally_ = collect_garbage(arena, start_, tally_, context.limits.nesting);
      threshold_ = kFirstThreshold + (arena.used() - start_.used) * 2;
    }
    return std::nullopt;
  }

  Value finish(Context& /*context*/) override { return tally_; }

 private:
  static constexpr std::size_t kFirstThreshold = std::size_t{16} << 10;

  Value tally_;
  Stamp stamp_;
  Arena::Mark start_;
  std::size_t threshold_ = kFirstThreshold;  // Bytes in use at which earlier tallies are freed.
};

template <Question kQuestion>
Value search(Call& call) {
  return iterate<Search>(call, call[0], kQuestion);
}

Value filter(Call& call) {
  return call[0].is_array() ? iterate<ArrayPass<filter_item, Iteration::Habit::KeepsItem>>(
                                  call, call.arena, call[0])
                            : iterate<ObjectPass>(call, call.arena, call[0], MemberJob::Filter);
}

Value find_all_by(Call& call) {
  return iterate<ArrayPass<note_index, Iteration::Habit::PassesFalse>>(call, call.arena, call[0]);
}

Value fold(Call& call) {
  const Stamp stamp = call.arguments.size() > 3 ? call.arena.new_stamp() : 0;
  return iterate<Fold>(call, call.arena, call[0], call[1], stamp);
}

Value map_each(Call& call) {
  return call[0].is_array() ? iterate<ArrayPass<map_item, Iteration::Habit::KeepsAnswer>>(
                                  call, call.arena, call[0])
                            : iterate<ObjectPass>(call, call.arena, call[0], MemberJob::MapValue);
}

Value map_each_key(Call& call) {
  return iterate<ObjectPass>(call, call.arena, call[0], MemberJob::MapKey);
}

// The machine charges for each turn of a loop.
constexpr auto kBuiltins = std::to_array<Builtin>({
    {"array.all(test: query) -> bool",
     "Whether there are items and the test is true for every one.", "[2, 4].all(n -> n % 2 == 0)",
     "true", with_kernels(search<Question::All>, Intrinsic::All), kCountsOwnSteps},
    {"array.any(test: query) -> bool", "Whether the test is true for some item.",
     "[2, 4].any(n -> n > 5)", "false", with_kernels(search<Question::Any>, Intrinsic::Any),
     kCountsOwnSteps},
    {"array|object.filter(test: query) -> self",
     "The items for which the test is true. A member is tested as its `key` and `value`.",
     "[3, 8, 5].filter(n -> n > 4)", "[8,5]", with_kernels(filter, Intrinsic::Filter)},
    {"array.find_all_by(query: query) -> array<int>",
     "The indexes of all items for which the query is true.", "[3, 8, 5].find_all_by(n -> n > 4)",
     "[1,2]", kHotQuery<find_all_by>},
    {"array.find_by(query: query) -> int",
     "The index of the first item for which the query is true, or -1.",
     "[3, 8, 5].find_by(n -> n > 4)", "1", kHotQuery<search<Question::FirstIndex>>,
     kCountsOwnSteps},
    {"array.fold(initial: any, query: query) -> any",
     "Runs the query on each item as `value`, with its last result as `tally`.",
     "[1, 2, 3].fold(0, step -> step.tally * 10 + step.value)", "123", fold,
     kCountsOwnSteps | kMayBeAbsent},
    {"array|object.map_each(query: query) -> mapped",
     "Replaces each item by the query's result. A member is given as its `key` and `value`.",
     "[3, 8].map_each(n -> n + 1)", "[4,9]", with_kernels(map_each, Intrinsic::MapEach)},
    {"object.map_each_key(query: query) -> object", "Replaces each key by the query's result.",
     R"({"w": 2}.map_each_key(key -> "box_" + key))", R"({"box_w":2})", map_each_key},
});

}  // namespace

constinit const Family kQueryFamily{"Queries on arrays and objects", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
