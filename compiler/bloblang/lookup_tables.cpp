#include "bloblang/lookup_tables.hpp"

#include <algorithm>
#include <vector>

#include "library/registry.hpp"

namespace reckon::detail::bloblang {
namespace {

// Each step of a chain of methods is examined, so the work for one must be bounded.
constexpr std::size_t kMostNodes = 200;

class Examiner {
 public:
  explicit Examiner(const Code& code) : code_(code) {}

  bool is_fixed(const Node& node) {
    if (++visited_ > kMostNodes) {
      return false;
    }
    switch (node.kind) {
      case NodeKind::Local:
        return std::ranges::count(own_variables_, node.variable) > 0;
      case NodeKind::Call:
      case NodeKind::Loop:
        if (!is_fixed_call(node)) {
          return false;
        }
        break;
      case NodeKind::Constant:
      case NodeKind::Unary:
      case NodeKind::Binary:
      case NodeKind::Conditional:
      case NodeKind::OrElse:
      case NodeKind::Catch:
      case NodeKind::Bind:
      case NodeKind::Field:
      case NodeKind::Array:
      case NodeKind::Object:
        break;
      default:
        return false;
    }
    own_variables_.push_back(node.variable);
    return std::ranges::all_of(node.children, [&](const Node* child) { return is_fixed(*child); });
  }

  bool reads_a_file = false;

 private:
  bool is_fixed_call(const Node& call) {
    const Definition& definition = *code_.calls[call.index].definition;
    if (!definition.has(kNeedsFiles)) {
      return !definition.has(kImpure);
    }
    reads_a_file = true;
    const Node& no_cache = *call.children.back();
    return no_cache.is_constant() && no_cache.value.is_bool() && !no_cache.value.as_bool();
  }

  const Code& code_;
  std::vector<const Variable*> own_variables_;
  std::size_t visited_ = 0;
};

}  // namespace

bool is_lookup_table(const Code& code, const Node& node) {
  if (!node.is_impure) {
    return false;
  }
  Examiner examiner{code};
  return examiner.is_fixed(node) && examiner.reads_a_file;
}

Node* computed_once(Builder& build, Node* table) {
  Node* once =
      build.call_internal("_once", {{.value = table, .item = build.new_variable()}}, table->range);
  once->may_be_absent = table->may_be_absent;
  return once;
}

}  // namespace reckon::detail::bloblang
