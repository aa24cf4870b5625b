// Sets and drops members in the text of a JSON object, and leaves the rest as it was written.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/json_scanner.hpp"
#include "pipeline/recipe.hpp"
#include "pipeline/result_writer.hpp"

namespace reckon::io {

class JsonEditor {
 public:
  explicit JsonEditor(const Recipe& recipe);

  /// What the scanner must watch for: the recipe's fields, and then what it only drops.
  std::span<const std::string> keys() const { return keys_; }
  /// False if the recipe drops something from inside a member.
  bool can_do_recipe() const { return can_do_recipe_; }

  /// Appends `object`, which the scanner has just read. Returns whether any of its members has
  /// changed or gone.
  bool append_edited(ByteBuffer& out, std::string_view object, const JsonScanner& scanner,
                     std::span<const Value> changes, const ResultWriter& writer);

 private:
  std::vector<std::string> keys_;
  std::vector<std::string> quoted_keys_;  // Of the fields, each with its colon.
  std::vector<char> is_dropped_;
  std::vector<char> is_present_;
  bool can_do_recipe_ = true;
};

}  // namespace reckon::io
