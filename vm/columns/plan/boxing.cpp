// The part of Lowering that turns symbols into values and back, and calls block forms on those.
#include "columns/plan/lowering.hpp"

namespace reckon::detail::columns {
namespace {

// As multiples of a step on lanes.
constexpr std::size_t kCostOfBlockForm = 96;
constexpr std::size_t kCostOfRowForm = 256;

/// The arguments are each key and its value in turn, and no key stands twice.
Value gather_members(Call& call) {
  auto* const members = call.arena.allocate<Member>(call.arguments.size() / 2);
  std::size_t count = 0;
  for (std::size_t index = 0; index < call.arguments.size(); index += 2) {
    members[count] = {Raw::text(call[index]), call[index + 1]};
    count += call[index + 1].is_absent() ? 0 : 1;
  }
  return Value::object({members, count});
}

}  // namespace

/// For any form but a record that has no values yet.
NodeId Lowering::box_case(Form form, const Case& known) {
  if (known.values != kNoNode) {
    return known.values;
  }
  switch (form) {
    case kReal:
    case kInteger:
      return graph.apply(Op::Box, known.data, kNoNode,
                         static_cast<Word>(form == kReal ? Kind::Double : Kind::Int));
    case kBool:
      return graph.apply(Op::BoxBool, known.data);
    case kNull:
      return graph.value(nullptr);
    case kAbsent:
      return graph.value(Value::absent());
    case kDeleted:
      return graph.value(Value::deleted());
    case kError:
      return graph.value(some_error());
    default:
      return known.data;
  }
}

NodeId Lowering::box_record(const Record& record) {
  if (!record.is_ordered || is_too_large()) {
    lacks_kernel(kAllRows);
    return graph.value(nullptr);
  }
  std::vector<NodeId> arguments;
  for (const auto& [key, symbol] : record.fields) {
    arguments.push_back(graph.value(key));
    arguments.push_back(box(*symbol));
  }
  copies += arguments.size();
  return call({on_block<gather_members>, bit(Kind::Object)}, arguments);
}

NodeId Lowering::box(const Symbol& symbol, Forms forms) {
  NodeId values = kNoNode;
  for (const Form form : forms) {
    if (!symbol.has(form)) {
      continue;
    }
    const Case& known = symbol[form];
    NodeId own = kNoNode;
    if (form == kRecord && known.values == kNoNode) {
      const Within within{*this, known.rows};
      own = box_record(*symbol.record);
    } else {
      own = box_case(form, known);
    }
    values = values == kNoNode ? own : graph.select(known.rows, own, values);
  }
  return values == kNoNode ? graph.value(nullptr) : values;
}

Symbol Lowering::unbox(NodeId values, Kinds kinds) {
  Symbol symbol{.boxed_kinds = kinds & kinds_of(kBoxed)};
  Rows rest = kAllRows;
  // The last form needs no test, so the likely ones come last.
  for (const Form form :
       {kError, kDeleted, kAbsent, kNull, kBool, kBoxed, kText, kInteger, kReal}) {
    const Kinds own = kinds & kinds_of(form);
    if (own == 0) {
      continue;
    }
    kinds &= ~own;
    const Rows rows = kinds == 0 ? rest : graph.apply(Op::KindIn, values, kNoNode, own);
    rest = graph.except(rest, rows);
    const NodeId data = form == kText || form == kBoxed ? values
                        : form == kBool                 ? graph.apply(Op::IsTrue, values)
                        : kNumberForms.has(form)        ? graph.apply(Op::Payload, values)
                                                        : kNoNode;
    if (rows != kNoRows) {
      symbol.cases[form] = {rows, data, form == kError ? kNoNode : values};
    }
  }
  return symbol;
}

Symbol Lowering::unbox_checked(NodeId values, Kinds kinds) {
  give_up(graph.others(graph.apply(Op::KindIn, values, kNoNode, kinds)));
  return unbox(values, kinds);
}

NodeId Lowering::sizes_of(NodeId values) {
  const std::uint32_t source = loaded_source(values);
  const bool has_offsets = source != kNoSource &&
                           (type_of(source).is(Storage::Text) || type_of(source).is(Storage::List));
  return has_offsets ? graph.load(Op::LoadSizes, source) : graph.apply(Op::Size, values);
}

NodeId Lowering::load_entries(std::uint32_t source) {
  const auto [load, is_new] = entry_loads_.try_emplace(source);
  if (is_new) {
    load->second = graph.attach(Op::LoadEntries, kNoNode, kNoNode,
                                {std::make_shared<CallPlan>(CallPlan{.entries_source = source})});
    entry_sources_.emplace(load->second, source);
  }
  return load->second;
}

NodeId Lowering::call(CallPlan plan, std::span<const NodeId> arguments, Handling speed) {
  const Rows rows = selected();
  if (rows == kNoRows) {
    return graph.value(nullptr);
  }
  note(speed);
  has_impure_calls |= plan.is_impure;
  passes += arguments.size() + 1;
  Attachment attachment{.cost = speed == Handling::InKernel ? kCostOfBlockForm : kCostOfRowForm};
  bool has_one_source = !plan.is_impure;
  for (const NodeId argument : arguments) {
    const std::optional<Value> known = graph.known_value(argument);
    if (!known) {
      const auto entries = entry_sources_.find(argument);
      const std::uint32_t source = entries == entry_sources_.end() ? kNoSource : entries->second;
      has_one_source &= attachment.operands.empty() || source == plan.entries_source;
      plan.entries_source = has_one_source ? source : kNoSource;
      plan.varying_places.push_back(static_cast<std::uint32_t>(plan.arguments.size()));
      attachment.operands.push_back(argument);
    }
    plan.arguments.push_back(known.value_or(Value{}));
  }
  const std::uint32_t source = plan.entries_source;
  attachment.plan = std::make_shared<const CallPlan>(std::move(plan));
  const NodeId results = graph.attach(Op::Call, rows, kNoNode, std::move(attachment));
  if (source != kNoSource) {
    entry_sources_.emplace(results, source);
  }
  return results;
}

Symbol Lowering::call_for_symbol(CallPlan plan, std::span<const NodeId> arguments, Handling speed) {
  const Kinds kinds = plan.expected;
  return unbox(call(std::move(plan), arguments, speed), kinds);
}

}  // namespace reckon::detail::columns
