#include "columns/plan/inputs.hpp"

#include "columns/plan/records.hpp"
#include "columns/types/decimal.hpp"

namespace reckon::detail::columns {
namespace {

// A struct that lies deeper is read as values, so that planning needs little stack.
constexpr std::size_t kDeepestRecord = 16;

/// A decimal without a fraction may be too large for the integer that its type declares.
Kinds kinds_read(const Type& type) noexcept {
  return type.is(Storage::Decimal) && type.scale == 0 ? kNumberKinds : type.kinds;
}

}  // namespace

NodeId Inputs::load_values(Op op, std::uint32_t source) {
  const Type& type = *sources_.all[source].type;
  const NodeId values =
      type.is_encoded() ? lowering_.load_entries(source) : lowering_.graph.load(op, source);
  // A value that cannot be read fails its row, also if it is only copied.
  if (may_be_unreadable(type)) {
    lowering_.kept.push_back(values);
  }
  return values;
}

Symbol Inputs::decimals(std::uint32_t source) {
  Graph& graph = lowering_.graph;
  const Type& type = *sources_.all[source].type;
  if (type.precision > kDigitsOfDouble || !has_exact_scale(type)) {
    return lowering_.unbox(load_values(Op::LoadValue, source), kinds_read(type));
  }
  const NodeId units = graph.load(Op::LoadUnits, source);
  const NodeId scale = graph.real(kExactPowersOfTen[static_cast<std::size_t>(type.scale)]);
  return type.scale == 0
             ? Symbol::of(kInteger, units)
             : Symbol::of(kReal, graph.apply(Op::Divide, graph.apply(Op::ToReal, units), scale));
}

Symbol Inputs::present_values(std::uint32_t source, std::size_t depth) {
  Graph& graph = lowering_.graph;
  const Type& type = *sources_.all[source].type;
  if (type.is(Storage::Float64) || type.is(Storage::Float32)) {
    return Symbol::of(kReal, graph.load(Op::LoadReal, source));
  }
  if (type.is_integer()) {
    const NodeId integers = graph.load(Op::LoadInteger, source);
    const Rows large =
        type.is(Storage::Uint64) ? lowering_.outside(integers, 0, INT64_MAX) : kNoRows;
    return lowering_.choose(large,
                            lowering_.unbox(load_values(Op::LoadValue, source), bit(Kind::Uint)),
                            Symbol::of(kInteger, integers));
  }
  if (type.is(Storage::Decimal)) {
    return decimals(source);
  }
  if (type.kinds == bit(Kind::Bool)) {
    return Symbol::of(kBool, graph.load(Op::LoadBool, source));
  }
  if (type.is(Storage::Struct) && depth < kDeepestRecord) {
    Record record;
    for (const Type& field : type.children) {
      const auto index =
          static_cast<std::uint32_t>(sources_.all[source].first_field + record.fields.size());
      record.fields.push_back({field.name, lowering_.keep(column(index, depth + 1))});
    }
    return lowering_.of_record(std::move(record));
  }
  const bool is_plain_text =
      type.kinds == bit(Kind::String) && (type.is(Storage::Text) || type.is(Storage::TextView));
  return lowering_.unbox(load_values(is_plain_text ? Op::LoadText : Op::LoadValue, source),
                         type.kinds);
}

Symbol Inputs::column(std::uint32_t source, std::size_t depth) {
  const Type& type = *sources_.all[source].type;
  const Type& decoded = type.decoded();
  const bool has_nulls = (gaps_[source] & kHasNulls) != 0;
  if (decoded.is(Storage::Value)) {
    return lowering_.unbox_checked(load_values(Op::LoadValue, source),
                                   kDataKinds | (depth == 0 ? bit(Kind::Absent) : 0));
  }
  if (decoded.is(Storage::Null)) {
    return Symbol::of(kNull);
  }
  if (type.is_encoded()) {
    return lowering_.unbox(load_values(Op::LoadValue, source),
                           kinds_read(decoded) | (has_nulls ? bit(Kind::Null) : 0));
  }
  const Rows valid = has_nulls ? lowering_.graph.load(Op::LoadValid, source) : kAllRows;
  Symbol symbol = lowering_.choose(valid, present_values(source, depth), Symbol::of(kNull));
  for (const Form form : kDataForms) {
    symbol.cases[form].source = symbol.has(form) ? source : kNoSource;
  }
  return symbol;
}

Operand Inputs::at_path(std::uint32_t source) {
  const Source& found = sources_.all[source];
  if (found.type == nullptr) {
    return {Symbol::of(kAbsent), shapes_.of_kinds(bit(Kind::Null))};
  }
  const bool has_null_parents = (gaps_[source] & kHasNullParents) != 0;
  const Rows has_parents =
      has_null_parents ? lowering_.graph.load(Op::LoadParents, source) : kAllRows;
  Operand operand{lowering_.choose(has_parents, column(source, 0), Symbol::of(kAbsent)),
                  shapes_.of_column(*found.type)};
  for (const std::string& key : found.rest) {
    operand.shape = shapes_.field(operand.shape, key);
    operand.symbol = lower_child(lowering_, operand.symbol, key, operand.shape->kinds);
  }
  return operand;
}

Operand Inputs::read(std::uint32_t slot) {
  if (known_[slot]) {
    return *known_[slot];
  }
  // It is read for all rows, so that any later instruction can use it.
  const Rows reach = std::exchange(lowering_.reach, kAllRows);
  Operand operand = at_path(slot);
  if (const std::uint32_t fallback = sources_.fallbacks[slot]; fallback != 0) {
    const Operand other = at_path(fallback);
    operand = {lowering_.choose(operand.symbol[kAbsent].rows, other.symbol,
                                lowering_.only(operand.symbol, kDataForms)),
               shapes_.join(operand.shape, other.shape)};
  }
  lowering_.replace(operand.symbol, kAbsent, code_.requires_inputs ? kError : kNull);
  lowering_.reach = reach;
  known_[slot] = operand;
  return operand;
}

}  // namespace reckon::detail::columns
