// The builtins of each dialect, for help texts and completion.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/export.h"
#include "reckon/options.hpp"

namespace reckon {

/// The views are valid for as long as the process runs.
struct BuiltinInfo {
  std::string_view name;
  bool is_method = false;
  std::string_view family;       ///< Such as "Strings".
  std::string_view signature;    ///< Such as "text.repeat(count: int)".
  std::string_view description;  ///< One line.
  std::string_view example;      ///< Source that needs no input.
  std::string_view result;       ///< What the example gives, as JSON.
  /// The result's type, such as "int" or "array<string>". docs/builtins.md explains the words.
  std::string_view result_type{};
};

/// Grouped by family.
RECKON_API std::vector<BuiltinInfo> builtins(Dialect dialect);

namespace detail {
/// Up to three candidates that look like a misspelling of `name`, the nearest first. It is here
/// for the command line.
RECKON_API std::vector<std::string> similar_names(std::string_view name,
                                                  std::span<const std::string_view> candidates);
}  // namespace detail

}  // namespace reckon
