#include "columns/plan/list_builtins.hpp"

#include "columns/plan/builtins.hpp"
#include "columns/plan/operators.hpp"

namespace reckon::detail::columns {
namespace {

// Up to these sizes, comparing with each item of a constant list beats searching it.
constexpr std::size_t kMostComparedTexts = 6;
constexpr std::size_t kMostComparedNumbers = 32;

Rows is_true(Graph& graph, const Symbol& answer) {
  return answer.has(kBool) ? graph.both(answer[kBool].rows, answer[kBool].data) : kNoRows;
}

Rows is_positive(Graph& graph, NodeId count) {
  return graph.apply(Op::IntegerLess, graph.integer(0), count);
}

/// Gives up the items that have another form. The dispatch loop finds what becomes of their rows.
void require(Items& items, const Symbol& symbol, Forms forms) {
  items.lowering.give_up(items.lowering.rows_of(symbol, kAllForms.without(forms)));
}

/// A constant list's `contains`, as comparisons. Empty where that would be slower.
std::optional<Symbol> lower_membership(Lowering& lowering, BinaryRule equality,
                                       std::span<const Operand> arguments) {
  Graph& graph = lowering.graph;
  const std::optional<Value>& list = arguments[0].shape->constant;
  const Symbol& wanted = arguments[1].symbol;
  const bool is_in_column = wanted.has(kText) && graph[wanted[kText].data].op == Op::LoadText;
  if (!list || !list->is_array() || wanted.has_any({kBoxed, kRecord, kAbsent, kDeleted}) ||
      (wanted.has(kText) && !is_in_column) ||
      Raw::size(*list) > (is_in_column ? kMostComparedTexts : kMostComparedNumbers)) {
    return std::nullopt;
  }
  Rows found = kNoRows;
  for (const Value item : list->as_array()) {
    const Symbol equal =
        lower(lowering, equality, lowering.constant(item), wanted, bit(Kind::Bool));
    found = graph.either(found, equal.has(kBool) ? equal[kBool].data : kNoRows);
  }
  lowering.passes += Raw::size(*list);
  return lowering.choose(wanted[kError].rows, Symbol::of(kError), Symbol::of(kBool, found));
}

/// Whether a list's items and a value are all numbers or all strings, so that no comparison fails.
bool are_alike(const Shape& list, const Symbol& wanted) noexcept {
  Kinds kinds = list.item != nullptr ? list.item->kinds : kDataKinds;
  for (const Form form : kGoodForms) {
    kinds |= wanted.kinds_in(form);
  }
  return kinds == bit(Kind::String) || (kinds & ~(bit(Kind::Int) | bit(Kind::Double))) == 0;
}

Symbol searched(Lowering& lowering, Items& items, const Symbol& wanted) {
  Lowering& inner = items.lowering;
  const Symbol equal =
      lower(inner, BinaryRule::Equal, items.item,
            items.from_rows(lowering, lowering.only(wanted, kDataForms)), bit(Kind::Bool));
  require(items, equal, {kBool});
  return Symbol::of(
      kBool, is_positive(lowering.graph, items.count(lowering, is_true(inner.graph, equal))));
}

Symbol summed(Lowering& lowering, Items& items) {
  Graph& graph = items.lowering.graph;
  require(items, items.item, kNumberForms);
  const Number number = items.lowering.number_in(items.item);
  const bool has_reals = items.item.has(kReal);
  const NodeId terms = graph.select(items.lowering.reach, has_reals ? number.real : number.integer,
                                    graph.integer(0));
  return Symbol::of(
      kReal,
      items.reduce(lowering, has_reals ? Reduction::AddReals : Reduction::AddIntegers, terms));
}

/// For items that are integers. Flipping their bits reverses their order.
Symbol extreme_item(Lowering& lowering, Items& items, NodeId size, bool is_least) {
  Graph& graph = items.lowering.graph;
  require(items, items.item, {kInteger});
  const auto flipped = [&](Graph& own, NodeId lanes) {
    return is_least ? own.apply(Op::BitXor, lanes, own.integer(-1)) : lanes;
  };
  const NodeId candidates = graph.select(
      items.lowering.reach, flipped(graph, items.item[kInteger].data), graph.integer(INT64_MIN));
  const NodeId best =
      flipped(lowering.graph, items.reduce(lowering, Reduction::Greatest, candidates));
  return lowering.choose(is_positive(lowering.graph, size), Symbol::of(kInteger, best),
                         Symbol::of(kError));
}

/// For the rows that come this way, which have the form.
NodeId sizes(Lowering& lowering, const Case& known) {
  if (known.items != nullptr) {
    return Items::of(lowering, known, kDataKinds).count(lowering, kAllRows);
  }
  return lowering.sizes_of(known.data);
}

std::optional<Symbol> lower_length(Lowering& lowering, const Symbol& receiver) {
  if (receiver.has(kRecord) || (receiver.kinds_in(kBoxed) & ~(kTextKinds | kContainerKinds)) != 0) {
    return std::nullopt;
  }
  Symbol result;
  for (const Form form : {kText, kBoxed}) {
    if (receiver.has(form)) {
      const Lowering::Within within{lowering, receiver[form].rows};
      lowering.add(result, kInteger, receiver[form].rows, sizes(lowering, receiver[form]));
    }
  }
  lowering.add(result, kError, lowering.rows_of(receiver, kAllForms.without({kText, kBoxed})));
  return result;
}

/// The receiver is an array in the rows that come this way.
std::optional<Symbol> lower_on_items(Lowering& lowering, Intrinsic intrinsic,
                                     std::span<const Operand> arguments) {
  const Case& arrays = arguments[0].symbol[kBoxed];
  Items& items = Items::of(lowering, arrays, kDataKinds);
  if (intrinsic == Intrinsic::Contains) {
    return searched(lowering, items, arguments[1].symbol);
  }
  // Integers beyond int64 have no lanes, and may be many.
  if (items.item.has(kBoxed)) {
    return std::nullopt;
  }
  if (intrinsic == Intrinsic::Total) {
    return summed(lowering, items);
  }
  if (items.item.has(kReal) || !items.item.has(kInteger)) {
    return std::nullopt;
  }
  return extreme_item(lowering, items, sizes(lowering, arrays), intrinsic == Intrinsic::LeastItem);
}

}  // namespace

bool runs_on_items(const Definition& builtin) noexcept {
  return builtin.builtin->forms.block != nullptr ||
         builtin.builtin->forms.intrinsic != Intrinsic::None;
}

Symbol lower_query(Lowering& lowering, const CallSite& site, std::span<const Operand> arguments,
                   Items& items, const Symbol& answer, Kinds gives) {
  Lowering& inner = items.lowering;
  Graph& graph = lowering.graph;
  switch (site.definition->builtin->forms.intrinsic) {
    case Intrinsic::Filter:
      require(items, answer, kGoodForms);
      inner.reach = inner.graph.both(inner.reach, is_true(inner.graph, answer));
      return items.arrays(lowering);
    case Intrinsic::MapEach:
      require(items, answer, kGoodForms);
      inner.reach = inner.graph.except(inner.reach, answer[kDeleted].rows);
      items.item = inner.choose(inner.rows_of(answer, {kAbsent}), items.item,
                                inner.only(answer, kDataForms));
      return items.arrays(lowering);
    case Intrinsic::Any:
      require(items, answer, {kBool});
      return Symbol::of(kBool,
                        is_positive(graph, items.count(lowering, is_true(inner.graph, answer))));
    case Intrinsic::All: {
      require(items, answer, {kBool});
      const Rows has_items = is_positive(graph, sizes(lowering, arguments[0].symbol[kBoxed]));
      const NodeId others = items.count(lowering, inner.graph.others(is_true(inner.graph, answer)));
      return Symbol::of(kBool, graph.except(has_items, is_positive(graph, others)));
    }
    default:
      break;
  }
  std::vector<Operand> with_answers{arguments.begin(), arguments.end()};
  with_answers.push_back(
      {lowering.unbox(items.gather(lowering, inner.box(answer, kAllForms)), bit(Kind::Array)),
       nullptr});
  return call_on_selected(lowering, site, with_answers, gives);
}

std::optional<Symbol> lower_on_lists(Lowering& lowering, Intrinsic intrinsic,
                                     std::span<const Operand> arguments) {
  if (intrinsic == Intrinsic::Length) {
    return lower_length(lowering, arguments[0].symbol);
  }
  if (intrinsic == Intrinsic::Among) {
    return are_alike(*arguments[0].shape, arguments[1].symbol)
               ? lower_membership(lowering, BinaryRule::FormulaEqual, arguments)
               : std::nullopt;
  }
  const bool searches = intrinsic == Intrinsic::Contains;
  if (!searches && intrinsic != Intrinsic::Total && intrinsic != Intrinsic::GreatestItem &&
      intrinsic != Intrinsic::LeastItem) {
    return std::nullopt;
  }
  const Symbol& receiver = arguments[0].symbol;
  if (!receiver.has(kBoxed) || !Items::are_at_hand(lowering, receiver[kBoxed])) {
    return searches ? lower_membership(lowering, BinaryRule::Equal, arguments) : std::nullopt;
  }
  if (receiver.has_any(kPresentForms.without({kBoxed}))) {
    return std::nullopt;
  }
  const Rows rows =
      lowering.graph.both(receiver[kBoxed].rows,
                          searches ? lowering.rows_of(arguments[1].symbol, kDataForms) : kAllRows);
  const Lowering::Within within{lowering, rows};
  const std::optional<Symbol> result = lower_on_items(lowering, intrinsic, arguments);
  return result ? std::optional{lowering.choose(rows, *result, Symbol::of(kError))} : std::nullopt;
}

}  // namespace reckon::detail::columns
