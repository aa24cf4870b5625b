#include "columns/plan/times.hpp"

#include "columns/types/formats.hpp"
#include "columns/types/scalars.hpp"

namespace reckon::detail::columns {
namespace {

/// Null unless the node loads a column of dates or timestamps.
const Type* time_column(const Lowering& lowering, NodeId values) noexcept {
  const std::uint32_t source = lowering.loaded_source(values);
  return source != kNoSource && lowering.type_of(source).kinds == bit(Kind::Timestamp)
             ? &lowering.type_of(source)
             : nullptr;
}

std::optional<NodeId> ticks_like(Lowering& lowering, const Type& unit, NodeId values) {
  if (const std::optional<Value> constant = lowering.graph.known_value(values)) {
    const Timestamp time = time_in(*constant);
    const std::optional<std::int64_t> ticks = ticks_at(unit, {time.seconds, time.nanoseconds});
    return ticks ? std::optional{lowering.graph.integer(*ticks)} : std::nullopt;
  }
  const Type* own = time_column(lowering, values);
  return own != nullptr && own->ticks_per_day == unit.ticks_per_day
             ? std::optional{lowering.graph.load(Op::LoadInteger, lowering.loaded_source(values))}
             : std::nullopt;
}

/// 0 for any other intrinsic.
constexpr std::int64_t units_per_day(Intrinsic intrinsic) noexcept {
  return intrinsic == Intrinsic::UnixSeconds        ? kSecondsPerDay
         : intrinsic == Intrinsic::UnixMilliseconds ? kMillisecondsPerDay
         : intrinsic == Intrinsic::UnixMicroseconds ? kMicrosecondsPerDay
         : intrinsic == Intrinsic::UnixNanoseconds  ? kNanosecondsPerDay
                                                    : 0;
}

NodeId divided_down(Graph& graph, NodeId dividend, std::int64_t divisor) {
  // Flipping the bits of a negative number, before and after, turns cutting into rounding down.
  const NodeId sign = graph.apply(Op::ShiftRight, dividend, graph.integer(kWordBits - 1));
  const NodeId quotient =
      graph.apply(Op::Quotient, graph.apply(Op::BitXor, dividend, sign), graph.integer(divisor));
  return graph.apply(Op::BitXor, quotient, sign);
}

}  // namespace

std::optional<std::pair<NodeId, NodeId>> comparable_ticks(Lowering& lowering, NodeId left,
                                                          NodeId right) {
  const Type* unit = time_column(lowering, left);
  unit = unit != nullptr ? unit : time_column(lowering, right);
  if (unit == nullptr) {
    return std::nullopt;
  }
  const std::optional<NodeId> first = ticks_like(lowering, *unit, left);
  const std::optional<NodeId> second = ticks_like(lowering, *unit, right);
  return first && second ? std::optional{std::pair{*first, *second}} : std::nullopt;
}

std::optional<Symbol> lower_on_times(Lowering& lowering, Intrinsic intrinsic,
                                     std::span<const Operand> arguments) {
  const std::int64_t wanted = units_per_day(intrinsic);
  const Type* type =
      wanted == 0 ? nullptr : time_column(lowering, arguments[0].symbol[kBoxed].data);
  if (type == nullptr || arguments[0].symbol.has_any(kPresentForms.without({kBoxed}))) {
    return std::nullopt;
  }
  Graph& graph = lowering.graph;
  const Case& times = arguments[0].symbol[kBoxed];
  NodeId units = *ticks_like(lowering, *type, times.data);
  if (wanted < type->ticks_per_day) {
    units = divided_down(graph, units, type->ticks_per_day / wanted);
  } else if (wanted > type->ticks_per_day) {
    const std::int64_t factor = wanted / type->ticks_per_day;
    lowering.give_up(
        graph.both(times.rows, lowering.outside(units, INT64_MIN / factor, INT64_MAX / factor)));
    units = graph.apply(Op::IntegerMultiply, units, graph.integer(factor));
  }
  return lowering.choose(times.rows, Symbol::of(kInteger, units), Symbol::of(kError));
}

}  // namespace reckon::detail::columns
