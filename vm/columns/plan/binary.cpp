// The binary rules, on symbols: each pair of forms finds its kernel, or else the rule's function.
#include "columns/plan/arithmetic.hpp"
#include "columns/plan/times.hpp"
#include "rules/common.hpp"
#include "rules/fme_rules.hpp"
#include "rules/formula_rules.hpp"
#include "value/short_text.hpp"
#include "value/text_copy.hpp"

namespace reckon::detail::columns {
namespace {

// A chain of joins is made at one go, up to this many parts.
constexpr std::size_t kMostJoinedParts = 16;

/// The last argument is the rule.
Value apply_binary(Call& call) {
  return apply(call.context, static_cast<BinaryRule>(Raw::payload(call[2])), call[0], call[1]);
}

Value equal_texts(Call& call) { return same_text(Raw::text(call[0]), Raw::text(call[1])); }

/// The last argument is the Order, as it is below.
Value order_texts(Call& call) {
  return holds(static_cast<Order>(Raw::payload(call[2])),
               Raw::text(call[0]).compare(Raw::text(call[1])), 0);
}

Value order_timestamps(Call& call) {
  return holds_for_timestamps(static_cast<Order>(Raw::payload(call[2])), time_in(call[0]),
                              time_in(call[1]));
}

Value join_texts(Call& call) {
  std::size_t size = 0;
  for (const Value part : call.arguments) {
    size += Raw::size(part);
  }
  char* const joined = call.arena.allocate<char>(size + kCopySlack);
  char* end = joined;
  for (const Value part : call.arguments) {
    end = copy_with_slack(Raw::text(part), end);
  }
  return Raw::make(Kind::String, joined, size);
}

constexpr bool is_equality(const BinaryRuleInfo& rule) noexcept {
  return rule.operation == Operation::Compare &&
         (rule.orders() == kEqual || rule.orders() == kNotEqual);
}

/// One use of a rule that takes both of its operands.
class Binary {
 public:
  Binary(Lowering& lowering, BinaryRule rule, const Symbol& left, const Symbol& right)
      : lowering_(lowering),
        graph_(lowering.graph),
        rule_(rule),
        about_(info(rule)),
        left_(prepared(left)),
        right_(prepared(right)) {}

  Symbol lower(Kinds gives) {
    may_fail_ = left_.has(kError) || right_.has(kError);
    for (const Form first : kGoodForms) {
      for (const Form second : kGoodForms) {
        const Rows rows = graph_.both(left_[first].rows, right_[second].rows);
        if (rows != kNoRows && !(kNumberForms.has(first) && kNumberForms.has(second))) {
          const Lowering::Within within{lowering_, rows};
          other_forms(rows, first, second);
        }
      }
    }
    if (left_.has_any(kNumberForms) && right_.has_any(kNumberForms)) {
      const Number first = lowering_.number_in(left_);
      may_fail_ |= add_calculated(lowering_, result_, rule_, first, lowering_.number_in(right_));
    }
    if (applied_ != kNoRows) {
      const Lowering::Within within{lowering_, applied_};
      const std::array arguments{lowering_.box(left_, left_applied_),
                                 lowering_.box(right_, right_applied_),
                                 graph_.value(static_cast<int>(rule_))};
      const NodeId results = lowering_.call({on_block<apply_binary>, gives | bit(Kind::Error)},
                                            arguments, Handling::SelectedRows);
      lowering_.kept.push_back(results);
      lowering_.add(result_, applied_, lowering_.unbox(results, gives | bit(Kind::Error)));
    }
    if (may_fail_) {
      lowering_.fail_others(result_);
    }
    return result_;
  }

 private:
  /// A comparison that coerces needs its text as text, in case the other side is no number.
  Symbol prepared(const Symbol& operand) {
    if (!about_.conventions.coerces) {
      return about_.conventions.counts_bools ? with_bools_counted(lowering_, operand) : operand;
    }
    if (about_.operation != Operation::Compare) {
      return coerced(lowering_, operand);
    }
    Symbol others = operand;
    others.cases[kText] = {};
    others = coerced(lowering_, others);
    others.cases[kText] = operand[kText];
    return others;
  }

  void give_equality(Rows rows, Rows equal) {
    lowering_.add(result_, kBool, rows, about_.orders() == kEqual ? equal : graph_.others(equal));
  }

