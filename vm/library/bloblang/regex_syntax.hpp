// What can be told from the text of a regular expression.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace reckon::detail {

/// Spells `(?<name>` as `(?P<name>`, the only form that RE2 knew before 2023.
std::string with_classic_names(std::string_view pattern);

/// Text that a match may begin with.
struct Opening {
  std::string text;
  bool is_anchored = false;  ///< Only at the start of what is searched.
};

/// Every match of a valid pattern begins with one of these. Empty if that cannot be told simply.
std::vector<Opening> openings_of(std::string_view pattern);

}  // namespace reckon::detail
