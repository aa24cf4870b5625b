// Takes a job's first input through it block by block, on the calling thread, and writes nothing.
#pragma once

#include <memory>

#include "pipeline/input_plan.hpp"

namespace reckon::io {

class RowScanner {
 public:
  /// The settings must outlive it.
  explicit RowScanner(const RunSettings& settings);

  /// False at the end.
  bool read_block() { return plan_.blocks().next(block_); }
  /// May be repeated on one block.
  void process_block(Batch& batch) { rows_->process(block_, batch); }
  std::uint64_t bytes_read() const { return source_.bytes.bytes_read(); }
  Source& source() { return source_; }
  const Program& program() const { return recipe_.steps.front().program; }
  OutputForm& form() { return form_; }

 private:
  Messages messages_;
  Recipe recipe_;
  Source source_;
  OutputForm form_;
  InputPlan plan_;
  Evaluators evaluators_;
  std::unique_ptr<BlockProcessor> rows_;
  Block block_;
};

}  // namespace reckon::io
