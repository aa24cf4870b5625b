// The builtins that have kernels. All take numbers, and all but the variadic ones fail for a null.
#include <algorithm>
#include <cmath>

#include "columns/plan/operators.hpp"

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
  Symbol result{};

  void give(Form form, Rows where, NodeId data) { lowering.add(result, form, where, data); }
  Rows integer_rows() { return graph.both(rows, numbers[0].integer_rows); }
  Rows real_rows() { return graph.except(rows, numbers[0].integer_rows); }
};

struct Function {
  std::string_view name;
  std::size_t arity;
  void (*lower)(Use&);
  Op op = Op::None;
  std::int64_t lowest = INT64_MIN;
  std::int64_t highest = INT64_MAX;
};

void of_reals(Use& use) {
  const NodeId second = use.numbers.size() > 1 ? use.numbers[1].real : kNoNode;
  use.give(kReal, use.rows, use.graph.apply(use.function.op, use.numbers[0].real, second));
}

void power(Use& use) {
  const NodeId base = use.numbers[0].real;
  const NodeId exponent = use.numbers[1].real;
  use.give(kReal, use.rows,
           use.graph.known_real(exponent) == 2.0
               ? use.graph.apply(Op::Multiply, base, base)
               : use.graph.apply(Op::MultipliedPow, base, exponent));
}

void as_real(Use& use) { use.give(kReal, use.rows, use.numbers[0].real); }

void scaled(Use& use) {
  const NodeId factor = use.graph.real(use.builtin.builtin->on_double(1).as_double());
  use.give(kReal, use.rows, use.graph.apply(Op::Multiply, use.numbers[0].real, factor));
}

void as_integer(Use& use) {
  const bool cuts = use.builtin.family->dialect == Dialect::Fme;
  const NodeId integer = use.lowering.integer_of(use.numbers[0], use.rows, cuts);
  use.lowering.give_up(use.graph.both(
      use.rows, use.lowering.outside(integer, use.function.lowest, use.function.highest)));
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
  keep_if(use, graph.apply(Op::RealLess, graph.apply(Op::Abs, whole), graph.real(0x1p63)), kInteger,
          graph.apply(Op::ToInteger, whole));
}

/// Rounding is in decimal. Binary gives the same far from a turning point; see round_to_places().
void to_places(Use& use) {
  constexpr std::int64_t kMostPlaces = 9;
  Graph& graph = use.graph;
  const std::int64_t places =
      use.symbols[1].has(kReal) ? -1 : graph.known_integer(use.numbers[1].integer).value_or(-1);
  if (places < 0 || places > kMostPlaces) {
    return use.lowering.lacks_kernel(use.rows);
  }
  if (places == 0) {
    return to_whole(use);
  }
  const auto less = [&](NodeId low, NodeId high) { return graph.apply(Op::RealLess, low, high); };
  const NodeId scale = graph.real(std::round(std::pow(10.0, static_cast<double>(places))));
  const NodeId shifted = graph.apply(Op::Add, graph.apply(Op::Multiply, use.numbers[0].real, scale),
                                     graph.real(use.function.op == Op::Round ? 0.5 : 0));
  const NodeId below = graph.apply(Op::Floor, shifted);
  const NodeId fraction = graph.apply(Op::Subtract, shifted, below);
  const Rows is_clear =
      graph.both(less(graph.apply(Op::Abs, shifted), graph.real(1e12)),
                 graph.both(less(graph.real(0.001), fraction), less(fraction, graph.real(0.999))));
  const NodeId whole = graph.apply(Op::Add, below, graph.real(use.function.op == Op::Ceil ? 1 : 0));
  keep_if(use, is_clear, kReal, graph.apply(Op::Divide, whole, scale));
}

constexpr auto kFunctions = std::to_array<Function>({
    {"abs", 1, absolute},
    {"acos", 1, of_reals, Op::Acos},
    {"asin", 1, of_reals, Op::Asin},
    {"atan", 1, of_reals, Op::Atan},
    {"atan2", 2, of_reals, Op::Atan2},
    {"bitwise_and", 2, bitwise, Op::BitAnd},
    {"bitwise_or", 2, bitwise, Op::BitOr},
    {"bitwise_xor", 2, bitwise, Op::BitXor},
    {"ceil", 1, to_whole, Op::Ceil},
    {"ceil", 2, to_places, Op::Ceil},
    {"cos", 1, of_reals, Op::Cos},
    {"cosh", 1, of_reals, Op::Cosh},
    {"degToRad", 1, scaled},
    {"double", 1, as_real},
    {"exp", 1, of_reals, Op::Exp},
    {"float64", 1, as_real},
    {"floor", 1, to_whole, Op::Floor},
    {"floor", 2, to_places, Op::Floor},
    {"fmod", 2, of_reals, Op::Fmod},
    {"hypot", 2, of_reals, Op::Hypot},
    {"int", 1, as_integer},
    {"int8", 1, as_integer, Op::None, INT8_MIN, INT8_MAX},
    {"int16", 1, as_integer, Op::None, INT16_MIN, INT16_MAX},
    {"int32", 1, as_integer, Op::None, INT32_MIN, INT32_MAX},
    {"int64", 1, as_integer},
    {"log", 1, of_reals, Op::Log},
    {"log10", 1, of_reals, Op::Log10},
    {"number", 1, as_real},
    {"pow", 2, power},
    {"radToDeg", 1, scaled},
    {"real64", 1, as_real},
    {"round", 1, to_whole, Op::Round},
    {"round", 2, to_places, Op::Round},
    {"sin", 1, of_reals, Op::Sin},
    {"sinh", 1, of_reals, Op::Sinh},
    {"sqrt", 1, of_reals, Op::Sqrt},
    {"tan", 1, of_reals, Op::Tan},
    {"tanh", 1, of_reals, Op::Tanh},
    {"uint8", 1, as_integer, Op::None, 0, UINT8_MAX},
    {"uint16", 1, as_integer, Op::None, 0, UINT16_MAX},
    {"uint32", 1, as_integer, Op::None, 0, UINT32_MAX},
    {"uint64", 1, as_integer, Op::None, 0},
});

