// The tables that own something: a stream's batches, or Arrow structs that describe spans.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "columns/arrow_structs.hpp"
#include "columns/bits.hpp"
#include "reckon/columns.hpp"

namespace reckon {
namespace {

using detail::columns::Word;
using detail::columns::words_for;

template <class Struct>
void release(Struct& arrow) noexcept {
  if (arrow.release != nullptr) {
    arrow.release(&arrow);
  }
}

struct Batches {
  Batches() = default;
  Batches(const Batches&) = delete;
  Batches& operator=(const Batches&) = delete;
  ~Batches() {
    for (ArrowArray& chunk : chunks) {
      release(chunk);
    }
    release(schema);
  }

  ArrowSchema schema{};
  std::vector<ArrowArray> chunks;
};

template <class Struct>
void mark_released(Struct* arrow) noexcept {
  arrow->release = nullptr;
}

/// Describes one span, or all of them as a struct.
struct Description {
  ArrowSchema schema;
  ArrowArray array;
  std::array<const void*, 2> buffers;
};

/// Hands out the parts of one allocation. On a small table, several would take as long as the rows.
class Parts {
 public:
  template <class Part>
  static constexpr std::size_t words_of(std::size_t count) noexcept {
    static_assert(alignof(Part) <= alignof(Word) && std::is_trivial_v<Part>);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): arrays of pointers are meant too
    return (count * sizeof(Part) + sizeof(Word) - 1) / sizeof(Word);
  }

  explicit Parts(std::size_t words)
      : memory(std::make_shared_for_overwrite<Word[]>(words)), next_(memory.get()) {}

  template <class Part>
  Part* take(std::size_t count) noexcept {
    return new (std::exchange(next_, next_ + words_of<Part>(count))) Part[count];
  }

  std::shared_ptr<Word[]> memory;

 private:
  Word* next_;
};

/// Gives the number of nulls.
std::int64_t pack_validity(std::span<const bool> nulls, Word* validity) noexcept {
  std::fill_n(validity, words_for(nulls.size()), 0);
  std::int64_t count = 0;
  for (std::size_t row = 0; row < nulls.size(); ++row) {
    detail::columns::set_bit(validity, row, !nulls[row]);
    count += nulls[row] ? 1 : 0;
  }
  return count;
}

}  // namespace

Table::Table(ArrowArrayStream& stream) {
  auto batches = std::make_shared<Batches>();
  detail::columns::read_schema(stream, batches->schema);
  while (detail::columns::read_batch(stream, batches->chunks.emplace_back())) {
  }
  batches->chunks.pop_back();
  schema_ = &batches->schema;
  chunks_ = batches->chunks;
  owned_ = std::move(batches);
}

Table::Table(std::span<const ColumnSpan> columns) {
  const std::size_t rows = columns.empty() ? 0 : columns.front().size_;
  const std::size_t count = columns.size();
  std::size_t words = Parts::words_of<Description>(count + 1) + 2 * Parts::words_of<void*>(count);
  for (const ColumnSpan& column : columns) {
    if (column.size_ != rows) {
      throw std::invalid_argument{fmt::format("the column `{}` has {} rows, but `{}` has {}",
                                              column.name_, column.size_, columns.front().name_,
                                              rows)};
    }
    if (!column.nulls_.empty() && column.nulls_.size() != rows) {
      throw std::invalid_argument{fmt::format("the column `{}` has {} rows, but its nulls have {}",
                                              column.name_, rows, column.nulls_.size())};
    }
    words += Parts::words_of<char>(column.name_.size() + 1) + words_for(column.nulls_.size());
  }
  Parts parts{words};
  auto* field = parts.take<Description>(count + 1);
  auto* schemas = parts.take<ArrowSchema*>(count);
  auto* arrays = parts.take<ArrowArray*>(count);
  for (std::size_t index = 0; index < count; ++index, ++field) {
    const ColumnSpan& column = columns[index];
    char* name = parts.take<char>(column.name_.size() + 1);
    *std::copy(column.name_.begin(), column.name_.end(), name) = '\0';
    auto* validity = parts.take<Word>(words_for(column.nulls_.size()));
    field->buffers = {validity, column.values_};
    field->schema = {.format = column.format_, .name = name, .release = mark_released};
    field->array = {.length = static_cast<std::int64_t>(rows),
                    .null_count = pack_validity(column.nulls_, validity),
                    .n_buffers = 2,
                    .buffers = field->buffers.data(),
                    .release = mark_released};
    schemas[index] = &field->schema;
    arrays[index] = &field->array;
  }
  field->buffers = {};
  field->schema = {.format = "+s",
                   .n_children = std::ssize(columns),
                   .children = schemas,
                   .release = mark_released};
  field->array = {.length = static_cast<std::int64_t>(rows),
                  .n_buffers = 1,
                  .n_children = std::ssize(columns),
                  .buffers = field->buffers.data(),
                  .children = arrays,
                  .release = mark_released};
  schema_ = &field->schema;
  chunks_ = {&field->array, 1};
  owned_ = std::move(parts.memory);
}

std::size_t Table::size() const noexcept {
  std::size_t rows = 0;
  for (const ArrowArray& chunk : chunks_) {
    rows += static_cast<std::size_t>(chunk.length);
  }
  return rows;
}

}  // namespace reckon
