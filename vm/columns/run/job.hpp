// One call, as its threads share it.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "columns/plan/plan.hpp"
#include "columns/result/builder.hpp"
#include "columns/result/column_data.hpp"
#include "reckon/columns.hpp"

namespace reckon::detail::columns {

/// A bit for each row. It takes no memory until one is set.
class LazyBitmap {
 public:
  explicit LazyBitmap(std::size_t rows) noexcept : rows_(rows) {}

  Word* words() {
    Word* made = words_.load(std::memory_order_acquire);
    return made != nullptr ? made : make();
  }
  /// For when all threads are done.
  Buffer take() noexcept { return std::move(buffer_); }

 private:
  [[gnu::noinline]] Word* make() {
    const std::lock_guard lock{mutex_};
    if (!buffer_) {
      buffer_ = Buffer::zeroed(words_for(rows_) * sizeof(Word));
      words_.store(buffer_.as<Word>(), std::memory_order_release);
    }
    return buffer_.as<Word>();
  }

  std::size_t rows_;
  std::atomic<Word*> words_{nullptr};
  std::mutex mutex_;
  Buffer buffer_;
};

/// Threads take tasks in order. A task is a whole number of blocks, so no two write to one word.
struct Job {
  /// Makes the tasks that start at `row` or later needless.
  void stop_at(std::size_t row) noexcept {
    std::size_t known = stop_row.load();
    while (row < known && !stop_row.compare_exchange_weak(known, row)) {
    }
  }

  /// The first task and their number. Long runs of rows stream well, and short ones at the end let
  /// the threads finish together.
  std::pair<std::size_t, std::size_t> take_tasks() noexcept {
    std::size_t count = 1;
    if (threads > 1 && pieces.empty()) {
      const std::size_t taken = next_task.load(std::memory_order_relaxed) * task_rows;
      count += (rows - std::min(rows, taken)) / task_rows / (4 * threads);
    }
    return {next_task.fetch_add(count, std::memory_order_relaxed), count};
  }

  void* elements() const noexcept { return borrowed != nullptr ? borrowed : values.as<void>(); }

  const Plan& plan;
  const Sources& sources;
  std::span<const ArrowArray> chunks;
  const ColumnOptions& options;
  std::size_t rows;
  std::size_t task_rows;
  std::size_t threads;

  /// The host's memory for the lanes, in place of `values`. It has no padding, and may be an input.
  void* borrowed = nullptr;
  Buffer values{};                                     ///< Lanes or bits.
  std::vector<std::optional<ColumnBuilder>> pieces{};  ///< Or else, one for each task.
  LazyBitmap nulls{rows};
  LazyBitmap failed{rows};
  LazyBitmap warned{rows};
  std::atomic<std::size_t> next_task{0};
  std::atomic<std::size_t> stop_row{SIZE_MAX};
};

}  // namespace reckon::detail::columns
