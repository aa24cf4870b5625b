#include "reckon/catalog.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "library/registry.hpp"

namespace reckon {
namespace {

constexpr std::size_t kMostSuggestions = 3;
// Comparing takes quadratic time, and nobody mistypes a name this long.
constexpr std::size_t kLongestName = 200;

constexpr char fold_case(char byte) noexcept {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

/// Insertions, deletions, changes and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::vector<std::size_t> older(right.size() + 1);
  std::vector<std::size_t> previous(right.size() + 1);
  std::vector<std::size_t> current(right.size() + 1);
  std::iota(current.begin(), current.end(), 0);
  const auto same = [&](std::size_t row, std::size_t column) {
    return fold_case(left[row - 1]) == fold_case(right[column - 1]);
  };
  for (std::size_t row = 1; row <= left.size(); ++row) {
    std::swap(older, previous);
    std::swap(previous, current);
    current[0] = row;
    for (std::size_t column = 1; column <= right.size(); ++column) {
      current[column] = std::min({previous[column] + 1, current[column - 1] + 1,
                                  previous[column - 1] + (same(row, column) ? 0 : 1)});
      if (row > 1 && column > 1 && same(row, column - 1) && same(row - 1, column)) {
        current[column] = std::min(current[column], older[column - 2] + 1);
      }
    }
  }
  return current.back();
}

}  // namespace

std::vector<BuiltinInfo> builtins(Dialect dialect) {
  std::vector<BuiltinInfo> list;
  for (const detail::Definition& definition : detail::definitions()) {
    if (definition.family->dialect == dialect && !definition.is_internal()) {
      const detail::Builtin& builtin = *definition.builtin;
      list.push_back({definition.name, definition.is_method, definition.family->name,
                      definition.call_signature, builtin.description, builtin.example,
                      builtin.result, definition.result_name});
    }
  }
  return list;
}

std::vector<std::string> detail::similar_names(std::string_view name,
                                               std::span<const std::string_view> candidates) {
  const std::size_t allowed = std::max<std::size_t>(1, name.size() / 3);
  std::vector<std::pair<std::size_t, std::string_view>> near;
  for (const std::string_view candidate : candidates) {
    const auto [shorter, longer] = std::minmax({name.size(), candidate.size()});
    if (longer > kLongestName) {
      continue;
    }
    const std::size_t distance = edit_distance(name, candidate);
    // A name that was cut short, such as `upper`, is further than a typo but still a good guess.
    const bool is_stem =
        shorter >= 3 && edit_distance(name.substr(0, shorter), candidate.substr(0, shorter)) == 0;
    if ((distance <= allowed && distance < longer) || is_stem) {
      near.emplace_back(distance, candidate);
    }
  }
  std::sort(near.begin(), near.end());
  near.erase(std::unique(near.begin(), near.end()), near.end());
  std::vector<std::string> names;
  for (std::size_t index = 0; index < std::min(near.size(), kMostSuggestions); ++index) {
    names.emplace_back(near[index].second);
  }
  return names;
}

}  // namespace reckon
