// What a worker does for single rows: the dispatch loop, and keeping what it gives.
#include <algorithm>

#include "columns/result/fit.hpp"
#include "columns/run/worker.hpp"
#include "reckon/internal/dialect.hpp"
#include "value/copy.hpp"

namespace reckon::detail::columns {

namespace {

/// For work on a result that uses the row's memory. A limit gives an error value.
template <class Work>
Value guarded(Machine& machine, Work work) {
  machine.dirty = true;
  try {
    return work();
  } catch (...) {
    return machine.abort.record_current_exception();
  }
}

}  // namespace

/// Gives null, or the error for a row that is past a limit.
inline Value Worker::read_inputs(std::size_t row) {
  if (!all_are_plain_) {
    return read_any_inputs(row);
  }
  const Cursor* cursor = cursors_.data();
  for (Value& input : row_) {
    input = cursor++->read_plain(row);
  }
  return nullptr;
}

Value Worker::read_any_inputs(std::size_t row) {
  input_arena_.reset();
  try {
    for (std::size_t slot = 0; slot < row_.size(); ++slot) {
      row_[slot] = cursors_[slot].read(row, input_arena_);
      if (row_[slot].is_absent() && job_->sources.fallbacks[slot] != 0) [[unlikely]] {
        row_[slot] = cursors_[job_->sources.fallbacks[slot]].read(row, input_arena_);
      }
    }
  } catch (...) {
    return machine_.abort.record_current_exception();
  }
  return nullptr;
}

Value Worker::dispatch(std::size_t row) {
  spend(work_per_row_);
  if (machine_.dirty) {
    machine_.reset();
  }
  const Value refusal = read_inputs(row);
  return refusal.is_error() ? refusal : naming_the_column(run(machine_));
}

/// The dispatch loop says only that an input could not be read. The input itself says why.
inline Value Worker::naming_the_column(Value result) const noexcept {
  if (result.is_error() && fault_of(result).kind == ErrorKind::InvalidInput) [[unlikely]] {
    for (std::size_t slot = 0; slot < row_.size(); ++slot) {
      const bool is_named = fault_of(result).a.is_string() &&
                            Raw::text(fault_of(result).a) == machine_.code->inputs[slot].name;
      if (row_[slot].is_error() && is_named && may_be_unreadable(*cursors_[slot].type)) {
        return placed(row_[slot], fault_of(result).site);
      }
    }
  }
  return result;
}

void Worker::rerun(std::size_t first, std::size_t index) {
  const std::size_t row = block_start_ + index;
  ++findings.rerun_count;
  const Value result = dispatch(first + index);
  if (!machine_.context.warnings.empty()) {
    set_bit(job_->warned.words(), row);
    note_warnings(row);
  }
  deliver(row, result);
}

/// Whether the messages of a row that the kernels have finished can be made from its inputs later.
/// Such a row calls nothing that has an effect.
bool Worker::can_defer(Severity severity) const noexcept {
  return row_.size() <= Notes::kMostDeferredInputs &&
         (severity == Severity::Warning ||
          (plan_->warned == kNoSlot && job_->options.on_error == OnError::Null));
}

void Worker::defer_plain_rows(std::size_t first, const Mask& rows, Notes& notes) {
  std::array<std::uint16_t, kBlockRows> indexes;
  std::size_t count = 0;
  for_each_bit(rows.data(), kBlockRows,
               [&](std::size_t index) { indexes[count++] = static_cast<std::uint16_t>(index); });
  count = std::min(count, job_->options.message_limit - notes.row_count());
  const Notes::Deferred deferred = notes.defer(count, row_.size());
  for (std::size_t kept = 0; kept < count; ++kept) {
    deferred.set_row(kept, block_start_ + indexes[kept]);
  }
  for (std::size_t slot = 0; slot < row_.size(); ++slot) {
    const PlainColumn column = cursors_[slot];  // A copy stays in registers.
    for (std::size_t kept = 0; kept < count; ++kept) {
      deferred.set_input(kept, slot, column.read_plain(first + indexes[kept]));
    }
  }
}

void Worker::explain(std::size_t first, std::size_t index, bool has_failed) {
  const std::size_t row = block_start_ + index;
  if (can_defer(has_failed ? Severity::Error : Severity::Warning) &&
      !read_inputs(first + index).is_error() &&
      std::none_of(row_.begin(), row_.end(), borrows_memory)) {
    Notes& notes = has_failed ? findings.errors : findings.warnings;
    const Notes::Deferred deferred = notes.defer(1, row_.size());
    deferred.set_row(0, row);
    for (std::size_t slot = 0; slot < row_.size(); ++slot) {
      deferred.set_input(0, slot, row_[slot]);
    }
    return;
  }
  const Value result = dispatch(first + index);
  note_warnings(row);
  if (has_failed) {
    note_error(row, fault_behind(result));
  }
}

void Worker::note_error(std::size_t row, const Fault& fault) {
  if (job_->options.on_error == OnError::Stop || fault.kind == ErrorKind::Cancelled) {
    throw RowError{row, machine_.code->diagnose(fault)};
  }
  if (wants_errors()) {
    findings.errors.add(row, std::array{&fault}, *machine_.code);
  }
}

void Worker::note_warnings(std::size_t row) {
  if (wants_warnings() && !machine_.context.warnings.empty()) {
    findings.warnings.add(row, machine_.context.warnings, *machine_.code);
  }
}

/// The result as a filter takes it, or an error if the target does not take it.
Value Worker::checked(Value result) {
  const Target& target = plan_->target;
  const bool is_verdict = target.output == Output::Verdicts;
  if (is_verdict && result.is_number() && target.numbers_are_verdicts) {
    return result.as_double() != 0;
  }
  if (!is_present(result) || (is_verdict && result.is_bool())) {
    return result;
  }
  const Value error = guarded(machine_, [&] {
    return is_verdict ? machine_.context.fail(
                            ErrorKind::Type, "a filter needs {b_text}, but the result is {a}",
                            result, traits_of(machine_.code->options.dialect).verdicts)
                      : misfit(machine_.context, *target.type, result, target.is_named);
  });
  return error.is_error() ? error : result;
}

void Worker::deliver(std::size_t row, Value result) {
  const Target& target = plan_->target;
  if (target.is_named || target.output == Output::Verdicts || result.kind() == Kind::Timestamp ||
      is_container(result)) {
    result = checked(result);
  }
  if (result.is_error()) {
    set_bit(job_->failed.words(), row);
    note_error(row, fault_of(result));
  }
  if (target.output == Output::Appended) {
    piece_->catch_up();
    piece_->append(result);
  } else {
    store(row, result);
  }
}

void Worker::store(std::size_t row, Value result) {
  const Target& target = plan_->target;
  const Type& type = *target.type;
  const auto write = [&](Word lane) { write_lanes(type, {&lane, 1}, job_->elements(), row); };
  const bool is_unsigned = type.is(Storage::Uint64);
  if (target.has_reals() && result.is_number()) {
    write(std::bit_cast<Word>(result.as_double()));
  } else if (type.is_integer() && result.is_number() &&
             (target.is_named || (is_unsigned ? is_integer(result) && result.as_double() >= 0
                                              : result.kind() == Kind::Int))) {
    write(is_unsigned ? result.as_uint() : static_cast<Word>(result.as_int()));
  } else if (type.is(Storage::Bool) && result.is_bool()) {
    set_bit(job_->values.as<Word>(), row, result.as_bool());
  } else if (target.output != Output::Verdicts) {
    set_bit(job_->nulls.words(), row);
    if (target.output == Output::Lanes) {
      write(target.blank());
    }
    if (is_present(result)) {
      try {
        findings.surprises.push_back({row, deep_copy(surprise_arena_, result, kDeepestType)});
      } catch (const Abort&) {
        refuse_depth();
      }
    }
  }
}

}  // namespace reckon::detail::columns
