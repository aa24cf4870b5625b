#include "columns/kernels/text_equality.hpp"

#include <algorithm>
#include <type_traits>

#include "columns/input/source.hpp"
#include "columns/input/validation.hpp"
#include "columns/kernels/workspace.hpp"
#include "value/short_text.hpp"

namespace reckon::detail::columns {
namespace {

using Text = std::string_view;

/// Fills the step's mask with `holds_for` each row of the block.
template <class Predicate>
[[gnu::always_inline]] inline void fill_mask(const Step& step, const Block& block,
                                             Predicate holds_for) {
  Word* mask = step.output<Word>(block);
  for (std::size_t first = 0; first < block.rows; first += kWordBits) {
    Word word = 0;
    const std::size_t end = std::min(first + kWordBits, block.rows);
    for (std::size_t row = first; row < end; ++row) {
      word = std::rotr(word | static_cast<Word>(holds_for(row)), 1);
    }
    *mask++ = word >> (first + kWordBits - end);
  }
}

/// Of the rows in the step's mask, keeps those that `holds_for`.
template <class Predicate>
void keep_rows(const Step& step, const Block& block, Predicate holds_for) {
  Word* mask = step.output<Word>(block);
  for_each_bit(mask, block.rows, [&](std::size_t row) {
    mask[row / kWordBits] ^= Word{!holds_for(row)} << (row % kWordBits);
  });
}

/// Up to eight bytes of a text, as a word and the mask of those that it has.
struct Piece {
  Piece(Text text, std::size_t from) noexcept {
    const Text bytes = text.substr(std::min(from, text.size()), sizeof bits);
    for (std::size_t index = 0; index < bytes.size(); ++index) {
      bits |= Word{static_cast<std::uint8_t>(bytes[index])} << (index * 8);
    }
    mask = low_bits(bytes.size() * 8);
  }
  Word difference(Word other) const noexcept { return (other & mask) ^ bits; }

  Word bits = 0;
  Word mask = 0;
};

// The two functions below take no branch that depends on a row.

/// It compares the size and the first eight bytes, so for longer text it only finds candidates.
/// False means that it does not apply to this block.
template <class Offset>
bool match_by_offsets(const Step& step, const Block& block, const Cursor& cursor, Text wanted) {
  const ArrowArray& array = *cursor.array;
  const char* offsets =
      static_cast<const char*>(array.buffers[1]) + (cursor.shift + block.first) * sizeof(Offset);
  const auto* bytes = static_cast<const char*>(array.buffers[2]);
  const std::int64_t end = element_at<Offset>(
      array.buffers[1], offset_of(array) + static_cast<std::size_t>(array.length));
  constexpr auto kWordBytes = static_cast<std::int64_t>(sizeof(Word));
  const std::int64_t block_end = element_at<Offset>(offsets, block.rows);
  if (end < kWordBytes || block_end > end || bytes == nullptr) {
    return false;
  }
  const Piece head{wanted, 0};
  const auto last_start = static_cast<Word>(end - kWordBytes);
  // Near the buffer's end, a row's bytes are the upper part of the buffer's last word.
  const auto match = [&](auto is_near_end) {
    fill_mask(step, block, [&](std::size_t row) {
      const auto begin = static_cast<Word>(element_at<Offset>(offsets, row));
      const Word size = static_cast<Word>(element_at<Offset>(offsets, row + 1)) - begin;
      const Word start = std::min(begin, last_start);
      const Word skipped_bits = is_near_end ? (begin - start) * 8 % kWordBits : 0;
      const Word word = element_at<Word>(bytes + start, 0) >> skipped_bits;
      return (head.difference(word) | (size ^ wanted.size())) == 0;
    });
  };
  block_end > end - kWordBytes ? match(std::true_type{}) : match(std::false_type{});
  return true;
}

/// For text that is too long to stand in a view, it only finds candidates.
void match_by_views(const Step& step, const Block& block, const Cursor& cursor, Text wanted) {
  const char* views = static_cast<const char*>(cursor.array->buffers[1]) +
                      (cursor.shift + block.first) * sizeof(TextView);
  constexpr std::size_t kPrefixBytes = sizeof(TextView::prefix);
  Piece head{wanted.substr(0, kPrefixBytes), 0};
  head.bits = head.bits << 32U | static_cast<std::uint32_t>(wanted.size());
  head.mask = head.mask << 32U | UINT32_MAX;
  const Piece tail{wanted.size() <= TextView::kLongestInline ? wanted : "", kPrefixBytes};
  fill_mask(step, block, [&](std::size_t row) {
    return (head.difference(element_at<Word>(views, row * 2)) |
            tail.difference(element_at<Word>(views, row * 2 + 1))) == 0;
  });
}

/// The rows of a block in a column with offsets, which have been checked.
template <class Offset>
class Texts {
 public:
  Texts(const Cursor& cursor, const Block& block)
      : offsets_(static_cast<const char*>(cursor.array->buffers[1]) +
                 (cursor.shift + block.first) * sizeof(Offset)),
        bytes_(static_cast<const char*>(cursor.array->buffers[2])) {
    block.workspace->scratch.borrowed_bytes +=
        extent_of(*cursor.type, *cursor.array, cursor.shift + block.first, block.rows).size;
    if (!are_in_order<Offset>(offsets_, block.rows)) {
      refuse_array(*cursor.type, "has an offset that is out of range");
    }
  }

  Offset size(std::size_t row) const noexcept {
    return element_at<Offset>(offsets_, row + 1) - element_at<Offset>(offsets_, row);
  }
  Text at(std::size_t row) const noexcept {
    return {size(row) == 0 ? "" : bytes_ + element_at<Offset>(offsets_, row), size(row)};
  }

 private:
  const char* offsets_;
  const char* bytes_;
};

template <class Offset>
void match_columns(const Step& step, const Block& block) {
  const Texts<Offset> left{block.cursors[step.detail], block};
  const Texts<Offset> right{block.cursors[*step.operand<Word>(block, 0)], block};
  fill_mask(step, block, [&](std::size_t row) { return left.size(row) == right.size(row); });
  keep_rows(step, block, [&](std::size_t row) { return same_text(left.at(row), right.at(row)); });
}

}  // namespace

void columns_equal(const Step& step, const Block& block) {
  block.cursors[step.detail].type->width == sizeof(Word)
      ? match_columns<Word>(step, block)
      : match_columns<std::uint32_t>(step, block);
}

void column_equals(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  const Text wanted = Raw::text(*step.operand<Value>(block, 0));
  ElementReader reader{block.workspace->scratch.arena};
  const auto equals = [&](std::size_t row) {
    const Value text = reader.read(*cursor.type, *cursor.array, cursor.shift + block.first + row);
    return text.is_string() && Raw::text(text) == wanted;
  };
  const bool has_views = cursor.type->is(Storage::TextView);
  if (has_views) {
    match_by_views(step, block, cursor, wanted);
  } else if (!(cursor.type->width == sizeof(std::int32_t)
                   ? match_by_offsets<std::int32_t>(step, block, cursor, wanted)
                   : match_by_offsets<std::int64_t>(step, block, cursor, wanted))) {
    return fill_mask(step, block, equals);
  }
  if (wanted.size() > (has_views ? TextView::kLongestInline : sizeof(Word))) {
    keep_rows(step, block, equals);
  }
}

}  // namespace reckon::detail::columns
