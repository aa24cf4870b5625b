// The part of ColumnBuilder that takes many rows at once.
#include <simdjson.h>

#include <algorithm>

#include "columns/result/builder.hpp"
#include "library/characters.hpp"
#include "value/text_copy.hpp"

namespace reckon::detail::columns {
namespace {

template <class Offset>
void write_texts(std::span<const Value> texts, const char* start, char* end,
                 char* offsets) noexcept {
  for (const Value text : texts) {
    end = copy_text(Raw::text(text), end);
    const auto offset = static_cast<Offset>(end - start);
    std::memcpy(offsets, &offset, sizeof offset);
    offsets += sizeof offset;
  }
}

/// Says whether the offsets were in order.
template <class Offset>
bool shift_offsets(const char* __restrict from, std::size_t count, Offset shift,
                   Offset* __restrict to) noexcept {
  // With a fixed count, compilers vectorise the inner loop at any level of optimisation.
  constexpr std::size_t kGroup = 16;
  Offset descents = 0;
  const auto shift_one = [&](std::size_t index) {
    const auto end = element_at<Offset>(from, index + 1);
    descents |= end | (end - element_at<Offset>(from, index));
    to[index] = end + shift;
  };
  std::size_t first = 0;
  for (; first + kGroup <= count; first += kGroup) {
    for (std::size_t index = 0; index < kGroup; ++index) {
      shift_one(first + index);
    }
  }
  for (; first < count; ++first) {
    shift_one(first);
  }
  return static_cast<std::make_signed_t<Offset>>(descents) >= 0;
}

}  // namespace

void ColumnBuilder::append_lanes(Stretch rows, const Word* lanes) {
  if (type_.kinds == bit(lane_kind_)) [[likely]] {
    elements_.append(lanes + rows.begin, rows.count * sizeof(Word));
    return validity_.append_from(rows.valid, rows.begin, rows.count);
  }
  // An earlier row has widened the type.
  for (std::size_t row = rows.begin; row < rows.begin + rows.count; ++row) {
    append(test_bit(rows.valid, row) ? Raw::make(static_cast<Word>(lane_kind_), lanes[row])
                                     : Value{});
  }
}

void ColumnBuilder::append_bits(Stretch rows, const Word* bits) {
  bools_.append_from(bits, rows.begin, rows.count);
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

void ColumnBuilder::append_texts(Stretch rows, const Value* texts) {
  const std::span own{texts + rows.begin, rows.count};
  std::size_t bytes = 0;
  for (const Value text : own) {
    bytes += Raw::size(text);
  }
  char* const end = room_for_text(bytes, rows.count);
  char* const offsets = elements_.extend(rows.count * type_.width);
  type_.width == sizeof(Word) ? write_texts<Word>(own, text_.data(), end, offsets)
                              : write_texts<std::uint32_t>(own, text_.data(), end, offsets);
  text_.commit(bytes);
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

void ColumnBuilder::begin_fields(Stretch rows) {
  validity_.append_from(rows.valid, rows.begin, rows.count);
}

ColumnBuilder& ColumnBuilder::field_at(std::size_t index, std::size_t pending) {
  children_[index].pad_to(size() - pending);
  return children_[index];
}

/// `whole` is what the elements cover of their own array, and `start` is where that goes here.
void ColumnBuilder::append_shifted_ends(const ArrowArray& array, std::size_t width,
                                        std::size_t position, std::size_t count, Extent whole,
                                        std::size_t start) {
  const char* const from = static_cast<const char*>(array.buffers[1]) + position * width;
  const std::size_t shift = start - whole.begin;
  bool are_in_order = true;
  if (width != type_.width || (width < sizeof(Word) && start + whole.size > INT32_MAX)) {
    for (std::size_t index = 1; index <= count; ++index) {
      const auto end_at = [&](std::size_t place) {
        return width == sizeof(Word) ? element_at<Word>(from, place)
                                     : element_at<std::uint32_t>(from, place);
      };
      are_in_order &= end_at(index - 1) <= end_at(index);
      append_end(end_at(index) + shift);
    }
  } else if (width == sizeof(Word)) {
    are_in_order = shift_offsets<Word>(from, count, shift,
                                       reinterpret_cast<Word*>(elements_.extend(count * width)));
  } else {
    are_in_order = shift_offsets(from, count, static_cast<std::uint32_t>(shift),
                                 reinterpret_cast<std::uint32_t*>(elements_.extend(count * width)));
  }
  if (!are_in_order) {
    throw std::invalid_argument{
        "an Arrow array that the program copies has offsets that are out of order"};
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
      std::memcpy(room_for_text(whole.size, count),
                  static_cast<const char*>(array.buffers[2]) + whole.begin, whole.size);
    }
    append_shifted_ends(array, type.width, position, count, whole, text_.size());
    text_.commit(whole.size);
  } else {
    const ArrowArray& child = *array.children[0];
    if (!type.is(Storage::FixedList)) {
      append_shifted_ends(array, type.width, position, count, whole, children_.front().size());
    }
    children_.front().append_elements(type.children.front(), child, offset_of(child) + whole.begin,
                                      whole.size);
  }
  validity_.append_from(validity_of(array), position, count);
}

/// Arrow's strings must be UTF-8, so bad bytes become U+FFFD, as they do in JSON.
[[gnu::noinline]] void ColumnBuilder::repair_text() {
  const std::string_view all{text_.data(), text_.size()};
  if (is_ascii(all)) {
    return;
  }
  bool is_valid = simdjson::validate_utf8(all);
  for (std::size_t row = 0; is_valid && row < size(); ++row) {
    is_valid = end_of(row) == all.size() || !is_continuation_byte(all[end_of(row)]);
  }
  if (is_valid) {
    return;
  }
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
