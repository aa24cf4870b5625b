// There is no reader thread and no writer thread. Each worker reads a block, works on it while it
// is in that core's cache, and leaves the batch in a ring. Whoever finishes the oldest block writes
// it and those that wait behind it, so no worker waits for a slower one until the ring is full.
#include "pipeline/pipeline.hpp"

#include <atomic>
#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>
#include <system_error>
#include <vector>

#include "formats/block_reader.hpp"
#include "reckon/internal/thread.hpp"

namespace reckon::io {
namespace {

class Pipeline {
 public:
  Pipeline(InputPlan& plan, std::size_t threads, Sink& sink)
      : plan_(plan),
        context_(plan.context()),
        threads_(threads),
        sink_(sink),
        ring_(threads == 1 ? 1 : 2 * threads + 4) {}

  Ending run(Evaluators& evaluators) {
    work(evaluators, true);
    for (Evaluator& evaluator : evaluators.rows) {
      evaluator.set_cancel_check({});
    }
    for (Thread& helper : helpers_) {
      helper.join();
    }
    if (error_ || (read_error_ && !stopped_)) {
      std::rethrow_exception(error_ ? error_ : read_error_);
    }
    return cancelled_ ? Ending::Cancelled : stopped_ ? Ending::StoppedAtRow : Ending::Completed;
  }

 private:
  struct Slot {
    Batch batch;
    std::uint64_t bytes_read = 0;
    bool is_done = false;
  };

  Slot& slot_of(std::size_t number) { return ring_[number % ring_.size()]; }

  /// Only on the calling thread.
  bool is_cancelled() {
    if (!cancelled_ && context_.settings.should_cancel && context_.settings.should_cancel()) {
      cancelled_ = true;
      const std::lock_guard lock{order_mutex_};
      stop();
    }
    return cancelled_;
  }

  void work(Evaluators& evaluators, bool is_caller) {
    try {
      const auto should_end = [this, is_caller] {
        return (is_caller && is_cancelled()) || stopped_.load(std::memory_order_relaxed);
      };
      for (Evaluator& evaluator : evaluators.rows) {
        evaluator.set_cancel_check(should_end);
      }
      const std::unique_ptr<BlockProcessor> processor = plan_.make_processor(evaluators);
      bool starts_helpers = is_caller;
      Block block;
      while (const std::optional<std::size_t> number = should_end() ? std::nullopt : read(block)) {
        // A small input is done sooner than threads are started.
        if (starts_helpers && (*number > 0 || block.bytes.size() > kBlockBytes / 2)) {
          start_helpers();
          starts_helpers = false;
        }
        Batch& batch = slot_of(*number).batch;
        sink_.prepare(batch);
        batch.flush = [this, own = *number] { flush_early(own); };
        processor->process(block, batch);
        finish(*number);
      }
    } catch (...) {
      const std::lock_guard lock{order_mutex_};
      error_ = stopped_ ? error_ : std::current_exception();
      stop();
    }
  }

  void start_helpers() {
    try {
      while (helpers_.size() + 1 < threads_) {
        helpers_.emplace_back(context_.settings.options.limits, [this] {
          Evaluators evaluators{context_.recipe};
          work(evaluators, false);
        });
      }
    } catch (const std::system_error&) {
      return;  // The threads that did start give the same results.
    }
  }

  /// The block's number, or nothing at the end.
  std::optional<std::size_t> read(Block& block) {
    const std::unique_lock reading = lock_reader();
    {
      std::unique_lock lock{order_mutex_};
      turn_.wait(lock, [&] { return stopped_ || blocks_read_ - blocks_written_ < ring_.size(); });
    }
    try {
      if (stopped_ || read_error_ || !plan_.blocks().next(block) || stopped_) {
        return std::nullopt;
      }
    } catch (...) {
      read_error_ = std::current_exception();  // The blocks before it are still written.
      return std::nullopt;
    }
    slot_of(blocks_read_).bytes_read = context_.source.bytes.bytes_read();
    return blocks_read_++;
  }

  /// Reading a block takes less time than falling asleep and being woken.
  std::unique_lock<std::mutex> lock_reader() {
    constexpr int kTries = 4000;
    for (int tries = 0; tries < kTries; ++tries) {
      if (std::unique_lock lock{reader_mutex_, std::try_to_lock}) {
        return lock;
      }
    }
    return std::unique_lock{reader_mutex_};
  }

  void finish(std::size_t number) {
    std::unique_lock lock{order_mutex_};
    slot_of(number).is_done = true;
    if (number != blocks_written_) {
      return;
    }
    for (Slot* slot = &slot_of(number); slot->is_done && !stopped_;
         slot = &slot_of(blocks_written_)) {
      lock.unlock();
      sink_.take(slot->batch, slot->bytes_read);
      lock.lock();
      slot->is_done = false;
      ++blocks_written_;
      if (slot->batch.stops_run) {
        stop();
      }
      turn_.notify_all();
    }
  }

  void flush_early(std::size_t number) {
    Slot& slot = slot_of(number);
    {
      std::unique_lock lock{order_mutex_};
      turn_.wait(lock, [&] { return stopped_ || blocks_written_ == number; });
    }
    if (stopped_) {
      slot.batch.stops_run = true;
    } else {
      sink_.take(slot.batch, slot.bytes_read);
    }
  }

  /// With order_mutex_ held.
  void stop() {
    stopped_ = true;
    context_.source.bytes.interrupt();
    turn_.notify_all();
  }

  InputPlan& plan_;
  const RowContext& context_;
  std::size_t threads_;
  Sink& sink_;

  std::mutex reader_mutex_;  // Guards the plan's blocks, and the next two.
  std::size_t blocks_read_ = 0;
  std::exception_ptr read_error_;

  std::mutex order_mutex_;  // Guards the next two, and each slot's is_done.
  std::size_t blocks_written_ = 0;
  std::exception_ptr error_;
  std::condition_variable turn_;
  std::atomic<bool> stopped_ = false;
  bool cancelled_ = false;

  std::vector<Slot> ring_;
  std::list<Thread> helpers_;
};

}  // namespace

Ending run_pipeline(InputPlan& plan, Evaluators& evaluators, Sink& sink) {
  const RowContext& context = plan.context();
  const std::size_t threads =
      context.settings.threads > 0 ? context.settings.threads : available_cores();
  sink.begin_input(context.source);
  return Pipeline{plan, context.recipe.keeps_state() ? 1 : threads, sink}.run(evaluators);
}

}  // namespace reckon::io