struct Variadic {
  std::string_view name;
  BinaryRule combines;
  bool averages = false;
};

constexpr auto kVariadics = std::to_array<Variadic>({
    {"add", BinaryRule::FmeAdd},
    {"average", BinaryRule::FmeAdd, true},
    {"max", BinaryRule::FmeGreater},
    {"min", BinaryRule::FmeLess},
    {"mult", BinaryRule::FmeMultiply},
    {"sum", BinaryRule::FmeAdd},
});

/// Leaves numbers, nulls and errors.
Symbol numeric_part(Lowering& lowering, const Definition& builtin, const Symbol& argument) {
  Symbol symbol = builtin.family->dialect == Dialect::Fme ? lowering.coerced(argument) : argument;
  for (const Form form : {kBool, kText, kAbsent, kDeleted}) {
    if (symbol.has(form)) {
      lowering.lacks_kernel(std::exchange(symbol.cases[form], {}).rows);
    }
  }
  return symbol;
}

/// Neither has a null.
Symbol combine(Lowering& lowering, BinaryRule rule, const Symbol& best, const Symbol& next) {
  if (info(rule).operation != Operation::Compare) {
    return lower(lowering, rule, best, next);
  }
  Graph& graph = lowering.graph;
  const Symbol verdict = lower(lowering, rule, next, best);
  if (!verdict.has(kBool)) {
    return verdict;
  }
  Rows wins = verdict[kBool].data;
  if (const auto [rows, real] = next[kReal]; rows != kNoRows) {
    wins = graph.either(wins, graph.except(rows, graph.apply(Op::RealEqual, real, real)));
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
    const Rows reach = lowering.reach;
    lowering.reach = graph.except(reach, graph.either(skipped, has_none));
    const Symbol combined = combine(lowering, function.combines, result, next);
    lowering.reach = reach;
    result = lowering.choose(has_none, next, lowering.choose(skipped, result, combined));
    has_none = graph.both(has_none, skipped);
    count = graph.apply(Op::Add, count, graph.select(skipped, graph.real(0), graph.real(1)));
  }
  if (function.averages) {
    result = lower(lowering, BinaryRule::FmeDivide, result, Symbol::of(kReal, count));
  }
  return lowering.choose(has_none, Symbol::of(kError), result);
}

}  // namespace

Symbol lower(Lowering& lowering, const Definition& builtin, std::span<const Symbol> arguments) {
  while (!builtin.is_variadic && !arguments.empty() && arguments.back() == Symbol::of(kAbsent)) {
    arguments = arguments.first(arguments.size() - 1);
  }
  const auto* function = std::find_if(kFunctions.begin(), kFunctions.end(), [&](const auto& each) {
    return each.name == builtin.name && each.arity == arguments.size();
  });
  const auto* variadic = std::find_if(kVariadics.begin(), kVariadics.end(), [&](const auto& each) {
    return each.name == builtin.name && builtin.is_variadic;
  });
  if (function == kFunctions.end() && variadic == kVariadics.end()) {
    lowering.lacks_kernel(kAllRows);
    return {};
  }
  std::vector<Symbol> symbols;
  std::vector<Number> numbers;
  Rows rows = kAllRows;
  bool may_fail = false;
  for (const Symbol& argument : arguments) {
    symbols.push_back(numeric_part(lowering, builtin, argument));
    numbers.push_back(lowering.number_in(symbols.back()));
    rows = lowering.graph.both(rows, numbers.back().rows);
    may_fail |= argument.has_any({kNull, kError});
  }
  if (variadic != kVariadics.end()) {
    return lower_variadic(lowering, *variadic, symbols);
  }
  Use use{lowering, lowering.graph, builtin, *function, symbols, numbers, rows};
  function->lower(use);
  if (may_fail) {
    lowering.fail_others(use.result);
  }
  return use.result;
}

}  // namespace reckon::detail::columns
