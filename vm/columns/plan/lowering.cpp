#include "columns/plan/lowering.hpp"

#include <algorithm>

namespace reckon::detail::columns {
namespace {

// A larger constant object is likely a look-up table, of which no row wants all the fields.
constexpr std::size_t kMostConstantFields = 64;

bool is_small_and_shallow(Value object, std::size_t depth) noexcept {
  return Raw::size(object) <= kMostConstantFields &&
         std::ranges::all_of(object.as_object(), [&](const Member& member) {
           return !member.value.is_object() ||
                  (depth > 0 && is_small_and_shallow(member.value, depth - 1));
         });
}

}  // namespace

bool Lowering::is_too_large() const noexcept {
  constexpr std::size_t kMostNodes = 2'000'000;
  constexpr std::size_t kMostCopies = 2'000'000;
  constexpr std::size_t kMostKeptSymbols = 200'000;
  return graph.size() > kMostNodes || copies > kMostCopies || symbols_.size() > kMostKeptSymbols;
}

std::uint32_t Lowering::loaded_source(NodeId values) const noexcept {
  const bool is_load =
      values != kNoNode && (graph[values].op == Op::LoadValue || graph[values].op == Op::LoadText);
  return is_load ? static_cast<std::uint32_t>(graph[values].detail) : kNoSource;
}

Symbol Lowering::constant(Value value) {
  const NodeId node = graph.value(value);
  if (value.is_object() && is_small_and_shallow(value, 2)) {
    Record record;
    for (const Member& member : value.as_object()) {
      record.fields.push_back({member.key, keep(constant(member.value))});
    }
    Symbol symbol = of_record(std::move(record));
    symbol.cases[kRecord].values = node;
    return symbol;
  }
  Symbol symbol = unbox(node, bit(value.kind()));
  // Lanes say all that there is to say of most numbers, and choosing among those is cheaper.
  if (value.kind() != Kind::Double || Raw::spelling(value) == nullptr) {
    for (const Form form : Forms{kReal, kInteger, kBool, kNull, kAbsent, kDeleted}) {
      symbol.cases[form].values = kNoNode;
    }
  }
  return symbol;
}

Symbol Lowering::of_record(Record record) {
  copies += record.fields.size();
  field_copies += record.fields.size() + 1;
  Symbol symbol = Symbol::of(kRecord);
  symbol.record = &records_.emplace_back(std::move(record));
  return symbol;
}

Rows Lowering::rows_of(const Symbol& symbol, Forms forms) {
  if (symbol.has_any(forms) && !symbol.has_any(kAllForms.without(forms))) {
    return kAllRows;
  }
  Rows rows = kNoRows;
  for (const Form form : forms) {
    rows = graph.either(rows, symbol[form].rows);
  }
  return rows;
}

Symbol Lowering::only(const Symbol& symbol, Forms forms) {
  Symbol part = symbol;
  for (const Form form : kAllForms.without(forms)) {
    part.cases[form] = {};
  }
  for (const Form form : forms) {
    if (part.has(form) && !part.has_any(forms.without({form}))) {
      part.cases[form].rows = kAllRows;
    }
  }
  return part;
}

/// Both symbols have the form.
Case Lowering::chosen_case(Form form, Rows condition, const Symbol& if_set,
                           const Symbol& if_clear) {
  const Case& set = if_set[form];
  const Case& clear = if_clear[form];
  Case chosen{.source = set.source == clear.source ? set.source : kNoSource,
              .items = set.items == clear.items ? set.items : nullptr};
  if (set.data != kNoNode) {
    chosen.data = graph.select(condition, set.data, clear.data);
  }
  if (set.values == clear.values) {
    chosen.values = set.values;
  } else if (form == kReal) {
    // Only a double can hold more as a value than in its data.
    chosen.values = graph.select(condition, box_case(form, set), box_case(form, clear));
  }
  return chosen;
}

const Record* Lowering::chosen_record(Rows condition, const Record* if_set,
                                      const Record* if_clear) {
  if (if_set == if_clear || is_too_large()) {
    return if_set;
  }
  const Symbol absent = Symbol::of(kAbsent);
  Record chosen{if_clear->fields, if_set->is_ordered && if_clear->is_ordered};
  std::vector<bool> is_in_both(chosen.fields.size());
  std::size_t next = 0;
  for (const auto& [key, symbol] : if_set->fields) {
    const bool is_in_step = next < chosen.fields.size() && chosen.fields[next].key == key;
    const auto index =
        is_in_step ? next : static_cast<std::size_t>(chosen.find(key) - chosen.fields.cbegin());
    copies += is_in_step ? 0 : index / 16;
    chosen.is_ordered &= index >= next;
    next = index + 1;
    if (index == chosen.fields.size()) {
      chosen.fields.push_back({key, keep(choose(condition, *symbol, absent))});
      continue;
    }
    is_in_both[index] = true;
    if (const Symbol*& known = chosen.fields[index].symbol; known != symbol) {
      known = keep(choose(condition, *symbol, *known));
    }
  }
  for (std::size_t index = 0; index < is_in_both.size(); ++index) {
    if (const Symbol*& known = chosen.fields[index].symbol; !is_in_both[index]) {
      known = keep(choose(condition, absent, *known));
    }
  }
  return of_record(std::move(chosen)).record;
}

Symbol Lowering::choose(Rows condition, const Symbol& if_set, const Symbol& if_clear) {
  if (condition == kAllRows || condition == kNoRows || if_set == if_clear) {
    return condition == kAllRows ? if_set : if_clear;
  }
  Symbol chosen;
  for (const Form form : kAllForms) {
    const Rows rows = graph.select(condition, if_set[form].rows, if_clear[form].rows);
    if (rows == kNoRows) {
      continue;
    }
    const bool both_have = if_set.has(form) && if_clear.has(form);
    const Symbol& one = if_set.has(form) ? if_set : if_clear;
    chosen.cases[form] = both_have ? chosen_case(form, condition, if_set, if_clear) : one[form];
    chosen.cases[form].rows = rows;
    if (form == kRecord) {
      chosen.record =
          both_have ? chosen_record(condition, if_set.record, if_clear.record) : one.record;
    }
  }
  chosen.boxed_kinds = if_set.kinds_in(kBoxed) | if_clear.kinds_in(kBoxed);
  return chosen;
}

void Lowering::add(Symbol& symbol, Form form, Rows rows, NodeId data) {
  add(symbol, rows, Symbol::of(form, data));
}

void Lowering::add(Symbol& symbol, Rows rows, const Symbol& other) {
  for (const Form form : kAllForms) {
    const Rows added = graph.both(rows, other[form].rows);
    if (added == kNoRows) {
      continue;
    }
    if (form == kBoxed) {
      symbol.boxed_kinds = symbol.kinds_in(kBoxed) | other.boxed_kinds;
    } else if (form == kRecord) {
      symbol.record =
          symbol.has(form) ? chosen_record(added, other.record, symbol.record) : other.record;
    }
    Case joined = symbol.has(form) ? chosen_case(form, added, other, symbol) : other[form];
    joined.rows = graph.either(symbol[form].rows, added);
    symbol.cases[form] = joined;
  }
}

void Lowering::fail_others(Symbol& symbol) {
  Rows good = kNoRows;
  for (const Form form : kGoodForms) {
    good = graph.either(good, symbol[form].rows);
  }
  symbol.cases[kError] = {graph.others(good)};
}

void Lowering::replace(Symbol& symbol, Form form, Form by) {
  add(symbol, by, std::exchange(symbol.cases[form], {}).rows);
}

Number Lowering::number_in(const Symbol& symbol) {
  const Case& integers = symbol[kInteger];
  const Case& reals = symbol[kReal];
  const Rows rows = rows_of(symbol, kNumberForms);
  if (!symbol.has(kInteger)) {
    return {rows, kNoRows, symbol.has(kReal) ? reals.data : graph.real(0), graph.integer(0)};
  }
  const NodeId converted = graph.apply(Op::ToReal, integers.data);
  if (!symbol.has(kReal)) {
    return {rows, rows, converted, integers.data};
  }
  return {rows, integers.rows, graph.select(integers.rows, converted, reals.data), integers.data};
}

NodeId Lowering::integer_of(const Number& number, Rows rows, bool cuts) {
  const Rows real_rows = graph.except(number.rows, number.integer_rows);
  if (real_rows == kNoRows) {
    return number.integer;
  }
  const NodeId whole = graph.apply(Op::Truncate, number.real);
  Rows converts = graph.apply(Op::RealLess, graph.apply(Op::Abs, whole), graph.real(0x1p63));
  if (!cuts) {
    converts = graph.both(converts, graph.apply(Op::RealEqual, whole, number.real));
  }
  give_up(graph.except(graph.both(rows, real_rows), converts));
  return graph.select(number.integer_rows, number.integer, graph.apply(Op::ToInteger, whole));
}

Rows Lowering::outside(NodeId integer, std::int64_t lowest, std::int64_t highest) {
  const Rows below =
      lowest == INT64_MIN ? kNoRows : graph.apply(Op::IntegerLess, integer, graph.integer(lowest));
  const Rows above = highest == INT64_MAX
                         ? kNoRows
                         : graph.apply(Op::IntegerLess, graph.integer(highest), integer);
  return graph.either(below, above);
}

}  // namespace reckon::detail::columns
