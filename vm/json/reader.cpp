// The walk never checks for the end of the tokens. start() sees to it that the last one is a
// closing bracket, and close() that only the outermost container takes it.
#include "json/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "json/tokens.hpp"
#include "value/utf8.hpp"

namespace reckon::detail {
namespace {

constexpr bool is_space(char byte) noexcept {
  return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}
constexpr bool opens(char byte) noexcept { return byte == '[' || byte == '{'; }
constexpr bool closes(char byte) noexcept { return byte == ']' || byte == '}'; }
constexpr bool starts_number(char byte) noexcept { return is_digit(byte) || byte == '-'; }

template <class Element>
void push_within_limit(std::vector<Element>& elements, Element element, const Arena& arena) {
  if (elements.size() == elements.capacity()) [[unlikely]] {
    arena.require_room(elements.size() * sizeof(Element));
  }
  elements.push_back(element);
}

}  // namespace

bool JsonReader::start(Context& context, std::string_view text) {
  if (text.size() > context.limits.row_bytes) [[unlikely]] {
    abort_at_limit(Limit::RowBytes, context.limits.row_bytes);
  }
  context_ = &context;
  const JsonIndexer::Result index = indexer_.index(text);
  if (index.problem != nullptr) [[unlikely]] {
    reject(nullptr, index.problem);
    return false;
  }
  text_ = text.data();
  tokens_ = index.offsets;
  has_escapes_ = text.find('\\') != std::string_view::npos;
  const bool is_scalar = !opens(first_byte(tokens_.data()));
  if (is_scalar && tokens_.size() > 1) {
    const bool may_be_value = std::string_view{"\"-0123456789tfn"}.find(
                                  first_byte(tokens_.data())) != std::string_view::npos;
    reject(&tokens_[may_be_value ? 1 : 0],
           may_be_value ? "text follows the value" : "expected a value");
    return false;
  }
  if (is_scalar) {
    text_ = context.arena.join(text, "]").data();
    scalar_tokens_ = {tokens_.front(), static_cast<std::uint32_t>(text.size())};
    tokens_ = scalar_tokens_;
  } else if (!closes(first_byte(&tokens_.back()))) [[unlikely]] {
    reject(&tokens_.back(), "the text does not end with a closing bracket");
    return false;
  }
  return true;
}

Value JsonReader::finish(Token token, Value result) {
  if (token != nullptr) [[likely]] {
    return result;
  }
  if (problem_token_ == nullptr) {
    return context_->fail(ErrorKind::InvalidInput, "invalid JSON: {a_text}", problem_);
  }
  const std::string_view before{text_, *problem_token_};
  const std::size_t line_start = before.rfind('\n') + 1;
  const std::size_t character = count_characters(before.substr(line_start)) + 1;
  if (line_start == 0) {
    return context_->fail(ErrorKind::InvalidInput, "invalid JSON at character {b_text}: {a_text}",
                          problem_, character);
  }
  const std::string place =
      fmt::format("line {}, character {}", std::ranges::count(before, '\n') + 1, character);
  return context_->fail(ErrorKind::InvalidInput, "invalid JSON at {b_text}: {a_text}", problem_,
                        context_->arena.copy(place));
}

std::nullptr_t JsonReader::reject(Token token, const char* problem) noexcept {
  problem_ = problem;
  problem_token_ = token;
  return nullptr;
}

inline std::string_view JsonReader::string_content(Token token) const noexcept {
  // Only white space can stand between the closing quote and the next token.
  const char* quote = text_ + token[1] - 1;
  while (*quote != '"') {
    --quote;
  }
  return {text_ + *token + 1, quote};
}

inline bool JsonReader::ends_token(Token token, const char* end) const noexcept {
  return end == text_ + token[1] || (end != nullptr && is_space(*end));
}

inline JsonReader::Token JsonReader::read_string(Token token, std::string_view& text) {
  if (has_escapes_) [[unlikely]] {
    std::string_view unescaped;
    token = read_escaped_string(token, unescaped);
    text = unescaped;
    return token;
  }
  text = string_content(token);
  return token + 1;
}

JsonReader::Token JsonReader::read_escaped_string(Token token, std::string_view& text) {
  text = string_content(token);
  if (text.find('\\') == std::string_view::npos) {
    return token + 1;
  }
  const std::optional<std::string_view> unescaped = unescape_json(context_->arena, text);
  text = unescaped.value_or("");
  return unescaped ? token + 1 : reject(token, "a string holds an invalid escape");
}

JsonReader::Token JsonReader::read_word(Token token, Value& value) noexcept {
  const char* text = text_ + *token;
  const auto is = [&](std::string_view word) {
    return token[1] - *token >= word.size() && std::memcmp(text, word.data(), word.size()) == 0 &&
           ends_token(token, text + word.size());
  };
  if (*text == 'f' && is("false")) {
    value = false;
  } else if (*text == 't' && is("true")) {
    value = true;
  } else if (*text == 'n' && is("null")) {
    value = nullptr;
  } else {
    return reject(token, "expected a value");
  }
  return token + 1;
}

[[gnu::always_inline]] inline bool JsonReader::read_short_number(Token token,
                                                                 Value& value) const noexcept {
  constexpr std::uint32_t kWordBytes = sizeof(std::uint64_t);
  return token[1] - *token <= kWordBytes && token[1] >= kWordBytes &&
         read_short_json_number(text_ + *token, text_ + token[1], value);
}

inline JsonReader::Token JsonReader::close(Token token, std::size_t depth) noexcept {
  const bool is_last = token == &tokens_.back();
  if (is_last != (depth == 1)) [[unlikely]] {
    return is_last ? reject(token, "a bracket is not closed")
                   : reject(token + 1, "text follows the value");
  }
  return token + 1;
}

template <class Visit>
[[gnu::always_inline]] inline JsonReader::Token JsonReader::walk_array(Token token,
                                                                       std::size_t depth,
                                                                       Visit visit) {
  context_->check_depth(depth);
  if (first_byte(token + 1) == ']') {
    return close(token + 1, depth);
  }
  do {
    token = visit(token + 1);
    if (token == nullptr) [[unlikely]] {
      return nullptr;
    }
  } while (first_byte(token) == ',');
  return first_byte(token) == ']' ? close(token, depth) : reject(token, "expected `,` or `]`");
}

template <bool kReadsKeys, class Visit>
[[gnu::always_inline]] inline JsonReader::Token JsonReader::walk_object(Token token,
                                                                        std::size_t depth,
                                                                        Visit visit) {
  context_->check_depth(depth);
  if (first_byte(token + 1) == '}') {
    return close(token + 1, depth);
  }
  do {
    if (first_byte(token + 1) != '"') [[unlikely]] {
      return reject(token + 1, "expected a key in quotes");
    }
    std::string_view key;
    if ((kReadsKeys || has_escapes_) && read_string(token + 1, key) == nullptr) [[unlikely]] {
      return nullptr;
    }
    if (first_byte(token + 2) != ':') [[unlikely]] {
      return reject(token + 2, "expected `:`");
    }
    token = visit(key, token + 3);
    if (token == nullptr) [[unlikely]] {
      return nullptr;
    }
  } while (first_byte(token) == ',');
  return first_byte(token) == '}' ? close(token, depth) : reject(token, "expected `,` or `}`");
}

[[gnu::always_inline]] inline JsonReader::Token JsonReader::skip(Token token, std::size_t depth) {
  const char byte = first_byte(token);
  if (byte == '"') {
    std::string_view ignored;
    return has_escapes_ ? read_escaped_string(token, ignored) : token + 1;
  }
  if (starts_number(byte)) {
    Value unused;
    return read_short_number(token, unused) || ends_token(token, skip_json_number(text_ + *token))
               ? token + 1
               : reject(token, "invalid number");
  }
  Value ignored;
  return opens(byte) ? skip_container(token, depth + 1) : read_word(token, ignored);
}

JsonReader::Token JsonReader::skip_container(Token token, std::size_t depth) {
  if (first_byte(token) == '[') {
    return walk_array(
        token, depth, [&](Token item) __attribute__((always_inline)) { return skip(item, depth); });
  }
  return walk_object<false>(
      token, depth, [&](std::string_view, Token value) __attribute__((always_inline)) {
        return skip(value, depth);
      });
}

[[gnu::always_inline]] inline JsonReader::Token JsonReader::build(Token token, std::size_t depth,
                                                                  Value& value) {
  const char byte = first_byte(token);
  if (byte == '"') {
    std::string_view text;
    token = read_string(token, text);
    value = Raw::make(Kind::String, text.data(), text.size());
    return token;
  }
  if (starts_number(byte)) {
    return read_short_number(token, value) ||
                   ends_token(token, read_json_number(text_ + *token, value))
               ? token + 1
               : reject(token, "invalid number");
  }
  return opens(byte) ? build_container(token, depth + 1, value) : read_word(token, value);
}

JsonReader::Token JsonReader::build_container(Token token, std::size_t depth, Value& value) {
  Arena& arena = context_->arena;
  if (first_byte(token) == '[') {
    const std::size_t first = items_.size();
    token = walk_array(
        token, depth, [&](Token item) __attribute__((always_inline)) {
          item = build(item, depth, value);
          push_within_limit(items_, value, arena);
          return item;
        });
    value = Value::array(arena.copy(std::span<const Value>{items_}.subspan(first)));
    items_.resize(first);
    return token;
  }
  const std::size_t first = members_.size();
  token = walk_object<true>(
      token, depth, [&](std::string_view key, Token member) __attribute__((always_inline)) {
        member = build(member, depth, value);
        push_within_limit(members_, {key, value}, arena);
        return member;
      });
  value = make_object(arena, std::span<const Member>{members_}.subspan(first));
  members_.resize(first);
  return token;
}

JsonReader::Token JsonReader::select(Token token, std::size_t depth, const Projection::Node& node) {
  if (!node.slots.empty()) {
    Value value;
    token = build(token, depth, value);
    Projection::fill(node, value, slots_);
    return token;
  }
  // If the key is repeated, its last value counts, also for the fields that this one lacks.
  Projection::clear(node, slots_);
  return select_inside(token, depth, node);
}

JsonReader::Token JsonReader::select_inside(Token token, std::size_t depth,
                                            const Projection::Node& node) {
  if (first_byte(token) == '{') [[likely]] {
    return walk_object<true>(
        token, depth + 1, [&](std::string_view key, Token value) __attribute__((always_inline)) {
          const Projection::Node* branch = node.find(key);
          if (branch == nullptr) {
            return skip(value, depth + 1);
          }
          return branch->slots.size() == 1 && branch->children.empty()
                     ? build(value, depth + 1, slots_[branch->slots.front()])
                     : select(value, depth + 1, *branch);
        });
  }
  const auto is_index = [](const Projection::Node& branch) { return branch.index != SIZE_MAX; };
  if (first_byte(token) != '[' ||
      std::none_of(node.children.begin(), node.children.end(), is_index)) {
    return skip(token, depth);
  }
  Value array;
  token = build(token, depth, array);
  Projection::fill(node, array, slots_);
  return token;
}

Value JsonReader::read(Context& context, std::string_view text) {
  return start(context, text) ? read_again(context) : finish(nullptr, {});
}

Value JsonReader::read_again(Context& context) {
  context_ = &context;
  items_.clear();
  members_.clear();
  Value document;
  const Token end = build(tokens_.data(), 0, document);
  return finish(end, document);
}

Value JsonReader::project(Context& context, std::string_view text, const Projection& projection,
                          Value* slots) {
  slots_ = slots;
  items_.clear();
  members_.clear();
  return finish(
      start(context, text) ? select_inside(tokens_.data(), 0, projection.root()) : nullptr, {});
}

}  // namespace reckon::detail
