#include "columns/plan/schedule.hpp"

#include <algorithm>
#include <memory>

namespace reckon::detail::columns {
namespace {

constexpr std::size_t kMostRegisterBytes = std::size_t{64} << 20;
constexpr std::size_t kConstantBytes = kConstantLanes * sizeof(Word);
static_assert(kBlockWords <= kConstantLanes);
// A step on values takes about this many times as long as one on lanes.
constexpr std::size_t kCostOfValues = 8;

constexpr std::size_t bytes_of(Width width) noexcept {
  return width == Width::Mask     ? std::max(kBlockWords * sizeof(Word), Buffer::kAlignment)
         : width == Width::Values ? kBlockRows * sizeof(Value)
                                  : kBlockRows * sizeof(Word);
}

/// A node's kernel and operands, once it has taken in the operands that it can compute itself.
struct Choice {
  NodeId node;
  Kernel* kernel;
  std::array<NodeId, 4> in{kNoNode, kNoNode, kNoNode, kNoNode};
};

class Scheduler {
 public:
  Scheduler(const Graph& graph, std::span<const NodeId> roots, std::span<const NodeId> kept)
      : graph_(graph),
        roots_(roots),
        is_kept_(graph.size()),
        uses_(graph.size()),
        steps_(graph.size()),
        is_root_(graph.size()),
        slots_(graph.size(), kNoNode),
        divisor_tests_(graph.size(), kNoNode) {
    for (const NodeId id : kept) {
      is_kept_[id] = true;
    }
  }

  std::optional<Schedule> run() {
    count_uses();
    count_fused_steps();
    for (const Choice& choice : choose_kernels()) {
      emit(choice);
    }
    for (const NodeId root : roots_) {
      out_.root_slots.push_back(slot_of(root));
    }
    if (out_.register_bytes > kMostRegisterBytes) {
      return std::nullopt;
    }
    fill_constants();
    return std::move(out_);
  }

 private:
  void count_uses() {
    for (const NodeId root : roots_) {
      ++uses_[root];
      is_root_[root] = true;
    }
    for (auto id = static_cast<NodeId>(graph_.size()); id-- > 0;) {
      uses_[id] += is_kept_[id] ? 1 : 0;
      if (uses_[id] > 0) {
        graph_.for_each_operand(id, [&](NodeId operand) { ++uses_[operand]; });
      }
    }
  }

  /// It goes from the last node to the first, since a node may take in earlier ones.
  std::vector<Choice> choose_kernels() {
    std::vector<Choice> choices;
    for (auto id = static_cast<NodeId>(graph_.size()); id-- > 0;) {
      const Node& node = graph_[id];
      if (uses_[id] == 0 || is_constant(node.op)) {
        continue;
      }
      if (is_arithmetic(node.op)) {
        choices.push_back(fuse(id));
        continue;
      }
      if (node.op == Op::DivisorIsZero) {
        divisor_tests_[node.in[0]] = id;
        continue;
      }
      Kernel* kernel = load_kernel(node.op);
      kernel = kernel != nullptr ? kernel : value_kernel(node.op);
      kernel = kernel != nullptr ? kernel : vector_kernel(node.op);
      choices.push_back({id, kernel, {node.in[0], node.in[1], node.in[2], kNoNode}});
    }
    std::reverse(choices.begin(), choices.end());
    return choices;
  }

  bool is_fusable(NodeId id) const noexcept {
    return uses_[id] == 1 && is_arithmetic(graph_[id].op);
  }

  /// The steps that computing an operand takes, beyond those that other nodes need anyway.
  std::uint32_t own_steps(NodeId id) const noexcept { return is_fusable(id) ? steps_[id] : 0; }

  struct Fusion {
    std::array<Op, 2> ops;
    std::uint32_t steps;
  };

  /// Which operands to take in, so that the fewest steps are left.
  Fusion best_fusion(const Node& node) const noexcept {
    Fusion best{{}, UINT32_MAX};
    for (const unsigned taken : {3U, 1U, 2U, 0U}) {
      Fusion fusion{{Op::None, Op::None}, 1};
      for (unsigned side = 0; side < 2; ++side) {
        const NodeId id = node.in[side];
        const Node& operand = graph_[id];
        // No kernel has a division beside a second inner operation.
        const bool is_taken =
            (taken >> side & 1U) != 0 && is_fusable(id) && (taken != 3 || operand.op != Op::Divide);
        fusion.ops[side] = is_taken ? operand.op : Op::None;
        fusion.steps +=
            is_taken ? own_steps(operand.in[0]) + own_steps(operand.in[1]) : own_steps(id);
      }
      best = fusion.steps < best.steps ? fusion : best;
    }
    return best;
  }

  void count_fused_steps() {
    for (NodeId id = 0; id < graph_.size(); ++id) {
      steps_[id] = is_fusable(id) ? best_fusion(graph_[id]).steps : 0;
    }
  }

