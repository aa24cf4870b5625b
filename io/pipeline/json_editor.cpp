#include "pipeline/json_editor.hpp"

#include <algorithm>

#include "reckon/internal/text.hpp"

namespace reckon::io {

JsonEditor::JsonEditor(const Recipe& recipe) : keys_(recipe.fields), is_present_(keys_.size()) {
  for (const std::string& field : recipe.fields) {
    quoted_keys_.push_back(to_json(field) + ":");
  }
  for (const std::string& name : recipe.dropped) {
    keys_.insert(keys_.end(), std::ranges::count(keys_, name) == 0 ? 1 : 0, name);
    can_do_recipe_ = can_do_recipe_ && name.find('.') == std::string::npos;
  }
  for (const std::string& key : keys_) {
    is_dropped_.push_back(recipe.drops(key) ? 1 : 0);
  }
}

bool JsonEditor::append_edited(ByteBuffer& out, std::string_view object, const JsonScanner& scanner,
                               std::span<const Value> changes, const ResultWriter& writer) {
  out += '{';
  const std::size_t start = out.size();
  const char* kept = object.data() + 1;
  bool has_dropped = false;
  bool has_changed = false;
  const auto copy_until = [&](const char* end) {
    std::string_view text{kept, std::max(kept, end)};
    // If all members before it are gone, so must be its comma.
    if (has_dropped && out.size() == start) {
      text.remove_prefix(std::min(text.find('"'), text.size()));
    }
    out += text;
  };
  std::ranges::fill(is_present_, 0);
  for (const JsonScanner::Place& place : scanner.watched()) {
    if (is_dropped_[place.note] != 0) {
      copy_until(place.begin);
      kept = place.end;
      has_dropped = true;
    } else if (is_present_[place.note] = 1; !changes[place.note].is_absent()) {
      copy_until(place.value);
      writer.append_json(out, changes[place.note]);
      kept = place.end;
      has_changed = true;
    }
  }
  const char* end = object.data() + object.size() - 1;
  while (is_space(end[-1])) {
    --end;
  }
  copy_until(end);
  for (std::size_t field = 0; field < changes.size(); ++field) {
    if (is_present_[field] == 0 && is_dropped_[field] == 0 && !changes[field].is_absent()) {
      if (out.size() > start) {
        out += ',';
      }
      out += quoted_keys_[field];
      writer.append_json(out, changes[field]);
    }
  }
  out += '}';
  return has_changed || has_dropped;
}

}  // namespace reckon::io
