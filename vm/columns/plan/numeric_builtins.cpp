#include "columns/plan/numeric_builtins.hpp"

#include <algorithm>
#include <cmath>

#include "columns/plan/operators.hpp"
#include "library/rounding.hpp"

namespace reckon::detail::columns {
namespace {

struct Function;

/// One call, whose arguments are numbers in `rows`.
struct Use {
  Lowering& lowering;
  Graph& graph;
  const Definition& builtin;
  const Function& function;
  std::span<const Symbol> symbols;
  std::span<const Number> numbers;
  Rows rows;
  Symbol& result;

  void give(Form form, Rows where, NodeId data) { lowering.add(result, form, where, data); }
  Rows integer_rows() { return graph.both(rows, numbers[0].integer_rows); }
  Rows real_rows() { return graph.except(rows, numbers[0].integer_rows); }
};

constexpr std::size_t kAnyArity = SIZE_MAX;

struct Function {
  Intrinsic intrinsic;
  std::size_t arity;
  void (*lower)(Use&);
  Op op = Op::None;
};

void of_reals(Use& use) {
  const NodeId second = use.numbers.size() > 1 ? use.numbers[1].real : kNoNode;
  use.give(kReal, use.rows, use.graph.apply(use.function.op, use.numbers[0].real, second));
}

void power(Use& use) {
  use.give(kReal, use.rows,
           power_of(use.graph, use.function.op, use.numbers[0].real, use.numbers[1].real));
}

void as_real(Use& use) { use.give(kReal, use.rows, use.numbers[0].real); }

void scaled(Use& use) {
  const NodeId factor = use.graph.real(use.builtin.builtin->on_double(1).as_double());
  use.give(kReal, use.rows, use.graph.apply(Op::Multiply, use.numbers[0].real, factor));
}

void as_integer(Use& use) {
  const bool cuts = use.function.intrinsic == Intrinsic::CutToInteger;
  const NodeId integer = use.lowering.integer_of(use.numbers[0], use.rows, cuts);
  use.lowering.give_up(use.graph.both(
      use.rows,
      use.lowering.outside(integer, use.builtin.result.lowest, use.builtin.result.highest)));
  use.give(kInteger, use.rows, integer);
}

void bitwise(Use& use) {
  const NodeId left = use.lowering.integer_of(use.numbers[0], use.rows, true);
  const NodeId right = use.lowering.integer_of(use.numbers[1], use.rows, true);
  use.give(kInteger, use.rows, use.graph.apply(use.function.op, left, right));
}

void absolute(Use& use) {
  Graph& graph = use.graph;
  const NodeId integer = use.numbers[0].integer;
  const NodeId zero = graph.integer(0);
  use.lowering.give_up(
      graph.both(use.integer_rows(), graph.apply(Op::SubtractOverflows, zero, integer)));
  use.give(kInteger, use.integer_rows(),
           graph.select(graph.apply(Op::IntegerLess, integer, zero),
                        graph.apply(Op::IntegerSubtract, zero, integer), integer));
  if (use.symbols[0].has(kReal)) {
    use.give(kReal, use.real_rows(), graph.apply(Op::Abs, use.symbols[0][kReal].data));
  }
}

void keep_if(Use& use, Rows holds, Form form, NodeId data) {
  use.lowering.give_up(use.graph.except(use.real_rows(), holds));
  use.give(form, use.real_rows(), data);
  use.give(kInteger, use.integer_rows(), use.numbers[0].integer);
}

void to_whole(Use& use) {
  Graph& graph = use.graph;
  const NodeId whole = graph.apply(use.function.op, use.numbers[0].real);
  if (use.builtin.result.derived == kLikeReceiver) {
    return keep_if(use, kAllRows, kReal, whole);
  }
  keep_if(use, graph.apply(Op::RealLess, graph.apply(Op::Abs, whole), graph.real(0x1p63)), kInteger,
          graph.apply(Op::ToInteger, whole));
}

void sign(Use& use) {
  Graph& graph = use.graph;
  const Number& number = use.numbers[0];
  const auto pick = [&](NodeId positive, NodeId negative, NodeId otherwise) {
    return graph.select(
        graph.apply(Op::RealLess, graph.real(0), number.real), positive,
        graph.select(graph.apply(Op::RealLess, number.real, graph.real(0)), negative, otherwise));
  };
  use.give(kReal, use.real_rows(), pick(graph.real(1), graph.real(-1), number.real));
  use.give(kInteger, use.integer_rows(),
           pick(graph.integer(1), graph.integer(-1), graph.integer(0)));
}

void classify(Use& use) {
  Graph& graph = use.graph;
  const NodeId size = graph.apply(Op::Abs, use.numbers[0].real);
  const Rows holds = graph.apply(use.function.op, size, graph.real(HUGE_VAL));
  use.give(kBool, use.rows,
           use.function.intrinsic == Intrinsic::IsNan ? graph.others(holds) : holds);
}

/// Combines the arguments from the left, as math::minimum() and math::maximum() do.
void extreme(Use& use) {
  Graph& graph = use.graph;
  const Intrinsic intrinsic = use.function.intrinsic;
  Number best = use.numbers[0];
  for (std::size_t place = 1; place < use.numbers.size(); ++place) {
    const Number& next = use.numbers[place];
    const bool wants_larger =
        intrinsic == Intrinsic::Maximum || (intrinsic == Intrinsic::Clamp && place == 1);
    const auto wins = [&](Op less, NodeId old, NodeId fresh) {
      return wants_larger ? graph.apply(less, old, fresh) : graph.apply(less, fresh, old);
    };
    const Rows is_nan = graph.others(graph.apply(Op::RealEqual, next.real, next.real));
    best.real = graph.select(graph.either(is_nan, wins(Op::RealLess, best.real, next.real)),
                             next.real, best.real);
    best.integer =
        graph.select(wins(Op::IntegerLess, best.integer, next.integer), next.integer, best.integer);
    best.integer_rows = graph.both(best.integer_rows, next.integer_rows);
  }
  use.give(kReal, graph.except(use.rows, best.integer_rows), best.real);
  use.give(kInteger, graph.both(use.rows, best.integer_rows), best.integer);
}

/// The constant number of places, if rounding to it has kernels.
std::optional<std::size_t> known_places(Graph& graph, const Symbol& places) {
  const std::int64_t known =
      places.has(kReal) ? -1 : graph.known_integer(places[kInteger].data).value_or(-1);
  return known >= 0 && known < std::ssize(BinaryRounding::kScales)
             ? std::optional<std::size_t>{known}
             : std::nullopt;
}

void to_places(Use& use) {
  Graph& graph = use.graph;
  const std::size_t places = *known_places(graph, use.symbols[1]);
  if (places == 0) {
    return to_whole(use);
  }
  const Rounding rounding = use.function.op == Op::Round  ? Rounding::HalfAway
                            : use.function.op == Op::Ceil ? Rounding::Up
                                                          : Rounding::Down;
  const auto less = [&](NodeId low, NodeId high) { return graph.apply(Op::RealLess, low, high); };
  const NodeId scale = graph.real(BinaryRounding::kScales[places]);
  const NodeId shifted = graph.apply(Op::Add, graph.apply(Op::Multiply, use.numbers[0].real, scale),
                                     graph.real(BinaryRounding::before(rounding)));
  const NodeId below = graph.apply(Op::Floor, shifted);
  const NodeId fraction = graph.apply(Op::Subtract, shifted, below);
  const Rows is_clear =
      graph.both(less(graph.apply(Op::Abs, shifted), graph.real(BinaryRounding::kLargestScaled)),
                 graph.both(less(graph.real(BinaryRounding::kMargin), fraction),
                            less(fraction, graph.real(1 - BinaryRounding::kMargin))));
  const NodeId whole = graph.apply(Op::Add, below, graph.real(BinaryRounding::after(rounding)));
  use.give(kReal, graph.both(use.real_rows(), is_clear), graph.apply(Op::Divide, whole, scale));
  use.give(kInteger, use.integer_rows(), use.numbers[0].integer);
  // Amounts often end in a 5, which is a turning point. Those rows are left to the row form.
  use.rows = graph.except(use.rows, graph.except(use.real_rows(), is_clear));
}

constexpr auto kFunctions = [] {
  using enum Intrinsic;
  return std::to_array<Function>({
      {Sqrt, 1, of_reals, Op::Sqrt},
      {Exp, 1, of_reals, Op::Exp},
      {Log, 1, of_reals, Op::Log},
      {Log10, 1, of_reals, Op::Log10},
      {Sin, 1, of_reals, Op::Sin},
      {Cos, 1, of_reals, Op::Cos},
      {Tan, 1, of_reals, Op::Tan},
      {Asin, 1, of_reals, Op::Asin},
      {Acos, 1, of_reals, Op::Acos},
      {Atan, 1, of_reals, Op::Atan},
      {Sinh, 1, of_reals, Op::Sinh},
      {Cosh, 1, of_reals, Op::Cosh},
      {Tanh, 1, of_reals, Op::Tanh},
      {Expm1, 1, of_reals, Op::Expm1},
      {Log1p, 1, of_reals, Op::Log1p},
      {Log2, 1, of_reals, Op::Log2},
      {Asinh, 1, of_reals, Op::Asinh},
      {Acosh, 1, of_reals, Op::Acosh},
      {Atanh, 1, of_reals, Op::Atanh},
      {Atan2, 2, of_reals, Op::Atan2},
      {Hypot, 2, of_reals, Op::Hypot},
      {Fmod, 2, of_reals, Op::Fmod},
      {Power, 2, power, Op::MultipliedPow},
      {Scale, 1, scaled},
      {ToFloat, 1, as_real},
      {Abs, 1, absolute},
      {Sign, 1, sign},
      {Truncate, 1, to_whole, Op::Truncate},
      {Floor, 1, to_whole, Op::Floor},
      {Floor, 2, to_places, Op::Floor},
      {Ceil, 1, to_whole, Op::Ceil},
      {Ceil, 2, to_places, Op::Ceil},
      {Round, 1, to_whole, Op::Round},
      {Round, 2, to_places, Op::Round},
      {ToInteger, 1, as_integer},
      {CutToInteger, 1, as_integer},
      {Minimum, kAnyArity, extreme},
      {Maximum, kAnyArity, extreme},
      {Clamp, 3, extreme},
      {IsNan, 1, classify, Op::RealLessEqual},
      {IsInfinite, 1, classify, Op::RealEqual},
      {IsFinite, 1, classify, Op::RealLess},
      {BitAnd, 2, bitwise, Op::BitAnd},
      {BitOr, 2, bitwise, Op::BitOr},
      {BitXor, 2, bitwise, Op::BitXor},
  });
}();

struct Variadic {
  Intrinsic intrinsic;
  BinaryRule combines;
};

constexpr auto kVariadics = std::to_array<Variadic>({
    {Intrinsic::Sum, BinaryRule::FmeAdd},
    {Intrinsic::Average, BinaryRule::FmeAdd},
    {Intrinsic::Product, BinaryRule::FmeMultiply},
    {Intrinsic::Greatest, BinaryRule::FmeGreater},
    {Intrinsic::Least, BinaryRule::FmeLess},
});

/// Neither has a null.
Symbol combine(Lowering& lowering, BinaryRule rule, const Symbol& best, const Symbol& next) {
  if (info(rule).operation != Operation::Compare) {
    return lower(lowering, rule, best, next, kNumberKinds);
  }
  Graph& graph = lowering.graph;
  const Symbol verdict = lower(lowering, rule, next, best, bit(Kind::Bool));
  if (!verdict.has(kBool)) {
    return verdict;
  }
  Rows wins = verdict[kBool].data;
  if (const Case& reals = next[kReal]; next.has(kReal)) {
    wins = graph.either(
        wins, graph.except(reals.rows, graph.apply(Op::RealEqual, reals.data, reals.data)));
  }
  return lowering.choose(verdict[kError].rows, Symbol::of(kError),
                         lowering.choose(wins, next, best));
}

/// Combines the arguments that are not null, from the left.
Symbol lower_variadic(Lowering& lowering, const Variadic& function,
                      std::span<const Symbol> symbols) {
  Graph& graph = lowering.graph;
  Symbol result;
  Rows has_none = kAllRows;
  NodeId count = graph.real(0);
  for (const Symbol& argument : symbols) {
    const Rows skipped = lowering.rows_of(argument, {kNull});
    const Symbol next = lowering.only(argument, {kReal, kInteger, kError});
    // A guard inside must not give up the rows in which either side is only a placeholder.
    const Lowering::Within within{lowering, graph.others(graph.either(skipped, has_none))};
    const Symbol combined = combine(lowering, function.combines, result, next);
    result = lowering.choose(has_none, next, lowering.choose(skipped, result, combined));
    has_none = graph.both(has_none, skipped);
    count = graph.apply(Op::Add, count, graph.select(skipped, graph.real(0), graph.real(1)));
  }
  if (function.intrinsic == Intrinsic::Average) {
    result = lower(lowering, BinaryRule::FmeDivide, result, Symbol::of(kReal, count), kNumberKinds);
  }
  return lowering.choose(has_none, Symbol::of(kError), result);
}

bool has_kernels(Graph& graph, const Function& function, std::span<const Symbol> arguments) {
  if (function.lower == to_places) {
    return known_places(graph, arguments[1]).has_value();
  }
  // Such a builtin looks at a double's spelling, which only its value has.
  return function.intrinsic != Intrinsic::ToInteger || arguments[0][kReal].values == kNoNode;
}

}  // namespace

Rows add_numeric_call(Lowering& lowering, Symbol& result, const Definition& builtin,
                      std::span<const Symbol> arguments) {
  Graph& graph = lowering.graph;
  const Intrinsic intrinsic = builtin.builtin->forms.intrinsic;
  const bool are_plain = std::ranges::none_of(arguments, [](const Symbol& argument) {
    return argument.has_any(kGoodForms.without({kReal, kInteger, kNull}));
  });
  const auto* variadic = std::ranges::find(kVariadics, intrinsic, &Variadic::intrinsic);
  if (variadic != kVariadics.end()) {
    if (!are_plain) {
      return kNoRows;
    }
    result = lower_variadic(lowering, *variadic, arguments);
    return kAllRows;
  }
  const auto* function = std::ranges::find_if(kFunctions, [&](const Function& each) {
    return each.intrinsic == intrinsic &&
           (each.arity == arguments.size() || each.arity == kAnyArity);
  });
  if (function == kFunctions.end() || !has_kernels(graph, *function, arguments)) {
    return kNoRows;
  }
  std::vector<Number> numbers;
  Rows rows = kAllRows;
  Rows failed = kNoRows;
  for (const Symbol& argument : arguments) {
    numbers.push_back(lowering.number_in(argument));
    rows = graph.both(rows, numbers.back().rows);
    failed = graph.either(failed, lowering.rows_of(argument, {kNull, kError}));
  }
  Use use{lowering, graph, builtin, *function, arguments, numbers, rows, result};
  function->lower(use);
  lowering.add(result, kError, failed);
  return are_plain && use.rows == rows ? kAllRows : graph.either(use.rows, failed);
}

}  // namespace reckon::detail::columns
