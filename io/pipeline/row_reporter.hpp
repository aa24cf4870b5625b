// Counts the rows that fail or warn, and words their messages. Each thread has its own.
#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "formats/source.hpp"
#include "pipeline/batch.hpp"
#include "pipeline/output_form.hpp"
#include "pipeline/recipe.hpp"
#include "value/doubt.hpp"

namespace reckon::io {

class AdjacentRows;

/// What the threads that work on one input share.
struct RowContext {
  const Recipe& recipe;
  const RunSettings& settings;
  const Source& source;
  OutputForm& form;
  AdjacentRows* adjacent_rows = nullptr;  ///< Null unless the recipe reads any.
};

class RowReporter : public BlockProcessor {
 protected:
  explicit RowReporter(const RowContext& context) : context_(context) {}

  void begin_batch(Batch& batch) { batch_ = &batch; }
  /// Says which row the next reports are about.
  void point_at(std::size_t line) {
    line_ = line;
    row_failed_ = false;
  }
  /// Makes a notice of each kind of doubt that arises while the result lives.
  detail::DoubtListener listen_for_doubts();

  /// Fails the row, unless it has failed already. `message` is called only if it will be shown.
  template <typename Describe>
  void count_failure(ErrorKind kind, const Describe& message) {
    if (!row_failed_ && record_failure(kind)) {
      add_report(Report::Kind::Failure, message());
    }
  }
  /// Warns, once for each input and topic.
  template <typename Describe>
  void notice(std::string_view topic, const Describe& message) {
    if (!has_noticed(topic)) {
      noticed_.emplace(topic);
      add_report(Report::Kind::Notice, message(), topic);
    }
  }
  bool has_noticed(std::string_view topic) const { return noticed_.contains(topic); }
  /// FME's. `list` is called only if any will be shown.
  template <typename List>
  void report_warnings(const Step& step, std::size_t count, const List& list) {
    // A syntax error is shown once, not for each row.
    if (has_syntax_error_ && step.program.syntax_error()) {
      return;
    }
    batch_->tally.warnings += count;
    if (batch_->warning_room > 0) {
      add_warnings(step, list());
    }
  }

  /// The message for an error of a step. `more` goes at the end of its first line.
  std::string describe(const Step& step, const Diagnostic& diagnostic,
                       std::string_view more = {}) const;
  std::string describe_long_row(bool may_be_open_quote) const;

  /// Adds the row to the rejects.
  virtual void append_rejected(std::string& rejects) = 0;

  Batch& batch() const { return *batch_; }
  std::size_t line() const { return line_; }
  bool has_failed() const { return row_failed_; }
  const RowContext& context() const { return context_; }

 private:
  std::string name_of_source(const Step& step) const;
  bool record_failure(ErrorKind kind);
  void add_report(Report::Kind kind, std::string text, std::string_view topic = {});
  void add_warnings(const Step& step, const std::vector<Warning>& warnings);

  RowContext context_;
  bool has_syntax_error_ = context_.recipe.has_syntax_error();
  Batch* batch_ = nullptr;
  std::size_t line_ = 0;
  bool row_failed_ = false;
  std::set<std::string, std::less<>> noticed_;
};

}  // namespace reckon::io
