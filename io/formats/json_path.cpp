#include "formats/json_path.hpp"

#include <utility>

#include "reckon/internal/text.hpp"
#include "reckon/json.hpp"

namespace reckon::io {

JsonPathFollower::JsonPathFollower(std::string_view dotted_path) : path_(split(dotted_path, '.')) {}

JsonPathFollower::Event JsonPathFollower::take(char byte) {
  if (in_string_) {
    take_in_string(byte);
  } else if (byte == '"') {
    in_string_ = true;
    const bool is_key = is_on_path() && depth_ > 0 && !levels_.back().is_array &&
                        std::exchange(levels_.back().is_at_key, false);
    key_.assign(is_key ? 1 : 0, '"');
  } else if (byte == '{' || byte == '[') {
    return open(byte == '[');
  } else if ((byte == '}' || byte == ']') && depth_ > 0) {
    return close();
  } else if (byte == ',' && depth_ > 0 && is_on_path()) {
    ++levels_.back().index;
    begin_element();
  }
  return Event::None;
}

void JsonPathFollower::take_in_string(char byte) {
  constexpr std::size_t kBytesOfEscape = 6;
  in_string_ = escaped_ || byte != '"';
  escaped_ = !escaped_ && byte == '\\';
  if (key_.empty()) {
    return;
  }
  const std::string& wanted = path_[depth_ - 1];
  key_ += byte;
  if (!in_string_) {
    JsonParser parser;
    const Value key = parser.parse(key_);
    levels_.back().leads_on = key.is_string() && key.as_string() == wanted;
  } else if (key_.size() > (wanted.size() + 1) * kBytesOfEscape) {
    key_.clear();
  }
}

JsonPathFollower::Event JsonPathFollower::open(bool is_array) {
  const bool stays_on_path = is_on_path() && (depth_ == 0 || levels_.back().leads_on);
  if (stays_on_path && depth_ == path_.size() && is_array) {
    has_rows_ = true;
    return Event::RowsBegin;
  }
  ++depth_;
  if (stays_on_path && depth_ <= path_.size()) {
    levels_.push_back({is_array});
    begin_element();
  }
  return Event::None;
}

JsonPathFollower::Event JsonPathFollower::close() {
  if (is_on_path()) {
    levels_.pop_back();
  }
  return --depth_ == 0 && !std::exchange(has_rows_, false) ? Event::RowsMissing : Event::None;
}

void JsonPathFollower::begin_element() {
  Level& level = levels_.back();
  level.is_at_key = true;
  level.leads_on = level.is_array && std::to_string(level.index) == path_[depth_ - 1];
}

}  // namespace reckon::io
