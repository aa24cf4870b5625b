// One thread's part in a call, and the scratch state that it keeps from call to call.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <vector>

#include "columns/run/job.hpp"
#include "run/machine.hpp"

namespace reckon::detail::columns {

class Worker {
 public:
  /// A result that the type of the values does not hold.
  struct Surprise {
    std::size_t row;
    Value value;
  };

  /// What it found in the last job, each in order of rows.
  struct Findings {
    Notes errors;
    Notes warnings;
    std::vector<Surprise> surprises;
    std::size_t rerun_count = 0;
    /// What ended its work early.
    std::exception_ptr exception;
    std::size_t exception_row = 0;
  };

  explicit Worker(const std::shared_ptr<const Code>& code);

  /// Forgets the last job, and sets up the registers unless they are this plan's already.
  void prepare(const std::shared_ptr<const Plan>& plan, std::size_t source_count);
  /// Runs tasks until none is left.
  void work(Job& job) noexcept;
  /// Asks the host, and if it says so, ends the job with a RowError.
  void check_cancel() noexcept;

  void set_output(std::function<void(std::string_view)> sink) {
    machine_.context.output = std::move(sink);
  }
  bool has_output() const noexcept { return static_cast<bool>(machine_.context.output); }

  Findings findings;
  /// Only the calling thread's worker has one.
  std::function<bool()> should_cancel;

 private:
  void run_task(std::size_t begin, std::size_t end);
  void enter_chunk();
  /// The first `repeated` rows are done already.
  void run_block(std::size_t first, std::size_t rows, std::size_t repeated);
  void run_kernels(const Block& block);
  /// False if the block as a whole is past a limit. One of its rows may then be.
  bool run_within_limits(const Block& block);
  bool has_rows(std::uint32_t slot) const noexcept;
  Mask mask_in(std::uint32_t slot, const Mask& among) const noexcept;
  void publish(Word* bitmap, const Mask& mask) const noexcept;
  void publish(LazyBitmap& bitmap, const Mask& mask) const;
  void append_results(const Outlet& outlet, ColumnBuilder& builder, std::size_t first,
                      std::size_t begin, std::size_t end) const;
  void finish_rows(std::size_t first, std::size_t rows, std::size_t repeated);
  bool can_defer(Severity severity) const noexcept;
  void defer_plain_rows(std::size_t first, const Mask& rows, Notes& notes);
  void explain(std::size_t first, std::size_t index, bool has_failed);

  Value dispatch(std::size_t row);
  Value naming_the_column(Value result) const noexcept;
  Value read_inputs(std::size_t row);
  Value read_any_inputs(std::size_t row);
  void rerun(std::size_t first, std::size_t index);
  void deliver(std::size_t row, Value result);
  Value checked(Value result);
  void store(std::size_t row, Value result);
  void note_error(std::size_t row, const Fault& fault);
  void note_warnings(std::size_t row);
  bool wants_errors() const noexcept {
    return job_->options.on_error == OnError::Stop ||
           findings.errors.row_count() < job_->options.message_limit;
  }
  bool wants_warnings() const noexcept {
    return findings.warnings.row_count() < job_->options.message_limit;
  }
  void spend(std::size_t work);
  void end_early(std::size_t row) noexcept;
  bool is_needless() const noexcept;

  Machine machine_;
  std::vector<Value> row_;
  Arena input_arena_;
  Arena surprise_arena_;
  std::size_t work_per_row_;
  std::size_t unchecked_work_ = 0;

  std::shared_ptr<const Plan> plan_;
  Scratch scratch_;
  std::optional<Workspace> workspace_;
  void** slots_ = nullptr;
  std::vector<Cursor> cursors_;
  /// The chunk's columns of 64-bit elements, from its first row.
  std::vector<const char*> streams_;
  bool all_are_plain_ = false;
  bool takes_long_blocks_ = false;  ///< See Plan::is_one_pass.

  Job* job_ = nullptr;
  ColumnBuilder* piece_ = nullptr;
  std::size_t chunk_ = 0;
  std::size_t chunk_start_ = 0;
  std::size_t block_start_ = 0;  ///< In the table.
};

}  // namespace reckon::detail::columns