  void other_forms(Rows rows, Form first, Form second) {
    const Conventions& conventions = about_.conventions;
    const bool tests_equality =
        is_equality(about_) && !conventions.coerces && !conventions.equates_like_order;
    constexpr Forms kScalars{kReal, kInteger, kBool, kText};
    if ((first == kNull || second == kNull) && conventions.passes_null) {
      lowering_.add(result_, kNull, rows);
    } else if (first == kNull || second == kNull) {
      if (tests_equality) {
        give_equality(rows, first == second ? kAllRows : kNoRows);
      }
      may_fail_ |= !tests_equality;
    } else if (first == kText && second == kText && has_text_kernel()) {
      about_.operation == Operation::Add ? join(rows) : compare_texts(rows);
    } else if (tests_equality && first == kBool && second == kBool) {
      const Rows truth = right_[kBool].data;
      give_equality(rows, graph_.select(left_[kBool].data, truth, graph_.others(truth)));
    } else if (tests_equality && kScalars.has(first) && kScalars.has(second) &&
               !(first == kBool && conventions.bools_equal_numbers)) {
      give_equality(rows, kNoRows);
    } else if (about_.operation == Operation::Compare && !conventions.coerces &&
               time_node(left_, first) != kNoNode && time_node(right_, second) != kNoNode) {
      compare_times(rows, time_node(left_, first), time_node(right_, second));
    } else {
      applied_ = graph_.either(applied_, rows);
      left_applied_ = left_applied_.with({first});
      right_applied_ = right_applied_.with({second});
    }
  }

  /// The values of a form as timestamps, or kNoNode if the rule does not surely take them as such.
  NodeId time_node(const Symbol& operand, Form form) {
    if (operand.kinds_in(form) == bit(Kind::Timestamp)) {
      return operand[form].data;
    }
    const std::optional<std::string_view> text = graph_.known_text(operand[form].data);
    if (!text || !about_.conventions.equates_like_order) {
      return kNoNode;
    }
    Arena arena;
    const Limits limits;
    Context context{arena, limits};
    const Value time = formula::to_time(context, *text);
    return time.is_error() ? kNoNode : graph_.value(time);
  }

  void compare_times(Rows rows, NodeId left, NodeId right) {
    if (const auto ticks = comparable_ticks(lowering_, left, right)) {
      lowering_.add(
          result_, kBool, rows,
          compare_numbers(graph_, about_.orders(), kInteger, ticks->first, ticks->second));
    } else {
      give_order(rows, on_block<order_timestamps>, left, right);
    }
  }

  bool has_text_kernel() const {
    if (about_.operation != Operation::Compare) {
      return about_.operation == Operation::Add && about_.conventions.joining != Joining::Nothing;
    }
    if (!about_.conventions.coerces) {
      return is_equality(about_) || about_.conventions.orders_text;
    }
    // Only beside a constant that is no number is text surely compared as text.
    const auto is_word = [&](const Symbol& side) {
      const std::optional<std::string_view> text = graph_.known_text(side[kText].data);
      return text && !fme::number_in(*text);
    };
    return is_word(left_) || is_word(right_);
  }

  void give_order(Rows rows, BlockForm* form, NodeId left, NodeId right) {
    const std::array arguments{left, right, graph_.value(static_cast<int>(about_.orders()))};
    lowering_.add(result_, rows, lowering_.call_for_symbol({form, bit(Kind::Bool)}, arguments));
  }

  /// 0 unless the node loads a column of text that has offsets.
  std::size_t offset_width(NodeId texts) const {
    const Type* type = graph_[texts].op == Op::LoadText
                           ? &lowering_.type_of(lowering_.loaded_source(texts))
                           : nullptr;
    return type != nullptr && type->is(Storage::Text) ? type->width : 0;
  }

  Rows are_equal(NodeId left, NodeId right) {
    if (graph_.known_text(left)) {
      std::swap(left, right);
    }
    const std::optional<std::string_view> wanted = graph_.known_text(right);
    if (const std::optional<std::string_view> known = graph_.known_text(left)) {
      return known == wanted ? kAllRows : kNoRows;
    }
    if (wanted && graph_[left].op == Op::LoadText) {
      lowering_.passes += wanted->size() >= Context::kBytesPerStep ? 1 : 0;
      return graph_.apply(Op::ColumnEquals, right, kNoNode, graph_[left].detail);
    }
    if (const std::size_t width = offset_width(left); width != 0 && width == offset_width(right)) {
      lowering_.passes += 2;
      const NodeId second = graph_.integer(static_cast<std::int64_t>(graph_[right].detail));
      return graph_.apply(Op::ColumnsEqual, second, kNoNode, graph_[left].detail);
    }
    // Most texts differ in their sizes, and lanes find those. That would hide an encoded column.
    const Rows may_be_equal =
        wanted && lowering_.follows_entries(left)
            ? kAllRows
            : graph_.apply(Op::IntegerEqual, lowering_.sizes_of(left), lowering_.sizes_of(right));
    const Lowering::Within within{lowering_, may_be_equal};
    const NodeId equal =
        lowering_.call({on_block<equal_texts>, bit(Kind::Bool)}, std::array{left, right});
    return graph_.both(may_be_equal, graph_.apply(Op::IsTrue, equal));
  }

