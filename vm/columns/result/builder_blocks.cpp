// The part of ColumnBuilder that takes many rows at once.
#include <simdjson.h>

#include <algorithm>

#include "columns/result/builder.hpp"
#include "library/characters.hpp"
#include "value/text_copy.hpp"

namespace reckon::detail::columns {
namespace {

// Of so many, the offsets and the text are mostly still in the cache when they are read again.
constexpr std::size_t kMostWaitingElements = 8192;

template <class Offset>
void write_texts(std::span<const Value> texts, const char* start, char* end,
                 char* offsets) noexcept {
  for (const Value text : texts) {
    end = copy_with_slack(Raw::text(text), end);
    const auto offset = static_cast<Offset>(end - start);
    std::memcpy(offsets, &offset, sizeof offset);
    offsets += sizeof offset;
  }
}

template <class From, class To>
void shift_offsets(const char* from, std::size_t count, std::size_t shift, char* to) {
  const auto write = [=](std::size_t index, From end) {
    reinterpret_cast<To*>(to)[index] = end + static_cast<To>(shift);
  };
  if (!are_in_order<From>(from, count, write)) {
    throw std::invalid_argument{
        "an Arrow array that the program copies has offsets that are out of order"};
  }
}

/// The values' sizes in all. It also says whether each begins where the one before it ends.
template <std::size_t kElementBytes>
std::pair<std::size_t, bool> measure(std::span<const Value> values) noexcept {
  std::size_t total = 0;
  Word gaps = 0;
  const Word start = Raw::payload(values.front());
  for (const Value value : values) {
    gaps |= Raw::payload(value) ^ (start + total * kElementBytes);
    total += Raw::size(value);
  }
  return {total, gaps == 0};
}

template <class Offset>
void write_ends(std::span<const Value> values, std::size_t end, char* offsets) noexcept {
  auto* next = reinterpret_cast<Offset*>(offsets);
  for (const Value value : values) {
    end += Raw::size(value);
    *next++ = static_cast<Offset>(end);
  }
}

}  // namespace

void ColumnBuilder::append_lanes(Stretch rows, const Word* lanes) {
  if (type_.kinds == bit(lane_kind_)) [[likely]] {
    elements_.append(lanes + rows.begin, rows.count * sizeof(Word));
    return validity_.append_from(rows.valid, rows.begin, rows.count);
  }
  // An earlier row has widened the type.
  for (std::size_t row = rows.begin; row < rows.begin + rows.count; ++row) {
    append(rows.valid == nullptr || test_bit(rows.valid, row)
               ? Raw::make(static_cast<Word>(lane_kind_), lanes[row])
               : Value{});
  }
}

/// The values take up `total` bytes or items from `start` on.
void ColumnBuilder::append_ends(std::span<const Value> values, std::size_t start,
                                std::size_t total) {
  char* const offsets = room_for_ends(values.size(), start + total);
  type_.width == sizeof(Word) ? write_ends<Word>(values, start, offsets)
                              : write_ends<std::uint32_t>(values, start, offsets);
}

/// The items of all the arrays are appended at once.
void ColumnBuilder::append_arrays(std::span<const Value> arrays) {
  auto [total, are_adjacent] = measure<sizeof(Value)>(arrays);
  append_ends(arrays, children_.front().size(), total);
  validity_.append_from(nullptr, 0, arrays.size());
  if (are_adjacent) {
    return children_.front().append_values({Raw::pointer<const Value>(arrays.front()), total});
  }
  items_.resize(total);
  Value* end = items_.data();
  for (const Value array : arrays) {
    for (const Value item : array.as_array()) {
      *end++ = item;
    }
  }
  children_.front().append_values(items_);
}

/// Takes as many values as it can without looking at each on its own, and gives their number.
std::size_t ColumnBuilder::append_alike(std::span<const Value> values) {
  const bool is_number = type_.is(Storage::Int64) || type_.is(Storage::Float64);
  if (!is_number && !type_.is(Storage::Text) && !type_.is(Storage::List)) {
    return 0;
  }
  const auto own = static_cast<Kind>(std::countr_zero(type_.kinds));
  std::size_t count = 0;
  if (is_number) {
    auto* const lanes = reinterpret_cast<Word*>(elements_.room_for(values.size() * sizeof(Word)));
    for (; count < values.size() && values[count].kind() == own; ++count) {
      lanes[count] = Raw::payload(values[count]);
    }
    elements_.commit(count * sizeof(Word));
    validity_.append_from(nullptr, 0, count);
    return count;
  }
  while (count < values.size() && values[count].kind() == own) {
    ++count;
  }
  if (count > 0) {
    type_.is(Storage::Text) ? append_texts({nullptr, 0, count}, values.data())
                            : append_arrays(values.first(count));
  }
  return count;
}

void ColumnBuilder::append_values(std::span<const Value> values) {
  while (!values.empty()) {
    values = values.subspan(append_alike(values));
    if (!values.empty()) {
      append(values.front());
      values = values.subspan(1);
    }
  }
}

void ColumnBuilder::append_bits(Stretch rows, const Word* bits) {
  bools_.append_from(bits, rows.begin, rows.count);
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

void ColumnBuilder::append_texts(Stretch rows, const Value* texts) {
  const std::span own{texts + rows.begin, rows.count};
  const auto [bytes, are_adjacent] = measure<1>(own);
  char* const end = room_for_text(bytes, rows.count);
  const char* const start = are_adjacent ? Raw::pointer<const char>(own.front()) : end;
  if (are_adjacent) {
    append_ends(own, text_.size(), bytes);
    text_.append(start, bytes);
  } else {
    char* const offsets = elements_.extend(rows.count * type_.width);
    type_.width == sizeof(Word) ? write_texts<Word>(own, text_.data(), end, offsets)
                                : write_texts<std::uint32_t>(own, text_.data(), end, offsets);
    text_.commit(bytes);
  }
  validity_.append_from(rows.valid, rows.begin, rows.count);
  check_text({start, bytes}, rows.count);
}

void ColumnBuilder::append_lane_lists(Stretch rows, const Value* lists) {
  const std::span own{lists + rows.begin, rows.count};
  ColumnBuilder& items = children_.front();
  const std::size_t start = items.size();
  // Lists that follow each other in memory are copied together.
  const Word* run = nullptr;
  std::size_t run_size = 0;
  for (const Value list : own) {
    if (Raw::pointer<const Word>(list) != run + run_size && Raw::size(list) > 0) {
      items.append_lanes({nullptr, 0, std::exchange(run_size, 0)}, run);
      run = Raw::pointer<const Word>(list);
    }
    run_size += Raw::size(list);
  }
  items.append_lanes({nullptr, 0, run_size}, run);
  append_ends(own, start, items.size() - start);
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

void ColumnBuilder::begin_fields(Stretch rows) {
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

ColumnBuilder& ColumnBuilder::field_at(std::size_t index, std::size_t pending) {
  ColumnBuilder& child = children_[index];
  if (child.size() + child.waiting_.count < size() - pending) {
    child.catch_up();
    child.pad_to(size() - pending);
  }
  return child;
}

void ColumnBuilder::append_elements_soon(const Type& type, const ArrowArray& array,
                                         std::size_t position, std::size_t count) {
  if (waiting_.array != &array || waiting_.position + waiting_.count != position) {
    catch_up();
    waiting_ = {&type, &array, position};
  }
  waiting_.count += count;
  if (waiting_.count >= kMostWaitingElements) {
    catch_up();
  }
}

void ColumnBuilder::catch_up() {
  if (const Waiting waiting = std::exchange(waiting_, {}); waiting.count > 0) {
    append_elements(*waiting.type, *waiting.array, waiting.position, waiting.count);
  }
  for (ColumnBuilder& child : children_) {
    child.catch_up();
  }
}

/// `whole` is what the elements cover of their own array, and `start` is where that goes here.
void ColumnBuilder::append_shifted_ends(const ArrowArray& array, std::size_t width,
                                        std::size_t position, std::size_t count, Extent whole,
                                        std::size_t start) {
  const char* const from = static_cast<const char*>(array.buffers[1]) + position * width;
  const std::size_t shift = start - whole.begin;
  char* const to = room_for_ends(count, start + whole.size);
  if (type_.width == sizeof(Word)) {
    width == sizeof(Word) ? shift_offsets<Word, Word>(from, count, shift, to)
                          : shift_offsets<std::uint32_t, Word>(from, count, shift, to);
  } else {
    width == sizeof(Word) ? shift_offsets<Word, std::uint32_t>(from, count, shift, to)
                          : shift_offsets<std::uint32_t, std::uint32_t>(from, count, shift, to);
  }
}

[[gnu::noinline]] void ColumnBuilder::append_one_by_one(const Type& type, const ArrowArray& array,
                                                        std::size_t position, std::size_t count) {
  Arena arena;
  for (std::size_t row = 0; row < count; ++row) {
    arena.reset();
    append(ElementReader{arena}.read(type, array, position + row));
  }
}

void ColumnBuilder::append_elements(const Type& type, const ArrowArray& array, std::size_t position,
                                    std::size_t count) {
  if (type.is(Storage::Null)) {
    return append_nulls(count);
  }
  if (type_.is(Storage::Null)) {
    take_type(type);
  }
  const bool is_text =
      type.is(Storage::Text) && type_.is(Storage::Text) && type.kinds == type_.kinds;
  if (!is_text && type.format != type_.format) {
    return append_one_by_one(type, array, position, count);
  }
  std::string_view text;
  if (type.is(Storage::Struct)) {
    most_members_ = std::max(most_members_, type.children.size());
    for (std::size_t index = 0; index < type.children.size(); ++index) {
      const ArrowArray& child = *array.children[index];
      ColumnBuilder& own = field(type.children[index].name);
      own.pad_to(size());
      own.append_elements(type.children[index], child, offset_of(child) + position, count);
    }
  } else if (count == 0) {
    return;
  } else if (type.is(Storage::Bool)) {
    bools_.append_from(array.buffers[1], position, count);
  } else if (type.is_fixed_width()) {
    elements_.append(static_cast<const char*>(array.buffers[1]) + position * type.width,
                     count * type.width);
  } else if (const Extent whole = extent_of(type, array, position, count); is_text) {
    if (whole.size > 0) {
      text = {static_cast<const char*>(array.buffers[2]) + whole.begin, whole.size};
      room_for_text(whole.size, count);
    }
    append_shifted_ends(array, type.width, position, count, whole, text_.size());
    text_.append(text.data(), text.size());
  } else {
    const ArrowArray& child = *array.children[0];
    if (!type.is(Storage::FixedList)) {
      append_shifted_ends(array, type.width, position, count, whole, children_.front().size());
    }
    children_.front().append_elements(type.children.front(), child, offset_of(child) + whole.begin,
                                      whole.size);
  }
  validity_.append_from(validity_of(array), position, count);
  check_text(text, count);
}

void ColumnBuilder::check_text(std::string_view text, std::size_t rows) noexcept {
  if (type_.kinds != bit(Kind::String) || is_ascii(text)) {
    return;
  }
  bool is_bad = !simdjson::validate_utf8(text);
  const std::size_t start = text_.size() - text.size();
  for (std::size_t row = size() - rows; row < size(); ++row) {
    const std::size_t end = end_of(row) - start;
    is_bad |= end < text.size() && is_continuation_byte(text[end]);
  }
  has_bad_text_ |= is_bad;
}

/// Arrow's strings must be UTF-8, so bad bytes become U+FFFD, as they do in JSON.
[[gnu::noinline]] void ColumnBuilder::repair_text() {
  const std::string_view all{text_.data(), text_.size()};
  ColumnBuilder repaired{type_, true, size()};
  std::string text;
  for (std::size_t row = 0, begin = 0; row < size(); begin = end_of(row++)) {
    text.clear();
    for (const Character character : Characters{all.substr(begin, end_of(row) - begin)}) {
      append_character(text, character.code);
    }
    repaired.append(text);
  }
  type_.format = repaired.type_.format;
  type_.width = repaired.type_.width;
  elements_ = std::move(repaired.elements_);
  text_ = std::move(repaired.text_);
}

}  // namespace reckon::detail::columns
