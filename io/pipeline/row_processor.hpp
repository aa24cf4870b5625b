// Takes a row through the recipe's steps and to the output, whatever format it came in.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pipeline/result_writer.hpp"
#include "pipeline/row_reporter.hpp"
#include "value/arena.hpp"

namespace reckon::io {

using Wiring = std::vector<std::vector<Wire>>;

class RowProcessor : public RowReporter {
 public:
  RowProcessor(const RowContext& context, Evaluators& evaluators, Wiring wiring);
  void process(const Block& block, Batch& batch) final;

 protected:
  /// Calls begin_row() for each row, and then deliver() or refuse(). Ends once should_stop().
  /// Returns the number of lines.
  virtual std::size_t process_rows(const Block& block) = 0;
  /// Writes the row with its changes, and without the fields that are dropped.
  virtual void write_row() = 0;
  /// Writes, as well as it can, a row that could not be read. False if it wrote nothing.
  virtual bool write_unreadable_row() { return false; }
  /// More about an error, for the end of its first line.
  virtual std::string explain(const Diagnostic& /*error*/) { return {}; }
  /// The first step's result, for a subclass that calls deliver_without_slots().
  virtual Value evaluate_by_other_means(Evaluator& evaluator);
  /// A field's key in the row.
  virtual std::string_view key_of(std::size_t field) const {
    return context().recipe.fields[field];
  }
  /// Whether the output has room for Recipe::warnings_field.
  virtual bool can_list_warnings() const { return true; }
  virtual Value without_dropped(Value object);
  void append_rejected(std::string& rejects) override;

  /// False, after failing the row, if it is longer than the limit.
  bool begin_row(std::string_view text, std::size_t line) {
    row_ = text;
    point_at(line);
    ++batch().tally.rows;
    if (text.size() > row_bytes_) [[unlikely]] {
      refuse_long_row();
      return false;
    }
    return true;
  }
  /// Has `content()` give the row's text, whatever is made of that.
  void give_row_as_content() { evaluators_.front().set_content(row_); }
  /// `slots` has a value for each of Recipe::inputs that is read.
  void deliver(std::span<const Value> slots) { take_steps(slots, true); }
  void deliver_without_slots() { take_steps({}, false); }
  /// Runs the steps to no effect, and gives a fingerprint of their results. Empty if one fails.
  std::optional<std::string> rehearse(std::span<const Value> slots);
  /// Fails a row that cannot be evaluated.
  template <typename Describe>
  void refuse(ErrorKind kind, const Describe& message) {
    if (!batch().only_observes) {
      count_failure(kind, message);
      replace_failed_row(true);
    }
  }
  void refuse_long_row();
  bool should_stop() {
    if (batch().output.size() + batch().printed.size() > kMostHeldBytes) [[unlikely]] {
      batch().flush();
    }
    return batch().stops_run;
  }

  /// For each of Recipe::fields, its new value. Absent where it stays as it was.
  std::span<const Value> changes() const { return changes_; }
  /// The change to a field that has this value. Only the list of warnings depends on the old one.
  Value change_of(std::size_t field, Value old) {
    return field == context().recipe.warnings_field ? extend_warnings(old) : changes_[field];
  }
  /// Call it before a value of a field is overwritten.
  void note_overwritten(std::size_t field) {
    batch().tally.overwritten_values += field != context().recipe.warnings_field ? 1 : 0;
    if (is_unwanted_[field] != 0) [[unlikely]] {
      ++batch().tally.erased_values[field];
    }
  }
  /// Makes each field null, as its failure would.
  void make_changes_null();
  /// Writes an object as write_row() does.
  void write_object(Value object);
  void fail_misfit(Value value);
  /// The block as UTF-8, for the formats that may be in Windows-1252. It lies in a ByteBuffer.
  std::string_view decode(const Block& block);

  std::string_view row() const { return row_; }
  ByteBuffer& output() { return batch().output; }
  ResultWriter& writer() { return writer_; }
  detail::Arena& arena() { return arena_; }

 private:
  /// Results beyond this are written before the block is done, so memory stays bounded.
  static constexpr std::size_t kMostHeldBytes = std::size_t{1} << 20;

  void forget_changes();
  Value evaluate(std::size_t step, std::span<const Value> slots);
  std::span<const Value> follow_wires(std::span<const Wire> wires, std::span<const Value> slots);
  /// An optional span would be passed through memory, and each row would wait for it.
  void take_steps(std::span<const Value> slots, bool has_slots);
  /// False if the row ends here.
  bool take_result(std::size_t step, Value result);
  bool take_error(std::size_t step);
  void take_warnings(std::size_t step, Value result);
  bool passes(Value result);
  void write_result(Value result);
  void write_changed_row();
  void fail_too_deep();
  void replace_failed_row(bool is_unreadable);
  Value extend_warnings(Value existing);

  const std::vector<Step>& steps_;
  std::vector<Evaluator>& evaluators_;
  Wiring wiring_;
  ResultWriter writer_;
  std::size_t row_bytes_;
  bool has_warnings_;
  bool is_rehearsing_ = false;

  std::string_view row_;
  std::vector<Value> changes_;
  /// For each field, whether its change is the null of a failure or a warning.
  std::vector<char> is_unwanted_;
  std::vector<Value> warnings_;
  std::vector<Value> inputs_;
  detail::Arena arena_;
  ByteBuffer decoded_;
  std::vector<Member> members_;
};

}  // namespace reckon::io
