// What the planner's parts share while a program, or a query in it, is turned into a graph.
#pragma once

#include <deque>
#include <span>
#include <unordered_map>
#include <utility>

#include "columns/input/source.hpp"
#include "columns/plan/symbol.hpp"

namespace reckon::detail::columns {

/// How an instruction runs. Each is slower than the one before it.
enum class Handling : std::uint8_t {
  Unused,
  InKernel,      ///< By SIMD kernels or by a block form.
  SelectedRows,  ///< By its row form, on the rows that need it. Its neighbours stay in kernels.
  RowByRow,      ///< A row that reaches it runs on the dispatch loop from its start.
};

/// The numeric cases of a symbol.
struct Number {
  Rows rows;
  Rows integer_rows;
  NodeId real;  ///< With the integers converted.
  NodeId integer;
};

class Lowering {
 public:
  /// While it lives, only these of the rows come this way.
  class Within {
   public:
    Within(Lowering& lowering, Rows rows)
        : lowering_(lowering),
          reach_(std::exchange(lowering.reach, lowering.graph.both(lowering.reach, rows))) {}
    Within(const Within&) = delete;
    Within& operator=(const Within&) = delete;
    ~Within() { lowering_.reach = reach_; }

   private:
    Lowering& lowering_;
    Rows reach_;
  };

  /// `source_gaps` has the Gaps of each source.
  Lowering(const Sources& table, std::span<const std::uint8_t> source_gaps)
      : sources(table), gaps(source_gaps) {}

  const Type& type_of(std::uint32_t source) const noexcept { return *sources.all[source].type; }
  /// The source of a node that loads a column's values as they are, or else kNoSource.
  std::uint32_t loaded_source(NodeId values) const noexcept;

  // Symbols; see lowering.cpp.

  Symbol constant(Value value);
  Symbol of_record(Record record);
  /// A copy that lives as long as this does.
  const Symbol* keep(const Symbol& symbol) { return &symbols_.emplace_back(symbol); }

  Rows rows_of(const Symbol& symbol, Forms forms);
  /// For the rows that are known to have one of these forms.
  Symbol only(const Symbol& symbol, Forms forms);
  Symbol choose(Rows condition, const Symbol& if_set, const Symbol& if_clear);
  /// These add to a symbol some rows that it does not have yet.
  void add(Symbol& symbol, Form form, Rows rows, NodeId data = kNoNode);
  void add(Symbol& symbol, Rows rows, const Symbol& other);
  /// Makes errors of all rows that have no other form.
  void fail_others(Symbol& symbol);
  void replace(Symbol& symbol, Form form, Form by);

  Number number_in(const Symbol& symbol);
  /// The number as an integer. Gives up where it does not fit, or has a fraction and `cuts` is not
  /// set.
  NodeId integer_of(const Number& number, Rows rows, bool cuts);
  Rows outside(NodeId integer, std::int64_t lowest, std::int64_t highest);

  // Values and calls; see boxing.cpp.

  /// As values, for the rows that come this way and have one of the forms.
  NodeId box(const Symbol& symbol, Forms forms = kGoodForms);
  /// The values must have these kinds in the rows that matter.
  Symbol unbox(NodeId values, Kinds kinds);
  /// The same, but it gives up the rows that have another kind.
  Symbol unbox_checked(NodeId values, Kinds kinds);
  /// Runs a block form on the rows that come this way. The arguments are values.
  NodeId call(CallPlan plan, std::span<const NodeId> arguments,
              Handling speed = Handling::InKernel);
  /// The same, with its results as a symbol.
  Symbol call_for_symbol(CallPlan plan, std::span<const NodeId> arguments,
                         Handling speed = Handling::InKernel);
  /// The rows that come this way and have not been given up.
  Rows selected() { return graph.except(reach, rerun); }
  /// The sizes of values that are texts or containers, as lanes.
  NodeId sizes_of(NodeId values);
  NodeId load_entries(std::uint32_t source);
  bool follows_entries(NodeId values) const { return entry_sources_.contains(values); }
  /// Those that work out each entry of an encoded column once.
  std::size_t remembering_steps() const noexcept { return entry_sources_.size(); }

  /// Leaves those of the rows that come this way to the dispatch loop.
  void give_up(Rows rows) { rerun = graph.either(rerun, graph.both(reach, rows)); }
  /// The same, where it is the rule and not the exception.
  void lacks_kernel(Rows rows) {
    give_up(rows);
    note(rows == kNoRows ? Handling::InKernel : Handling::RowByRow);
  }
  void note(Handling needed) noexcept { handling = std::max(handling, needed); }
  /// Whether planning has taken so much that the dispatch loop should run the program.
  bool is_too_large() const noexcept;

  const Sources& sources;
  std::span<const std::uint8_t> gaps;
  Graph graph;
  std::vector<std::shared_ptr<Items>> items;
  Rows reach = kAllRows;  ///< The rows that come to the current instruction.
  Rows rerun = kNoRows;
  Rows warned = kNoRows;
  Handling handling = Handling::InKernel;  ///< Of the current instruction.
  /// Nodes that must run though nothing reads them, since they can give rows up.
  std::vector<NodeId> kept;
  /// How often the dispatch loop may pass over a value for a row. See Uncounted.
  std::size_t passes = 0;
  /// The fields of the objects that it would make for a row.
  std::size_t field_copies = 0;
  bool has_impure_calls = false;
  /// The symbols that planning has copied, which bounds its time.
  std::size_t copies = 0;

 private:
  Case chosen_case(Form form, Rows condition, const Symbol& if_set, const Symbol& if_clear);
  const Record* chosen_record(Rows condition, const Record* if_set, const Record* if_clear);
  NodeId box_case(Form form, const Case& known);
  NodeId box_record(const Record& record);

  std::deque<Symbol> symbols_;
  std::deque<Record> records_;
  /// For each node that depends only on the entries of one encoded column, that column's source.
  std::unordered_map<NodeId, std::uint32_t> entry_sources_;
  std::unordered_map<std::uint32_t, NodeId> entry_loads_;
};

}  // namespace reckon::detail::columns