  void compare_texts(Rows rows) {
    const NodeId left = left_[kText].data;
    const NodeId right = right_[kText].data;
    if (about_.conventions.coerces) {
      may_fail_ = true;
      for (const NodeId text : {left, right}) {
        rows = graph_.except(rows, are_equal(text, graph_.value("")));
      }
    }
    is_equality(about_) ? give_equality(rows, are_equal(left, right))
                        : give_order(rows, on_block<order_texts>, left, right);
  }

  /// If the left side is itself a join, its parts are joined here, and it need not run at all.
  std::vector<NodeId> parts_of(NodeId text) {
    const auto* plan = graph_[text].op == Op::Call
                           ? static_cast<const CallPlan*>(graph_.attachment(text).plan.get())
                           : nullptr;
    if (plan == nullptr || plan->form != on_block<join_texts> ||
        plan->arguments.size() >= kMostJoinedParts) {
      return {text};
    }
    const std::vector<NodeId> varying = graph_.attachment(text).operands;
    std::vector<NodeId> parts;
    parts.reserve(plan->arguments.size());
    for (const Value constant : plan->arguments) {
      parts.push_back(graph_.value(constant));
    }
    for (std::size_t index = 0; index < varying.size(); ++index) {
      parts[plan->varying_places[index]] = varying[index];
    }
    return parts;
  }

  void join(Rows rows) {
    std::vector<NodeId> parts = parts_of(left_[kText].data);
    parts.push_back(right_[kText].data);
    const NodeId joined = lowering_.call({on_block<join_texts>, bit(Kind::String)}, parts);
    lowering_.add(result_, kText, rows, joined);
  }

  Lowering& lowering_;
  Graph& graph_;
  BinaryRule rule_;
  const BinaryRuleInfo& about_;
  Symbol left_;
  Symbol right_;
  Symbol result_;
  bool may_fail_ = false;
  // The rows that the rule's own function is run on, and the forms that they have.
  Rows applied_ = kNoRows;
  Forms left_applied_{};
  Forms right_applied_{};
};

Symbol lower_logic(Lowering& lowering, const BinaryRuleInfo& rule, const Symbol& left,
                   const Symbol& right) {
  Graph& graph = lowering.graph;
  const Symbol first = lower_test(lowering, rule.test(), left);
  if (!first.has_any({kBool, kNull})) {
    return first;
  }
  const bool is_and = rule.operation == Operation::And;
  const auto undecided = [&](const Symbol& side) {
    return !side.has(kBool) ? kNoRows : is_and ? side[kBool].data : graph.others(side[kBool].data);
  };
  const Symbol second = lower_test(lowering, rule.test(), right);
  const Rows stays_null =
      graph.both(first[kNull].rows, graph.both(second[kBool].rows, undecided(second)));
  return lowering.choose(first[kError].rows, Symbol::of(kError),
                         lowering.choose(graph.either(first[kNull].rows, undecided(first)),
                                         lowering.choose(stays_null, Symbol::of(kNull), second),
                                         lowering.constant(!is_and)));
}

}  // namespace

Symbol lower(Lowering& lowering, BinaryRule rule, const Symbol& left, const Symbol& right,
             Kinds gives) {
  const BinaryRuleInfo& about = info(rule);
  if (about.operation == Operation::Coalesce) {
    return lowering.choose(lowering.rows_of(left, kPresentForms),
                           lowering.only(left, kPresentForms), right);
  }
  if (about.operation == Operation::And || about.operation == Operation::Or) {
    return lower_logic(lowering, about, left, right);
  }
  if (about.operation == Operation::None && about.work() == NumberWork::ShortPower) {
    // Only the rule knows whether it takes two bools.
    lowering.give_up(lowering.graph.both(left[kBool].rows, right[kBool].rows));
  }
  return Binary{lowering, rule, left, right}.lower(gives);
}

}  // namespace reckon::detail::columns
