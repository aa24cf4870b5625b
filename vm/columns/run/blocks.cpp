// A worker's way through tasks, chunks and blocks.
#include <algorithm>

#include "columns/run/lookahead.hpp"
#include "columns/run/worker.hpp"

namespace reckon::detail::columns {
namespace {

// Work is counted as Schedule::cost is. This much takes a few milliseconds.
constexpr std::size_t kWorkPerCheck = 1 << 15;

// Fewer rows are likely in the cache, and more columns would push each other out of it.
constexpr std::size_t kLeastPrefetchedRows = 1 << 14;
constexpr std::size_t kMostPrefetchedColumns = 16;
// In one long loop, the processor fetches ahead better by itself than it can be told to.
constexpr std::size_t kBlocksInLongOne = 256;

// For the same results, the dispatch loop may take this many times the memory that a block takes,
// since it makes each part of a chain of joins, and keeps room to grow.
constexpr std::size_t kGrowthOnRows = 64;

bool any(const Mask& mask) noexcept {
  Word all = 0;
  for (const Word word : mask) {
    all |= word;
  }
  return all != 0;
}

[[noreturn]] void throw_cancelled(std::size_t row) {
  try {
    abort_as_cancelled();
  } catch (Abort& abort) {
    throw RowError{row, {.kind = abort.kind, .message = std::move(abort.message)}};
  }
}

}  // namespace

Worker::Worker(const std::shared_ptr<const Code>& code)
    : machine_(code),
      row_(code->inputs.size()),
      input_arena_(code->options.limits.memory_bytes),
      // Nothing says how long a host's function takes.
      work_per_row_(code->options.functions.empty() ? 64 + code->bytes.size() / 16
                                                    : kWorkPerCheck / 8),
      scratch_(code->options) {
  machine_.bind(row_.data());
  scratch_.context.start_with_metadata(code->metadata);
  machine_.context.should_cancel = [this] {
    check_cancel();
    return is_needless();
  };
  scratch_.context.should_cancel = machine_.context.should_cancel;
  scratch_.arena.set_limit(code->options.limits.memory_bytes / kGrowthOnRows);
}

void Worker::prepare(const std::shared_ptr<const Plan>& plan, std::size_t source_count) {
  if (!findings.surprises.empty() || findings.exception || findings.errors.row_count() > 0 ||
      findings.warnings.row_count() > 0) {
    findings = {};
    surprise_arena_.reset();
  }
  findings.rerun_count = 0;
  ++scratch_.job_number;
  if (plan == plan_) {
    return;
  }
  workspace_.reset();
  plan_.reset();
  slots_ = workspace_.emplace(plan->schedule, scratch_).slots.data();
  cursors_.resize(source_count);
  plan_ = plan;
}

/// Of several exceptions, the caller gets that of the earliest row.
void Worker::end_early(std::size_t row) noexcept {
  if (!findings.exception) {
    findings.exception = std::current_exception();
    findings.exception_row = row;
  }
  job_->stop_at(row);
}

bool Worker::is_needless() const noexcept {
  return job_->stop_row.load(std::memory_order_relaxed) <= block_start_;
}

void Worker::check_cancel() noexcept {
  try {
    if (should_cancel && job_->stop_row.load() > 0 && should_cancel()) {
      throw_cancelled(block_start_);
    }
  } catch (...) {
    findings.exception = nullptr;
    end_early(0);
  }
}

void Worker::spend(std::size_t work) {
  unchecked_work_ += work;
  if (unchecked_work_ >= kWorkPerCheck) [[unlikely]] {
    unchecked_work_ = 0;
    check_cancel();
    if (is_needless()) {
      throw_cancelled(block_start_);
    }
  }
}

void Worker::work(Job& job) noexcept {
  job_ = &job;
  chunk_ = 0;
  chunk_start_ = 0;
  block_start_ = 0;
  try {
    for (std::size_t end = 0; end < job.rows;) {
      const auto [task, count] = job.take_tasks();
      const std::size_t begin = task * job.task_rows;
      if (begin >= std::min(job.rows, job.stop_row.load(std::memory_order_relaxed))) {
        break;
      }
      end = std::min(job.rows, begin + count * job.task_rows);
      if (!job.pieces.empty()) {
        const Target& target = job.plan.target;
        piece_ = &job.pieces[task].emplace(*target.type, target.is_named, end - begin);
      }
      run_task(begin, end);
      if (!job.pieces.empty()) {
        piece_->catch_up();
      }
    }
  } catch (...) {
    end_early(block_start_ + 1);
  }
  if (!job.pieces.empty()) {
    finish_copies_past_cache();
  }
}

void Worker::enter_chunk() {
  streams_.clear();
  all_are_plain_ = true;
  for (std::size_t index = 0; index < cursors_.size(); ++index) {
    Cursor& cursor = cursors_[index];
    cursor.bind(job_->sources.all[index], job_->chunks[chunk_]);
    all_are_plain_ &= cursor.is_plain();
  }
  takes_long_blocks_ = plan_->is_one_pass;
  for (const std::uint32_t source : plan_->streamed_sources) {
    takes_long_blocks_ &= cursors_[source].has_aligned_lanes();
    if (cursors_[source].elements != nullptr && job_->rows >= kLeastPrefetchedRows) {
      streams_.push_back(cursors_[source].elements);
    }
  }
}

void Worker::run_task(std::size_t begin, std::size_t end) {
  const auto chunk_end = [&] {
    return chunk_start_ + static_cast<std::size_t>(job_->chunks[chunk_].length);
  };
  for (block_start_ = begin; block_start_ < end;) {
    for (; chunk_end() <= block_start_; ++chunk_) {
      chunk_start_ = chunk_end();
    }
    enter_chunk();
    const std::size_t stop = std::min(end, chunk_end());
    const std::size_t start = block_start_;
    while (takes_long_blocks_ && stop - block_start_ >= kBlockRows) {
      const std::size_t blocks = std::min(kBlocksInLongOne, (stop - block_start_) / kBlockRows);
      run_kernels(
          workspace_->begin(cursors_.data(), block_start_ - chunk_start_, blocks * kBlockRows));
      spend(blocks * (plan_->schedule.cost + 1));
      block_start_ += blocks * kBlockRows;
    }
    while (block_start_ < stop) {
      std::size_t rows = std::min(kBlockRows, stop - block_start_);
      // Padding the last block would copy its inputs, so it starts early and repeats some rows.
      // That would overwrite the results of any that were run again, or read results as inputs.
      const bool may_repeat = block_start_ > start && plan_->has_kernels &&
                              plan_->rerun == kNoSlot && !plan_->has_values &&
                              plan_->target.output != Output::Appended && job_->borrowed == nullptr;
      const std::size_t repeated = may_repeat ? words_for(rows) * kWordBits - rows : 0;
      block_start_ -= repeated;
      rows += repeated;
      run_block(block_start_ - chunk_start_, rows, repeated);
      spend(plan_->schedule.cost + 1);
      block_start_ += rows;
    }
  }
}

inline bool Worker::has_rows(std::uint32_t slot) const noexcept {
  return slot != kNoSlot && any(*static_cast<const Mask*>(slots_[slot]));
}

inline Mask Worker::mask_in(std::uint32_t slot, const Mask& among) const noexcept {
  Mask mask{};
  if (slot != kNoSlot) {
    for (std::size_t index = 0; index < kBlockWords; ++index) {
      mask[index] = static_cast<const Word*>(slots_[slot])[index] & among[index];
    }
  }
  return mask;
}

inline void Worker::publish(Word* bitmap, const Mask& mask) const noexcept {
  Word* words = bitmap + block_start_ / kWordBits;
  __builtin_prefetch(words + 4 * kBlockWords, 1);
  // A task is made of such blocks, so no other thread has any of these words.
  if (block_start_ % kBlockRows == 0 && block_start_ + kBlockRows <= job_->rows) [[likely]] {
    for (std::size_t index = 0; index < kBlockWords; ++index) {
      words[index] |= mask[index];
    }
    return;
  }
  for (std::size_t index = 0; index < kBlockWords; ++index) {
    set_bits(bitmap, block_start_ + index * kWordBits, mask[index]);
  }
}

inline void Worker::publish(LazyBitmap& bitmap, const Mask& mask) const {
  if (any(mask)) {
    publish(bitmap.words(), mask);
  }
}

/// The last step writes straight into the result, unless that has narrower elements, or the step's
/// padding would reach other rows.
void Worker::run_kernels(const Block& block) {
  const Plan& plan = *plan_;
  const bool has_lanes = plan.target.output == Output::Lanes;
  const bool is_in_place = has_lanes && plan.target.type->width == sizeof(Word) &&
                           (block.rows == block.padded ||
                            (block_start_ + block.rows == job_->rows && job_->borrowed == nullptr));
  Word* lanes = is_in_place ? static_cast<Word*>(job_->elements()) + block_start_ : nullptr;
  if (has_lanes) {
    slots_[plan.values] =
        is_in_place ? static_cast<void*>(lanes) : workspace_->own_register(plan.values);
  }
  const auto chunk_rows = static_cast<std::size_t>(job_->chunks[chunk_].length);
  const bool looks_ahead = !takes_long_blocks_ && !streams_.empty() &&
                           streams_.size() <= kMostPrefetchedColumns &&
                           block.first + 2 * kBlockRows <= chunk_rows;
  const bool may_blank = has_lanes && plan.nulls != kNoSlot;
  // The last part is for the time between two blocks.
  Lookahead lookahead{streams_, block.first, lanes,
                      looks_ahead ? plan.schedule.slow_steps + (may_blank ? 2 : 1) : 0};
  for (const Step& step : plan.schedule.steps) {
    if (!step.is_quick) {
      lookahead.fetch_part();
    }
    step.kernel(step, block);
  }
  if (may_blank) {
    lookahead.fetch_part();
    if (plan.always_blanks || has_rows(plan.nulls)) {
      plan.blank.kernel(plan.blank, block);
    }
  }
  lookahead.fetch_part();
  if (has_lanes && !is_in_place) {
    write_lanes(*plan.target.type, {static_cast<const Word*>(slots_[plan.values]), block.rows},
                job_->elements(), block_start_);
  }
}

/// All rows of the block share what one row may take, so if the block stays within that, each does.
/// Half of the steps are for what its context counts, and half for what the plan says it does not.
bool Worker::run_within_limits(const Block& block) {
  const Uncounted& uncounted = plan_->uncounted;
  const Limits& limits = scratch_.context.limits;
  scratch_.arena.reset();
  scratch_.borrowed_bytes = 0;
  scratch_.context.warnings.clear();
  scratch_.context.reset_steps(limits.steps / 2 / (1 + uncounted.remembering_steps));
  try {
    run_kernels(block);
  } catch (const Abort& abort) {
    if (abort.kind == ErrorKind::Cancelled) {
      throw_cancelled(block_start_);
    }
    return false;
  }
  // No value of any row is larger than this.
  const auto bytes = static_cast<double>(scratch_.borrowed_bytes + scratch_.arena.used() +
                                         machine_.code->arena.used());
  const auto fields = static_cast<double>(uncounted.field_copies);
  const double steps =
      static_cast<double>(uncounted.passes) * (1 + bytes / Context::kBytesPerStep) + fields;
  const double memory =
      static_cast<double>(uncounted.result_values) * bytes + fields * 4 * sizeof(Member);
  return steps <= static_cast<double>(limits.steps) / 2 &&
         memory <= static_cast<double>(limits.memory_bytes) / 2;
}

void Worker::run_block(std::size_t first, std::size_t rows, std::size_t repeated) {
  const Plan& plan = *plan_;
  if (!plan.has_kernels) {
    for (std::size_t index = 0; index < rows; ++index) {
      rerun(first, index);
    }
    return;
  }
  const Block block = workspace_->begin(cursors_.data(), first, rows);
  if (!plan.has_values && plan.uncounted.field_copies == 0) {
    run_kernels(block);
  } else if (!run_within_limits(block)) {
    workspace_->given_up.fill(kAllBits);
  }
  if (plan.target.output != Output::Lanes || has_rows(plan.nulls) || has_rows(plan.rerun) ||
      has_rows(plan.warned) || any(workspace_->given_up)) {
    finish_rows(first, rows, repeated);
  }
}

void Worker::append_results(const Outlet& outlet, ColumnBuilder& builder, std::size_t first,
                            std::size_t begin, std::size_t end) const {
  using Way = Outlet::Way;
  if (outlet.way == Way::Nulls || begin == end) {
    return builder.append_nulls(end - begin);
  }
  const ColumnBuilder::Stretch rows{static_cast<const Word*>(slots_[outlet.valid]), begin,
                                    end - begin};
  switch (outlet.way) {
    case Way::Lanes:
      return builder.append_lanes(rows, static_cast<const Word*>(slots_[outlet.data]));
    case Way::Bits:
      return builder.append_bits(rows, static_cast<const Word*>(slots_[outlet.data]));
    case Way::Texts:
      return builder.append_texts(rows, static_cast<const Value*>(slots_[outlet.data]));
    case Way::LaneLists:
      return builder.append_lane_lists(rows, static_cast<const Value*>(slots_[outlet.data]));
    case Way::Values:
      return builder.append_values(
          {static_cast<const Value*>(slots_[outlet.data]) + begin, rows.count});
    case Way::Copy:
      // A row that is null here is skipped, so that its bytes do not lie hidden in the result.
      for (const Cursor& cursor = cursors_[outlet.data]; begin < end;) {
        const bool is_valid = test_bit(rows.valid, begin);
        const std::size_t count = end_of_run(rows.valid, begin, end, is_valid) - begin;
        if (is_valid) {
          builder.append_elements_soon(*cursor.type, *cursor.array, cursor.shift + first + begin,
                                       count);
        } else {
          builder.catch_up();
          builder.append_nulls(count);
        }
        begin += count;
      }
      return;
    default:
      builder.begin_fields(rows);
      for (std::size_t index = 0; index < outlet.fields.size(); ++index) {
        append_results(outlet.fields[index], builder.field_at(index, rows.count), first, begin,
                       end);
      }
  }
}

/// Publishes the kernels' masks, and visits the rows that need more.
void Worker::finish_rows(std::size_t first, std::size_t rows, std::size_t repeated) {
  const Plan& plan = *plan_;
  const Output output = plan.target.output;
  Mask done;
  done.fill(kAllBits);
  if (rows < kBlockRows || repeated > 0) {
    for (std::size_t index = 0; index < kBlockWords; ++index) {
      done[index] = low_bits(rows - std::min(rows, index * kWordBits));
    }
    done[0] &= ~low_bits(repeated);
  }
  Mask left_over = mask_in(plan.rerun, done);
  for (std::size_t index = 0; index < kBlockWords; ++index) {
    left_over[index] |= workspace_->given_up[index] & done[index];
    done[index] &= ~left_over[index];
  }
  const Mask failed = mask_in(plan.failed, done);
  const Mask warned = mask_in(plan.warned, done);
  publish(job_->failed, failed);
  publish(job_->warned, warned);
  publish(job_->nulls, mask_in(plan.nulls, done));
  if (output == Output::Bits || output == Output::Verdicts) {
    publish(job_->values.as<Word>(), mask_in(plan.values, done));
  }

  Word for_errors = any(failed) && wants_errors() ? kAllBits : 0;
  Word for_warnings = any(warned) && wants_warnings() ? kAllBits : 0;
  // The first rows keep their messages, so this shortcut needs a block with no others before them.
  if (all_are_plain_ && !any(left_over) && output != Output::Appended) {
    if (for_errors != 0 && can_defer(Severity::Error)) {
      defer_plain_rows(first, failed, findings.errors);
      for_errors = 0;
    } else if (for_warnings != 0 && !any(failed) && can_defer(Severity::Warning)) {
      defer_plain_rows(first, warned, findings.warnings);
      for_warnings = 0;
    }
    if ((for_errors | for_warnings) == 0) {
      return;
    }
  }
  Mask visited;
  for (std::size_t index = 0; index < kBlockWords; ++index) {
    visited[index] =
        left_over[index] | (failed[index] & for_errors) | (warned[index] & for_warnings);
  }
  // The rows between those that run again are appended a stretch at a time.
  std::size_t appended = 0;
  const auto append_until = [&](std::size_t index) {
    if (output == Output::Appended) {
      append_results(plan.outlet, *piece_, first, std::min(appended, index), index);
      appended = index + 1;
    }
  };
  for_each_bit(visited.data(), kBlockRows, [&](std::size_t index) {
    if (test_bit(left_over.data(), index)) {
      append_until(index);
      return rerun(first, index);
    }
    const bool has_failed = test_bit(failed.data(), index);
    if ((has_failed && wants_errors()) || (test_bit(warned.data(), index) && wants_warnings())) {
      explain(first, index, has_failed);
    }
  });
  append_until(rows);
}

}  // namespace reckon::detail::columns
