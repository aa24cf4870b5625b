// Where batches end up, in the input's order: the output, the rejects and the messages.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pipeline/row_output.hpp"
#include "support/messages.hpp"

namespace reckon::io {

/// One thread at a time may use it, but any may call prepare().
class Sink {
 public:
  Sink(const RunSettings& settings, Messages& messages);

  OutputFile& file() { return file_; }
  std::optional<OutputFile>& rejects() { return rejects_; }
  /// It must be set before the first batch.
  std::unique_ptr<RowOutput>& output() { return output_; }

  void begin_input(const Source& source);
  /// Tells a batch how many messages are still worth building.
  void prepare(Batch& batch) const;
  /// Writes the batch and empties it. `bytes_read` is how far the input has come.
  void take(Batch& batch, std::uint64_t bytes_read);

  void end_input();

  /// Counts what was not shown, if anything.
  void summarize();
  const Tally& tally() const { return tally_; }
  std::size_t failed_rows() const { return failed_rows_; }

  // What Batch says of the rows of JSON, over all inputs.
  const std::set<std::size_t>& seen_slots() const { return seen_slots_; }
  const std::optional<std::vector<std::string>>& first_keys() const { return first_keys_; }

 private:
  bool is_shown(const Report& report);
  void add_to_tally(const Batch& batch);
  void write_rejects(const std::string& rows);

  const RunSettings& settings_;
  Messages& messages_;
  OutputFile file_;
  std::optional<OutputFile> rejects_;
  std::unique_ptr<RowOutput> output_;
  Tally tally_;
  std::size_t failed_rows_ = 0;
  std::atomic<std::size_t> failure_room_;
  std::atomic<std::size_t> warning_room_;
  std::set<std::size_t> seen_slots_;
  std::optional<std::vector<std::string>> first_keys_;

  const Source* source_ = nullptr;
  std::size_t line_ = 0;
  std::set<std::string> shown_topics_;
  std::optional<FileMessage> notice_of_last_row_;
  std::string rejects_header_;
};

}  // namespace reckon::io
