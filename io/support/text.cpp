#include "reckon/internal/text.hpp"

#include <algorithm>
#include <vector>

#include "library/unicode.hpp"
#include "reckon/catalog.hpp"
#include "reckon/json.hpp"
#include "value/utf8.hpp"

namespace reckon::io {

std::string lower_case(std::string_view text) {
  detail::Arena arena;
  return std::string{detail::to_lower_case(arena, text)};
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line{text.begin(), std::ranges::find_if(text, is_line_end)};
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, text.size()));
  return line;
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (&part != parts.data()) {
      joined += separator;
    }
    joined += part;
  }
  return joined;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char byte : text) {
    if (byte == separator) {
      parts.emplace_back();
    } else {
      parts.back() += byte;
    }
  }
  return parts;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string quote(std::string_view text) {
  constexpr std::size_t kShownBytes = 60;
  if (text.size() <= kShownBytes) {
    return to_json(text);
  }
  std::size_t size = kShownBytes;
  while (size > 0 && detail::is_continuation_byte(text[size])) {
    --size;
  }
  return to_json(text.substr(0, size)) + "...";
}

std::string suggestion(std::string_view name, std::span<const std::string_view> candidates) {
  std::vector<std::string> names = detail::similar_names(name, candidates);
  for (std::string& near : names) {
    near = quote(near);
  }
  return names.empty() ? "" : "; did you mean " + join(names, " or ") + "?";
}

}  // namespace reckon::io