  Choice fuse(NodeId id) {
    const Node& node = graph_[id];
    std::array sides{node.in[0], node.in[1]};
    std::array ops = best_fusion(node).ops;
    if (arithmetic_kernel(node.op, ops[0], ops[1]) == nullptr) {
      std::swap(sides[0], sides[1]);
      std::swap(ops[0], ops[1]);
    }
    Choice choice{id, arithmetic_kernel(node.op, ops[0], ops[1])};
    std::size_t count = 0;
    for (std::size_t side = 0; side < sides.size(); ++side) {
      if (ops[side] == Op::None) {
        choice.in[count++] = sides[side];
      } else {
        uses_[sides[side]] = 0;
        choice.in[count++] = graph_[sides[side]].in[0];
        choice.in[count++] = graph_[sides[side]].in[1];
      }
    }
    return choice;
  }

  std::uint32_t add_slot(Schedule::Slot slot) {
    out_.slots.push_back(slot);
    return static_cast<std::uint32_t>(out_.slots.size() - 1);
  }

  std::vector<std::uint32_t>& spare(Width width) { return spare_[static_cast<std::size_t>(width)]; }

  std::uint32_t take_register(Width width, bool must_be_new) {
    if (must_be_new || spare(width).empty()) {
      out_.register_bytes += bytes_of(width);
      return add_slot({false, out_.register_bytes - bytes_of(width)});
    }
    const std::uint32_t slot = spare(width).back();
    spare(width).pop_back();
    return slot;
  }

  std::uint32_t slot_of(NodeId id) {
    if (slots_[id] == kNoNode) {
      slots_[id] = add_slot({true, constants_.size() * kConstantBytes});
      constants_.push_back(id);
    }
    return slots_[id];
  }

  void release(NodeId id) {
    const Op op = graph_[id].op;
    if (--uses_[id] == 0 && !is_constant(op)) {
      spare(width_of(op)).push_back(loads_in_place(op) ? load_registers_[id] : slots_[id]);
    }
  }

  void emit(const Choice& choice) {
    const Node& node = graph_[choice.node];
    Step step{
        .kernel = choice.kernel, .detail = static_cast<std::uint32_t>(node.detail), .op = node.op};
    for (std::size_t index = 0; index < choice.in.size() && choice.in[index] != kNoNode; ++index) {
      step.in[index] = slot_of(choice.in[index]);
      step.strides[index] = is_constant(graph_[choice.in[index]].op) ? 0 : 1;
      release(choice.in[index]);
    }
    if (has_attachment(node.op)) {
      step.detail = static_cast<std::uint32_t>(out_.attachments.size());
      for (std::uint32_t& operand :
           out_.attachments.emplace_back(graph_.attachment(choice.node)).operands) {
        const NodeId id = std::exchange(operand, slot_of(operand));
        release(id);
      }
    }
    step.out = take_register(width_of(node.op), is_root_[choice.node]);
    if (loads_in_place(node.op)) {
      load_registers_[choice.node] = step.in[0] = step.out;
      step.out = add_slot(out_.slots[step.out]);
    }
    slots_[choice.node] = step.out;
    if (node.op == Op::Divide) {
      step.zero_divisors = place_divisor_test(choice.node);
    }
    step.is_quick = loads_in_place(node.op) || node.op == Op::LoadValid ||
                    node.op == Op::LoadParents || node.op == Op::Choose;
    out_.slow_steps += step.is_quick ? 0 : 1;
    out_.cost += has_attachment(node.op)              ? out_.attachments.back().cost
                 : width_of(node.op) == Width::Values ? kCostOfValues
                                                      : 1;
    out_.steps.push_back(step);
    if (is_kept_[choice.node]) {
      release(choice.node);
    }
  }

  /// A division's kernel writes that mask even if no step reads it.
  std::uint32_t place_divisor_test(NodeId division) {
    const NodeId test = divisor_tests_[division];
    const std::uint32_t slot = take_register(Width::Mask, test != kNoNode && is_root_[test]);
    if (test == kNoNode) {
      spare(Width::Mask).push_back(slot);
    } else {
      slots_[test] = slot;
      release(division);
    }
    return slot;
  }

  void fill_constants() {
    out_.constants = Buffer{constants_.size() * kConstantBytes};
    char* place = out_.constants.as<char>();
    for (const NodeId id : constants_) {
      if (const std::optional<Value> value = graph_.known_value(id)) {
        std::uninitialized_fill_n(reinterpret_cast<Value*>(place), kConstantBytes / sizeof(Value),
                                  *value);
      } else {
        std::fill_n(reinterpret_cast<Word*>(place), kConstantLanes, graph_[id].detail);
      }
      place += kConstantBytes;
    }
  }

  const Graph& graph_;
  std::span<const NodeId> roots_;
  std::vector<bool> is_kept_;
  std::vector<std::uint32_t> uses_;
  std::vector<std::uint32_t> steps_;
  std::vector<bool> is_root_;
  std::vector<std::uint32_t> slots_;
  /// For each division, the node that asks where its divisor is zero.
  std::vector<NodeId> divisor_tests_;
  /// Where a load copies to when it cannot point its slot at the input.
  std::unordered_map<NodeId, std::uint32_t> load_registers_;
  std::array<std::vector<std::uint32_t>, 3> spare_;
  std::vector<NodeId> constants_;
  Schedule out_;
};

}  // namespace

std::optional<Schedule> schedule(const Graph& graph, std::span<const NodeId> roots,
                                 std::span<const NodeId> kept) {
  return Scheduler{graph, roots, kept}.run();
}

}  // namespace reckon::detail::columns
