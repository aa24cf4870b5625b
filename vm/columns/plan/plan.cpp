#include "columns/plan/plan.hpp"

#include <algorithm>

#include "columns/plan/operators.hpp"
#include "columns/plan/outlets.hpp"
#include "columns/plan/schedule.hpp"
#include "columns/plan/traps.hpp"
#include "reckon/internal/dialect.hpp"

namespace reckon::detail::columns {
namespace {

Target target_for(const Code& code, const Operand& result, const std::string& type_name,
                  bool filters) {
  if (filters) {
    return {.output = Output::Verdicts,
            .type = std::make_shared<const Type>(default_type(Kind::Bool)),
            .numbers_are_verdicts = numbers_are_verdicts(code.options)};
  }
  Target target{.type = std::make_shared<const Type>(
                    type_name.empty() ? type_of(*result.shape) : parse_type_name(type_name)),
                .is_named = !type_name.empty()};
  const Type& type = *target.type;
  // A lane has no room for an integer above int64, but a copy of its column has.
  const bool copies_unsigned =
      type.is(Storage::Uint64) && copied_source(result.symbol) != kNoSource;
  if (type.is(Storage::Bool)) {
    target.output = Output::Bits;
  } else if ((type.is_integer() && !copies_unsigned) || type.is(Storage::Float64) ||
             type.is(Storage::Float32)) {
    target.output = Output::Lanes;
  }
  return target;
}

void plan_lanes(Lowering& lowering, const Walk& walked, Rows nulls, Plan& plan, Roots& roots) {
  Graph& graph = lowering.graph;
  const Target& target = plan.target;
  NodeId lanes =
      lanes_of(lowering, walked.result.symbol, *target.type, target.is_named || walked.settles);
  // As an integer, a negative zero would have lost its sign. Blanking can see to that on its way.
  const bool drops_zero_sign = walked.settles && target.has_reals();
  plan.always_blanks = drops_zero_sign && nulls != kNoRows;
  if (drops_zero_sign && !plan.always_blanks) {
    lanes = graph.apply(Op::Add, lanes, graph.real(0.0));
  }
  const Op op = graph[lanes].op;
  roots.add(is_constant(op) || loads_in_place(op) ? graph.apply(Op::Copy, lanes) : lanes,
            plan.values);
  roots.add(graph.integer(static_cast<std::int64_t>(target.blank())), plan.blank.in[1]);
}

void plan_output(Lowering& lowering, const Walk& walked, Plan& plan, Roots& roots) {
  const Symbol& result = walked.result.symbol;
  const Rows nulls = lowering.rows_of(result, kAllForms.without(kPresentForms));
  switch (plan.target.output) {
    case Output::Lanes:
      plan_lanes(lowering, walked, nulls, plan, roots);
      return roots.add_unless_empty(nulls, plan.nulls);
    case Output::Bits:
      roots.add_unless_empty(bits_of(lowering, result), plan.values);
      return roots.add_unless_empty(nulls, plan.nulls);
    case Output::Verdicts:
      if (plan.target.numbers_are_verdicts) {
        lowering.give_up(lowering.rows_of(result, {kText, kBoxed, kRecord}));
      }
      return roots.add_unless_empty(
          bits_of(lowering, plan.target.numbers_are_verdicts
                                ? lower_test(lowering, UnaryRule::FmeTruth, result)
                                : result),
          plan.values);
    case Output::Appended:
      return plan_outlets(lowering, walked.settles ? fully_settled(lowering, result) : result, plan,
                          roots);
  }
}

/// A row that runs again draws again. That would skew the results, if a draw could be the reason.
bool may_rerun_for_a_draw(const Lowering& lowering) {
  const Graph& graph = lowering.graph;
  std::vector<bool> is_draw(graph.size());
  std::vector<bool> follows_draw(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Op op = graph[id].op;
    graph.for_each_operand(id, [&](NodeId operand) {
      // Whether a call that draws fails is up to its arguments.
      follows_draw[id] =
          follows_draw[id] || follows_draw[operand] || (is_draw[operand] && op != Op::KindIn);
    });
    if (follows_draw[id] && has_attachment(op)) {
      return true;
    }
    is_draw[id] =
        op == Op::Call && static_cast<const CallPlan*>(graph.attachment(id).plan.get())->draws;
  }
  return follows_draw[lowering.rerun];
}

void take_schedule(Plan& plan, Schedule steps, const Roots& roots) {
  plan.has_kernels = true;
  plan.schedule = std::move(steps);
  for (std::size_t index = 0; index < roots.places.size(); ++index) {
    *roots.places[index] = plan.schedule.root_slots[index];
  }
  for (const Step& step : plan.schedule.steps) {
    plan.has_values |= width_of(step.op) == Width::Values || step.op == Op::LoadUnits ||
                       step.op == Op::ReduceItems || step.op == Op::ColumnEquals ||
                       step.op == Op::ColumnsEqual;
    if (step.op == Op::LoadReal || step.op == Op::LoadInteger) {
      plan.streamed_sources.push_back(step.detail);
    }
  }
  plan.blank = {.kernel = vector_kernel(plan.always_blanks ? Op::SelectPlusZero : Op::Select),
                .out = plan.values,
                .in = {plan.nulls, plan.blank.in[1], plan.values},
                .strides = {1, 0, 1}};
  // A division is left out, since it also writes a mask.
  const std::vector<Step>& all = plan.schedule.steps;
  plan.is_one_pass = plan.always_gives_numbers() && plan.target.type->width == sizeof(Word) &&
                     all.size() == plan.streamed_sources.size() + 1 &&
                     is_arithmetic(all.back().op) && all.back().op != Op::Divide;
}

}  // namespace

Plan make_plan(const Code& code, const Sources& sources, std::span<const std::uint8_t> gaps,
               const std::string& type_name, bool filters) {
  Lowering lowering{sources, gaps};
  Shapes shapes;
  Walk walked = walk(lowering, shapes, code);
  const Symbol& result = walked.result.symbol;
  Plan plan{.target = target_for(code, walked.result, type_name, filters),
            .handling = std::move(walked.handling)};
  lowering.reach = kAllRows;
  lowering.give_up(walked.result.shape->depth > code.options.limits.nesting ? kAllRows : kNoRows);
  Roots roots;
  plan_output(lowering, walked, plan, roots);
  // A message is made by running its row again, in which an impure call might give something else.
  if (lowering.has_impure_calls) {
    lowering.give_up(lowering.graph.either(result[kError].rows, lowering.warned));
  }
  roots.add_unless_empty(result[kError].rows, plan.failed);
  roots.add_unless_empty(lowering.warned, plan.warned);
  roots.add_unless_empty(lowering.rerun, plan.rerun);
  plan.uncounted.passes = lowering.passes;
  plan.uncounted.field_copies = lowering.field_copies;
  plan.uncounted.remembering_steps = lowering.remembering_steps();

  const bool is_worthwhile = lowering.rerun != kAllRows && result.has_any(kAllForms) &&
                             !lowering.is_too_large() &&
                             !(lowering.has_impure_calls && may_rerun_for_a_draw(lowering));
  if (std::optional<Schedule> steps =
          is_worthwhile ? schedule(lowering.graph, roots.nodes, lowering.kept) : std::nullopt) {
    take_schedule(plan, std::move(*steps), roots);
  }
  return plan;
}

Forecast forecast(const Code& code, const Type& table, const Sources& sources) {
  const std::vector<std::uint8_t> no_gaps(sources.all.size());
  Lowering lowering{sources, no_gaps};
  Shapes shapes;
  const Walk walked = walk(lowering, shapes, code);
  const Type type = type_of(*walked.result.shape);
  return {is_complete(type) ? std::optional{type_name(type)} : std::nullopt,
          find_traps(code, table, sources, walked.comparisons)};
}

}  // namespace reckon::detail::columns
