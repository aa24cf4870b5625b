// The part of ColumnBuilder that keeps its type, and takes single values.
#include "columns/result/builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "columns/types/scalars.hpp"
#include "value/text_copy.hpp"

namespace reckon::detail::columns {
namespace {

// Objects whose keys are data would give a field for each key, and a null in it for each row.
constexpr std::size_t kMostSparseFields = 1000;

bool has_offsets(const Type& type) noexcept {
  return type.is(Storage::Text) || type.is(Storage::List) || type.is(Storage::Map);
}

// A buffer's final size in bytes is guessed from this many rows, and is at most that large.
constexpr std::size_t kLeastRowsToTell = 64;
constexpr std::size_t kLargestGuess = std::size_t{256} << 20;

bool is_negative(Value value) noexcept {
  return value.kind() == Kind::Int && Raw::integer(value) < 0;
}

}  // namespace

void refuse_depth() {
  throw TypeError{
      fmt::format("the result is nested past a column's limit of {} levels; give JSON text instead",
                  kDeepestType)};
}

void ColumnBuilder::refuse(std::string_view problem) const {
  throw TypeError{fmt::format("the result{}{} {}", path_.empty() ? "" : " at ", path_, problem)};
}

ColumnBuilder::ColumnBuilder(const Type& type, bool is_named, std::size_t expected_rows)
    : type_(default_type(Kind::Null)), is_named_(is_named), expected_rows_(expected_rows) {
  take_type(type);
}

/// The fields of a struct have as many rows as it has. A list is taken to have as many items.
ColumnBuilder::ColumnBuilder(const ColumnBuilder& parent, std::string path)
    : type_(default_type(Kind::Null)),
      is_named_(parent.is_named_),
      expected_rows_(parent.expected_rows_),
      depth_(parent.depth_ + 1),
      path_(std::move(path)) {}

/// Its own type is still null.
void ColumnBuilder::take_type(const Type& type) {
  if (type.is(Storage::Value) || type.is(Storage::Null)) {
    return;
  }
  [&]() __attribute__((noinline)) {
    std::string name = std::move(type_.name);
    type_ = type_of_copy(type);
    type_.name = std::move(name);
    type_.is_default_time = type.is_default_time;
    type_.is_nullable = type.is_nullable;
  }
  ();
  lane_kind_ = type_.is(Storage::Float64) ? Kind::Double : Kind::Int;
  expect_rows(expected_rows_);
  if (has_offsets(type_)) {
    append_end(0);
  }
  if (type_.is(Storage::Struct)) {
    most_members_ = type.children.size();
    for (const Type& child : type.children) {
      field(child.name).take_type(child);
    }
  } else if (!type.children.empty()) {
    add_child(type.children.front().name, path_ + "[]").take_type(type.children.front());
  } else if (type_.is_list()) {
    add_child("item", path_ + "[]");
  }
  append_placeholders(size());
}

[[gnu::noinline]] ColumnBuilder& ColumnBuilder::add_child(std::string_view name, std::string path) {
  if (depth_ == kDeepestType) {
    refuse_depth();
  }
  children_.push_back(ColumnBuilder{*this, std::move(path)});
  children_.back().type_.name = name;
  return children_.back();
}

[[gnu::noinline]] ColumnBuilder& ColumnBuilder::field(std::string_view name) {
  if (const auto found = field_indexes_.find(name); found != field_indexes_.end()) {
    return children_[found->second];
  }
  if (children_.size() >= most_members_ + kMostSparseFields) {
    refuse(
        "has objects whose keys differ from row to row, past the limit for a struct's fields; "
        "name the type `map<...>`, or give JSON text instead");
  }
  if (name.find('\0') != std::string_view::npos) {
    refuse("has a key with a zero byte, which an Arrow field's name cannot hold");
  }
  field_indexes_.emplace(name, children_.size());
  return add_child(name, fmt::format("{:.200}.{}", path_, name));
}

/// What stands in the elements of nulls.
void ColumnBuilder::append_placeholders(std::size_t count) {
  if (type_.is(Storage::Bool)) {
    bools_.append_clear(count);
  } else if (type_.is(Storage::Float64)) {
    std::fill_n(reinterpret_cast<Word*>(elements_.extend(count * sizeof(Word))), count, kQuietNan);
  } else if (type_.is_fixed_width()) {
    std::fill_n(elements_.extend(count * type_.width), count * type_.width, 0);
  } else if (type_.is(Storage::FixedList)) {
    children_.front().append_nulls(count * type_.width);
  } else if (has_offsets(type_)) {
    for (; count > 0; --count) {
      append_end(type_.is(Storage::Text) ? text_.size() : children_.front().size());
    }
  }
}

void ColumnBuilder::append_nulls(std::size_t count) {
  if (count > 0) {
    append_placeholders(count);
    validity_.append_clear(count);
  }
}

bool ColumnBuilder::holds(Value value) const noexcept {
  if (is_named_ || (type_.kinds & bit(value.kind())) != 0) {
    return !type_.is(Storage::Uint64) || !is_negative(value);
  }
  return value.is_number() &&
         (type_.is(Storage::Float64) || type_.is(Storage::Decimal) || type_.is(Storage::Duration));
}

void ColumnBuilder::convert_to_floats() noexcept {
  auto* const words = reinterpret_cast<Word*>(elements_.data());
  for (std::size_t row = 0; row < size(); ++row) {
    const double real = type_.is(Storage::Int64)
                            ? static_cast<double>(static_cast<std::int64_t>(words[row]))
                            : static_cast<double>(words[row]);
    words[row] = validity_.test(row) ? std::bit_cast<Word>(real) : kQuietNan;
  }
}

[[gnu::noinline]] void ColumnBuilder::widen_for(Value value) {
  Type wider = default_type(value.kind());
  if (type_.is(Storage::Null)) {
    return take_type(wider);
  }
  if (!value.is_number() || !type_.holds_lanes()) {
    const bool is_first = std::countr_zero(type_.kinds) < static_cast<int>(value.kind());
    const auto name_of = [](const Type& type) {
      return type.is(Storage::Struct) ? "struct"
             : type.is_list()         ? "list"
             : type.is(Storage::Map)  ? "map"
                                      : type_name(type);
    };
    const bool may_be_row = depth_ == 0 && (type_.is(Storage::Struct) || value.is_object());
    refuse(fmt::format("is {} in some rows and {} in others, and a column has one type{}",
                       name_of(is_first ? type_ : wider), name_of(is_first ? wider : type_),
                       may_be_row ? "; a mapping that assigns nothing gives the row itself, so an "
                                    "`if` may need `else { null }`"
                                  : ""));
  }
  bool stays_integer = value.kind() == Kind::Uint;
  for (std::size_t row = 0; stays_integer && row < size(); ++row) {
    stays_integer = !validity_.test(row) || element_at<std::int64_t>(elements_.data(), row) >= 0;
  }
  if (!stays_integer) {
    convert_to_floats();
    wider = default_type(Kind::Double);
  }
  wider.name = std::move(type_.name);
  type_ = std::move(wider);
}

std::size_t ColumnBuilder::end_of(std::size_t row) const noexcept {
  return type_.width == sizeof(Word) ? element_at<Word>(elements_.data(), row + 1)
                                     : element_at<std::uint32_t>(elements_.data(), row + 1);
}

void ColumnBuilder::expect_rows(std::size_t rows) {
  expected_rows_ = rows;
  validity_.reserve(rows);
  if (type_.is_fixed_width() || has_offsets(type_)) {
    elements_.reserve((rows + 1) * type_.width);
  }
  for (ColumnBuilder& child :
       type_.is(Storage::Struct) ? std::span{children_} : std::span<ColumnBuilder>{}) {
    child.expect_rows(rows);
  }
}

void ColumnBuilder::expect_items(std::size_t rows, std::size_t items) {
  ColumnBuilder& child = children_.front();
  const std::size_t guess =
      std::min((items + items / 8) * expected_rows_ / rows, kLargestGuess / sizeof(Value));
  child.expect_rows(std::max(child.expected_rows_, guess));
}

char* ColumnBuilder::room_for_ends(std::size_t count, std::size_t last) {
  if (last > INT32_MAX && type_.width < sizeof(Word)) [[unlikely]] {
    refuse("has more items than a list column holds; evaluate fewer rows in a call");
  }
  if (type_.is(Storage::List) && size() < kLeastRowsToTell && size() + count >= kLeastRowsToTell) {
    expect_items(size() + count, last);
  }
  return elements_.extend(count * type_.width);
}

void ColumnBuilder::append_end(std::size_t end) {
  const auto narrow = static_cast<std::uint32_t>(end);
  char* const place = room_for_ends(1, end);
  type_.width == sizeof(Word) ? std::memcpy(place, &end, sizeof end)
                              : std::memcpy(place, &narrow, sizeof narrow);
}

char* ColumnBuilder::room_for_text(std::size_t bytes, std::size_t rows) {
  const std::size_t needed = text_.size() + bytes;
  if (needed > INT32_MAX && type_.width < sizeof(Word)) [[unlikely]] {
    const GrowingBytes narrow = std::exchange(elements_, {});
    for (std::size_t index = 0; index < narrow.size() / sizeof(std::uint32_t); ++index) {
      elements_.append(Word{element_at<std::uint32_t>(narrow.data(), index)});
    }
    type_.width = sizeof(Word);
    type_.format = type_.kinds == bit(Kind::String) ? "U" : "Z";
  }
  if (!text_.has_room_for(bytes + kCopySlack)) [[unlikely]] {
    // The rows so far tell how much all will take, so that the text is seldom moved.
    rows += size();
    const std::size_t guess = rows < kLeastRowsToTell
                                  ? 0
                                  : (needed + needed / 8) / rows * expected_rows_ + expected_rows_;
    const bool is_last = rows == expected_rows_;
    text_.reserve(
        std::max(needed * (is_last ? 1 : 2), is_last ? 0 : std::min(guess, kLargestGuess)) +
        kCopySlack);
  }
  return text_.data() + text_.size();
}

void ColumnBuilder::append_members(std::span<const Member> members) {
  most_members_ = std::max(most_members_, members.size());
  std::size_t next = 0;
  for (const Member& member : members) {
    ColumnBuilder& child = next < children_.size() && children_[next].type_.name == member.key
                               ? children_[next]
                               : field(member.key);
    next = static_cast<std::size_t>(&child - children_.data()) + 1;
    // A host's object that repeats a key must not put the field out of step.
    if (child.size() <= size()) {
      child.pad_to(size());
      child.append(member.value);
    }
  }
}

/// This is the builder of a map's entries.
void ColumnBuilder::append_entries(std::span<const Member> members) {
  for (const Member& member : members) {
    children_.front().append(member.key);
    children_.back().append(member.value);
    validity_.append(1, 1);
  }
}

void ColumnBuilder::append(Value value) {
  if (!is_present(value)) {
    return append_nulls(1);
  }
  if (!holds(value)) [[unlikely]] {
    widen_for(value);
  }
  switch (type_.storage) {
    case Storage::Bool:
      bools_.append(Raw::payload(value), 1);
      break;
    case Storage::Text:
      copy_with_slack(Raw::text(value), room_for_text(Raw::size(value), 1));
      text_.commit(Raw::size(value));
      append_end(text_.size());
      break;
    case Storage::FixedBytes:
      elements_.append(Raw::text(value).data(), type_.width);
      break;
    case Storage::List:
      children_.front().append_values(value.as_array());
      append_end(children_.front().size());
      break;
    case Storage::FixedList:
      children_.front().append_values(value.as_array());
      break;
    case Storage::Map:
      children_.front().append_entries(value.as_object());
      append_end(children_.front().size());
      break;
    case Storage::Struct:
      append_members(value.as_object());
      break;
    default:
      if (!write_element(type_, value, elements_.extend(type_.width))) {
        refuse(fmt::format("has a value that its type {} cannot hold", type_name(type_)));
      }
  }
  validity_.append(1, 1);
  if (value.is_string() && type_.is(Storage::Text)) {
    check_text(Raw::text(value), 1);
  }
}

TypedArray ColumnBuilder::finish() && {
  if (has_bad_text_) {
    repair_text();
  }
  TypedArray done{std::move(type_), {.size = size()}};
  Array& array = done.array;
  for (ColumnBuilder& child : children_) {
    child.pad_to(done.type.is(Storage::Struct) ? size() : child.size());
    TypedArray part = std::move(child).finish();
    done.type.children.push_back(std::move(part.type));
    array.children.push_back(std::move(part.array));
  }
  Buffer validity = std::move(validity_).take();
  array.null_count = array.size - count_bits(validity.as<Word>(), array.size);
  array.validity = array.null_count > 0 ? std::move(validity) : Buffer{};
  if (done.type.is(Storage::Bool)) {
    array.values = std::move(bools_).take();
  } else if (done.type.is_fixed_width() || has_offsets(done.type)) {
    array.values = std::move(elements_).take();
  }
  array.text = done.type.is(Storage::Text) ? std::move(text_).take() : Buffer{};
  finish_copies_past_cache();
  return done;
}

}  // namespace reckon::detail::columns
