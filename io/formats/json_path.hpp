// Follows a JSON document, a byte at a time, to the array that holds its rows.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace reckon::io {

/// It follows only brackets, strings and keys, and holds nothing of the values that it passes.
class JsonPathFollower {
 public:
  enum class Event {
    None,
    RowsBegin,    ///< The byte opens the array. Go on behind the byte that closes it.
    RowsMissing,  ///< The byte ends a document that had no such array.
  };

  /// In an array, a key of digits is an index.
  explicit JsonPathFollower(std::string_view dotted_path);

  Event take(char byte);
  bool is_inside_document() const { return depth_ > 0 || in_string_; }

 private:
  /// A container on the path.
  struct Level {
    bool is_array;
    std::size_t index = 0;
    bool is_at_key = true;
    bool leads_on = false;  ///< Whether the current member or item is the path's next step.
  };

  bool is_on_path() const { return depth_ == levels_.size(); }
  void take_in_string(char byte);
  Event open(bool is_array);
  Event close();
  void begin_element();

  std::vector<std::string> path_;
  std::vector<Level> levels_;
  std::size_t depth_ = 0;
  bool in_string_ = false;
  bool escaped_ = false;
  bool has_rows_ = false;
  std::string key_;  // As JSON, while one is being read.
};

}  // namespace reckon::io
