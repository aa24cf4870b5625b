#include "columns/plan/queries.hpp"

#include "columns/plan/schedule.hpp"

namespace reckon::detail::columns {
namespace {

// For the cost of a block, an array is taken to have about this many items.
constexpr std::size_t kUsualItems = 4;

constexpr bool reads_outer(Op op) noexcept {
  return op == Op::OuterMask || op == Op::OuterValue || op == Op::OuterLanes;
}

}  // namespace

NodeId Query::from_rows(NodeId node) {
  Graph& graph = lowering.graph;
  if (node == kNoNode || node == kNoRows || node == kAllRows) {
    return node;
  }
  if (const std::optional<Value> value = outer_.graph.known_value(node)) {
    return graph.value(*value);
  }
  if (const std::optional<std::int64_t> bits = outer_.graph.known_integer(node)) {
    return graph.integer(*bits);
  }
  const auto [inner, is_new] = inner_nodes_.try_emplace(node);
  if (is_new) {
    const Width width = width_of(outer_.graph[node].op);
    inner->second = graph.load(width == Width::Mask     ? Op::OuterMask
                               : width == Width::Values ? Op::OuterValue
                                                        : Op::OuterLanes,
                               static_cast<std::uint32_t>(outer_nodes_.size()));
    outer_nodes_.push_back(node);
  }
  return inner->second;
}

Symbol Query::from_rows(const Symbol& symbol) {
  Symbol inner{.boxed_kinds = symbol.boxed_kinds};
  for (const Form form : kAllForms) {
    const Case& known = symbol[form];
    inner.cases[form] = {from_rows(known.rows), from_rows(known.data), from_rows(known.values)};
  }
  if (symbol.has(kRecord)) {
    Record record = *symbol.record;
    for (Record::Field& field : record.fields) {
      field.symbol = lowering.keep(lowering.is_too_large() ? Symbol{} : from_rows(*field.symbol));
    }
    inner.record = lowering.of_record(std::move(record)).record;
  }
  return inner;
}

Symbol Query::answers(NodeId arrays, const Symbol& answer, std::size_t steps_per_item) {
  Graph& graph = lowering.graph;
  lowering.reach = kAllRows;
  const NodeId values = lowering.box(answer, kAllForms);
  const std::array roots{graph.known_value(values) ? graph.apply(Op::CopyValue, values) : values,
                         graph.either(lowering.rerun, lowering.warned)};
  outer_.copies += lowering.copies + graph.size();
  std::optional<Schedule> steps;
  if (!lowering.is_too_large() && !lowering.has_impure_calls && roots[1] != kAllRows) {
    steps = schedule(graph, roots, lowering.kept);
  }
  if (!steps) {
    outer_.lacks_kernel(kAllRows);
    return {};
  }
  auto plan = std::make_shared<QueryPlan>(
      QueryPlan{.schedule = std::move(*steps), .passes = lowering.passes});
  // Only the registers that a step reads need be computed for the rows.
  Attachment attachment{plan, std::vector<NodeId>(outer_nodes_.size(), kNoRows),
                        plan->schedule.cost * kUsualItems};
  plan->reads_values.resize(outer_nodes_.size());
  for (const Step& step : plan->schedule.steps) {
    if (reads_outer(step.op)) {
      attachment.operands[step.detail] = outer_nodes_[step.detail];
      plan->reads_values[step.detail] = step.op == Op::OuterValue;
    }
  }
  std::size_t largest_constant = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    largest_constant =
        std::max(largest_constant, Context::steps_for_scan(graph.known_value(node).value_or(Value{})));
  }
  plan->steps_per_item =
      steps_per_item + lowering.field_copies + lowering.passes * (1 + largest_constant);
  outer_.passes += lowering.passes + 1;
  const NodeId node =
      outer_.graph.attach(Op::Answers, outer_.selected(), arrays, std::move(attachment));
  return outer_.unbox(node, bit(Kind::Array));
}

}  // namespace reckon::detail::columns
