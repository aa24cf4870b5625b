#include "value/constant_set.hpp"

namespace reckon::detail {

std::shared_ptr<const ConstantSet> ConstantSet::of(std::span<const Value> items) {
  constexpr std::size_t kFew = 12;
  const Kind kind = items.empty() ? Kind::Null : items.front().kind();
  const auto all = [&](auto holds) { return std::all_of(items.begin(), items.end(), holds); };
  if ((kind != Kind::Int && kind != Kind::String) ||
      !all([&](Value item) { return item.kind() == kind; })) {
    return nullptr;
  }
  const bool are_few =
      items.size() <= kFew && all([](Value item) { return Raw::size(item) <= kShortTextBytes; });
  auto set = std::make_shared<ConstantSet>();
  set->kind_ = kind;
  for (const Value item : items) {
    if (kind == Kind::Int) {
      set->integers_.push_back(Raw::integer(item));
    } else if (are_few) {
      set->few_texts_.push_back(Raw::text(item));
    } else {
      set->many_texts_.insert(Raw::text(item));
    }
  }
  std::sort(set->integers_.begin(), set->integers_.end());
  return set;
}

bool ConstantSet::is_among_many(std::string_view text) const noexcept {
  return many_texts_.contains(text);
}

}  // namespace reckon::detail
