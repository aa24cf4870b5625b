// The kernels that bring the elements of Arrow arrays into registers.
#include <algorithm>

#include "columns/input/source.hpp"
#include "columns/kernels/instruction_set.hpp"
#include "columns/kernels/text_equality.hpp"
#include "columns/kernels/workspace.hpp"
#include "columns/types/decimal.hpp"
#include "columns/types/scalars.hpp"

namespace reckon::detail::columns {
namespace {

constexpr std::size_t kBitmapLookahead = 128;  // Bytes: four blocks.

template <class Element>
void widen(const char* __restrict elements, std::size_t rows, Word* __restrict lanes) noexcept {
  fetch_following(elements, rows * sizeof(Element));
  for_each_in_groups(rows, [&](std::size_t row) {
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): int8 is a number here
    lanes[row] = static_cast<Word>(element_at<Element>(elements, row));
  });
}

[[gnu::noinline]] void copy_numbers(const Cursor& cursor, const Block& block, void* own) {
  const bool has_ticks = cursor.type->ticks_per_day != 0;
  const Storage storage = has_ticks ? Storage::Int32 : cursor.type->storage;
  const auto* elements = static_cast<const char*>(cursor.array->buffers[1]);
  const std::size_t position = cursor.shift + block.first;
  auto* lanes = static_cast<Word*>(own);
  if (cursor.elements != nullptr) {
    std::memcpy(own, elements + position * sizeof(Word), block.rows * sizeof(Word));
  } else if (storage == Storage::Float32) {
    instruction_set().widen_floats(elements + position * sizeof(float), block.rows,
                                   static_cast<double*>(own));
  } else if (storage == Storage::Int32) {
    instruction_set().widen_int32s(elements + position * sizeof(std::int32_t), block.rows,
                                   static_cast<std::int64_t*>(own));
  } else {
    with_integer_type(storage, [&]<class Integer>(Integer) {
      widen<Integer>(elements + position * sizeof(Integer), block.rows, lanes);
    });
  }
  std::fill(lanes + block.rows, lanes + block.padded, 0);
}

/// For runs of 64-bit numbers. A scalar is one such run, so most blocks lie within one.
[[gnu::noinline]] void spread_runs(const Cursor& cursor, const Block& block, Word* lanes) {
  const ArrowArray& values = entries_of(*cursor.type, *cursor.array);
  const auto number_of = [&](std::size_t run) {
    return element_at<Word>(values.buffers[1], offset_of(values) + run);
  };
  std::array<std::size_t, kBlockRows> runs;
  const auto find = [&](std::size_t row, std::size_t count) {
    find_entries(*cursor.type, *cursor.array, cursor.shift + block.first + row,
                 std::span{runs}.subspan(row, count));
    return runs[row];
  };
  if (find(0, 1) == find(block.rows - 1, 1)) {
    const Word number = number_of(runs[0]);
    return for_each_in_groups(block.padded, [=](std::size_t row) { lanes[row] = number; });
  }
  find(0, block.rows);
  std::fill(std::transform(runs.data(), runs.data() + block.rows, lanes, number_of),
            lanes + block.padded, 0);
}

void load_numbers(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  if (cursor.has_aligned_lanes() && block.rows == block.padded) [[likely]] {
    block.slots[step.out] = const_cast<char*>(cursor.elements + block.first * sizeof(Word));
    return;
  }
  block.slots[step.out] = block.slots[step.in[0]];
  if (cursor.type->is(Storage::RunEnds)) {
    return spread_runs(cursor, block, step.output<Word>(block));
  }
  copy_numbers(cursor, block, block.slots[step.out]);
}

template <class Offset>
void subtract_offsets(const char* __restrict offsets, std::size_t rows,
                      Word* __restrict lanes) noexcept {
  fetch_following(offsets, rows * sizeof(Offset));
  for_each_in_groups(rows, [&](std::size_t row) {
    lanes[row] = element_at<Offset>(offsets, row + 1) - element_at<Offset>(offsets, row);
  });
}

void load_sizes(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  const std::size_t width = cursor.type->width;
  const char* offsets =
      static_cast<const char*>(cursor.array->buffers[1]) + (cursor.shift + block.first) * width;
  width == sizeof(Word)
      ? subtract_offsets<Word>(offsets, block.rows, step.output<Word>(block))
      : subtract_offsets<std::uint32_t>(offsets, block.rows, step.output<Word>(block));
}

/// Gives up a row that has more digits than its type allows, as only a malformed array has.
void load_units(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  const std::size_t width = cursor.type->width;
  const char* elements =
      static_cast<const char*>(cursor.array->buffers[1]) + (cursor.shift + block.first) * width;
  auto* lanes = step.output<std::int64_t>(block);
  if (width == sizeof(std::int32_t)) {
    return instruction_set().widen_int32s(elements, block.rows, lanes);
  }
  for (std::size_t row = 0; row < block.rows; ++row, elements += width) {
    const auto units = element_at<std::int64_t>(elements, 0);
    const auto highest = element_at<std::int64_t>(elements + width - sizeof(Word), 0);
    lanes[row] = units;
    if (static_cast<Word>(units) + kFirstLongDecimal > 2 * kFirstLongDecimal ||
        (width > sizeof(Word) && highest != units >> 63)) [[unlikely]] {
      const void* const validity = validity_of(*cursor.array);
      if (validity == nullptr || test_bit(validity, cursor.shift + block.first + row)) {
        block.workspace->give_up(row);
      }
    }
  }
}

/// Gives up a row that cannot be read.
void load_values(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  Workspace& workspace = *block.workspace;
  const std::span values{step.output<Value>(block), block.rows};
  ElementReader reader{workspace.scratch.arena};
  reader.read(*cursor.type, *cursor.array, cursor.shift + block.first, values);
  workspace.scratch.borrowed_bytes += reader.borrowed_bytes();
  for (std::size_t row = 0; reader.has_failed() && row < block.rows; ++row) {
    if (values[row].is_error()) {
      workspace.give_up(row);
    }
  }
}

/// Clears the bits of `mask` that the bitmap lacks.
void intersect(Word* mask, const void* bitmap, std::size_t position, std::size_t rows) noexcept {
  const char* bytes = static_cast<const char*>(bitmap) + position / 8;
  // A bitmap is read too seldom for the processor to fetch it ahead by itself.
  __builtin_prefetch(bytes + kBitmapLookahead);
  if (rows == kBlockRows && position % 8 == 0) [[likely]] {
    for (std::size_t index = 0; index < kBlockWords; ++index) {
      mask[index] &= element_at<Word>(bytes, index);
    }
    return;
  }
  for (std::size_t row = 0; row < rows; row += kWordBits) {
    *mask++ &= read_bits(bitmap, position + row, std::min(kWordBits, rows - row));
  }
}

Word* filled_mask(const Step& step, const Block& block, Word bits) noexcept {
  Word* mask = step.output<Word>(block);
  std::fill_n(mask, kBlockWords, bits);
  return mask;
}

void load_bool(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  const void* elements = cursor.array->buffers[1];
  const std::size_t position = cursor.shift + block.first;
  if (cursor.type->storage == Storage::Bool) {
    return intersect(filled_mask(step, block, kAllBits), elements, position, block.rows);
  }
  Word* mask = filled_mask(step, block, 0);
  for (std::size_t row = 0; row < block.rows; row += kWordBits) {
    Word word = 0;
    for (std::size_t bit = std::min(kWordBits, block.rows - row); bit-- > 0;) {
      word = word * 2 + (element_at<std::uint8_t>(elements, position + row + bit) != 0 ? 1 : 0);
    }
    *mask++ = word;
  }
}

void load_valid(const Step& step, const Block& block) {
  const Cursor& cursor = block.cursors[step.detail];
  Word* mask = filled_mask(step, block, kAllBits);
  if (const void* validity = validity_of(*cursor.array)) {
    intersect(mask, validity, cursor.shift + block.first, block.rows);
  }
}

void load_parents(const Step& step, const Block& block) {
  Word* mask = filled_mask(step, block, kAllBits);
  for (const Cursor::Parent& parent : block.cursors[step.detail].parents) {
    intersect(mask, parent.validity, parent.shift + block.first, block.rows);
  }
}

}  // namespace

Kernel* load_kernel(Op op) noexcept {
  switch (op) {
    case Op::LoadReal:
    case Op::LoadInteger:
      return load_numbers;
    case Op::LoadUnits:
      return load_units;
    case Op::LoadSizes:
      return load_sizes;
    case Op::LoadValue:
    case Op::LoadText:
      return load_values;
    case Op::ColumnEquals:
      return column_equals;
    case Op::ColumnsEqual:
      return columns_equal;
    case Op::LoadBool:
      return load_bool;
    case Op::LoadValid:
      return load_valid;
    case Op::LoadParents:
      return load_parents;
    default:
      return nullptr;
  }
}

}  // namespace reckon::detail::columns
