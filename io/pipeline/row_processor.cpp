#include "pipeline/row_processor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "bytes/encoding.hpp"
#include "pipeline/adjacent_rows.hpp"
#include "reckon/internal/dialect.hpp"
#include "reckon/internal/text.hpp"
#include "value/containers.hpp"
#include "value/paths.hpp"

namespace reckon::io {
namespace {

Value without_nested(detail::Arena& arena, Value object, std::string_view path) {
  const std::size_t dot = path.find('.');
  if (dot == std::string_view::npos || !object.find(path).is_absent()) {
    return detail::without_member(arena, object, path);
  }
  const std::string_view key = path.substr(0, dot);
  const Value inner = object.find(key);
  return inner.is_object() ? detail::with_member(arena, object, key,
                                                 without_nested(arena, inner, path.substr(dot + 1)),
                                                 arena.new_stamp())
                           : object;
}

}  // namespace

RowProcessor::RowProcessor(const RowContext& context, Evaluators& evaluators, Wiring wiring)
    : RowReporter(context),
      steps_(context.recipe.steps),
      evaluators_(evaluators.rows),
      wiring_(std::move(wiring)),
      writer_(context.form, context.settings.as_blobl),
      row_bytes_(context.settings.options.limits.row_bytes),
      has_warnings_(detail::traits_of(context.settings.options.dialect).has_warnings),
      changes_(context.recipe.fields.size(), Value::absent()),
      is_unwanted_(changes_.size()) {
  // Only rows that go out as they are written can have other text between them.
  const FileFormat format = context.form.format;
  const bool shares_output = context.settings.output == "-" && !is_columnar(format) &&
                             (!is_table(format) || context.form.keeps_table(context.source));
  for (Evaluator& evaluator : evaluators_) {
    evaluator.set_output([this, shares_output](std::string_view text) {
      if (!is_rehearsing_) {
        shares_output ? output() += text : void(batch().printed += text);
      }
    });
  }
}

void RowProcessor::process(const Block& block, Batch& batch) {
  begin_batch(batch);
  const detail::DoubtListener listener = listen_for_doubts();
  if (block.too_long) {
    begin_row({}, 0);
    refuse_long_row();
  }
  batch.lines = block.too_long ? 1 : process_rows(block);
}

Value RowProcessor::evaluate_by_other_means(Evaluator& evaluator) {
  return evaluator.evaluate_document(row_);
}

std::string_view RowProcessor::decode(const Block& block) {
  if (is_utf8(block.bytes.view())) [[likely]] {
    return block.bytes.view();
  }
  std::string text;
  if (const std::optional<std::size_t> line = append_as_utf8(text, block.bytes.view())) {
    point_at(*line);
    notice("encoding", [] {
      return "this line is not UTF-8 and is read as Windows-1252, but looks like another code "
             "page; --encoding names it, such as CP1251, GBK or SHIFT_JIS";
    });
  }
  decoded_.assign(text);
  decoded_.end_with_zeros();
  return decoded_.view();
}

inline void RowProcessor::forget_changes() {
  for (std::size_t field = 0; field < changes_.size(); ++field) {
    changes_[field] = Value::absent();
    is_unwanted_[field] = 0;
  }
  warnings_.clear();
  arena_.reset();
}

std::span<const Value> RowProcessor::follow_wires(std::span<const Wire> wires,
                                                  std::span<const Value> slots) {
  inputs_.resize(wires.size());
  Value* input = inputs_.data();
  for (const Wire& wire : wires) {
    Value value = slots[wire.slot];
    if (wire.row_offset != 0) [[unlikely]] {
      value = context().adjacent_rows->at(wire.row_offset, wire.slot);
    } else if (wire.field != kNoField && !changes_[wire.field].is_absent()) {
      value = changes_[wire.field];
      for (const std::string& key : wire.path_in_field) {
        value = detail::child(value, key);
      }
    } else if (value.is_object() && context().recipe.inputs[wire.slot].path.empty()) {
      for (std::size_t field = 0; field < changes_.size(); ++field) {
        if (!changes_[field].is_absent() && field != context().recipe.warnings_field) {
          value = detail::with_member(arena_, value, key_of(field), changes_[field],
                                      arena_.new_stamp());
        }
      }
    }
    *input++ = value;
  }
  return inputs_;
}

inline Value RowProcessor::evaluate(std::size_t step, std::span<const Value> slots) {
  const std::vector<Wire>& wires = wiring_[step];
  return evaluators_[step].evaluate(wires.empty() ? slots.first(steps_[step].slots.size())
                                                  : follow_wires(wires, slots));
}

void RowProcessor::take_steps(std::span<const Value> slots, bool has_slots) {
  if (batch().observe && has_slots) [[unlikely]] {
    batch().observe(slots);
    if (batch().only_observes) {
      return;
    }
  }
  forget_changes();
  bool goes_on = true;
  for (std::size_t step = 0; goes_on && step < steps_.size(); ++step) {
    goes_on = take_result(
        step, has_slots ? evaluate(step, slots) : evaluate_by_other_means(evaluators_[step]));
  }
  if (context().adjacent_rows != nullptr && has_slots) [[unlikely]] {
    context().adjacent_rows->end_row(follow_wires(wiring_.back(), slots));
  }
  if (goes_on) {
    write_changed_row();
  }
}

std::optional<std::string> RowProcessor::rehearse(std::span<const Value> slots) {
  const detail::DoubtListener deaf{[](const detail::Fault&) {}};
  forget_changes();
  std::optional<std::string> fingerprint;
  if (!context().recipe.keeps_state()) {
    fingerprint.emplace();
  }
  is_rehearsing_ = true;
  for (std::size_t step = 0; fingerprint && step < steps_.size(); ++step) {
    const Value result = evaluate(step, slots);
    if (result.is_error()) {
      fingerprint.reset();
      break;
    }
    const std::span<const Value> rows =
        context().settings.each && result.is_array() ? result.as_array() : std::span{&result, 1};
    for (const Value each : rows) {
      writer_.append_fingerprint(*fingerprint, each);
    }
    if (steps_[step].role == Step::Role::Set && detail::is_data(result)) {
      changes_[steps_[step].field] = result;
    }
  }
  is_rehearsing_ = false;
  return fingerprint;
}

inline bool RowProcessor::take_result(std::size_t step, Value result) {
  if (result.is_error()) [[unlikely]] {
    return take_error(step);
  }
  const Step& taken = steps_[step];
  if (taken.role == Step::Role::Set && !result.is_absent()) {
    changes_[taken.field] = result;
    is_unwanted_[taken.field] = 0;
  }
  if (has_warnings_ && evaluators_[step].warning_count() > 0) [[unlikely]] {
    take_warnings(step, result);
  }
  if (result.is_deleted() && !context().settings.as_blobl) [[unlikely]] {
    ++batch().tally.deleted_rows;
    return false;
  }
  if (taken.role == Step::Role::Result) {
    write_result(result);
    return false;
  }
  return taken.role == Step::Role::Set || (result.is_bool() ? result.as_bool() : passes(result));
}

bool RowProcessor::take_error(std::size_t step) {
  const Step& failed = steps_[step];
  const ErrorKind kind = evaluators_[step].error_kind();
  if (kind == ErrorKind::Cancelled) {
    batch().stops_run = true;
    return false;
  }
  count_failure(kind, [&] {
    const Diagnostic error = evaluators_[step].error();
    return describe(failed, error, explain(error));
  });
  if (failed.role != Step::Role::Set || kind == ErrorKind::InvalidInput || batch().stops_run) {
    replace_failed_row(kind == ErrorKind::InvalidInput);
    return false;
  }
  changes_[failed.field] = nullptr;
  is_unwanted_[failed.field] = context().settings.rejects.empty() ? 1 : 0;
  return true;
}

void RowProcessor::take_warnings(std::size_t step, Value result) {
  const Evaluator& evaluator = evaluators_[step];
  const bool sets_field = steps_[step].role == Step::Role::Set;
  const std::size_t warnings_field = context().recipe.warnings_field;
  if (sets_field) {
    is_unwanted_[steps_[step].field] = result.is_null() ? 1 : 0;
  }
  if (!sets_field || warnings_field == kNoField || !can_list_warnings()) {
    report_warnings(steps_[step], evaluator.warning_count(), [&] { return evaluator.warnings(); });
    return;
  }
  for (const Warning& warning : evaluator.warnings()) {
    const std::array<Member, 3> entry{{{"attrName", arena_.copy(warning.attribute)},
                                       {"message", arena_.copy(warning.diagnostic.message)},
                                       {"transformerName", arena_.copy(warning.transformer)}}};
    warnings_.push_back(Value::object(arena_.copy<Member>(entry)));
  }
  changes_[warnings_field] = Value::array(warnings_);
}

Value RowProcessor::extend_warnings(Value existing) {
  if (!existing.is_array()) {
    existing = detail::is_present(existing) ? Value::array(arena_.copy<Value>({&existing, 1}))
                                            : detail::empty_array();
  }
  return detail::with_items_appended(arena_, existing, warnings_);
}

bool RowProcessor::passes(Value result) {
  const Options& options = context().settings.options;
  if (detail::numbers_are_verdicts(options)) {
    if (const Value number = detail::number_if_cell(result); number.is_number()) {
      return number.as_double() != 0;
    }
  }
  if (!result.is_null() && !result.is_absent()) {
    count_failure(ErrorKind::Type, [&] {
      return fmt::format("{} needs {}, but the result's type is {}", context().settings.where_flag,
                         detail::traits_of(options.dialect).verdicts, kind_name(result.kind()));
    });
    replace_failed_row(false);
  }
  return false;
}

void RowProcessor::write_result(Value result) {
  try {
    if (result.is_deleted()) {
      output() += '\n';  // Only blobl gets here.
    } else if (result.is_absent()) {
      if (context().settings.as_blobl) {
        write_row();
      }
    } else if (context().settings.each && (result.is_array() || result.is_null())) {
      for (const Value item : result.is_array() ? result.as_array() : std::span<const Value>{}) {
        if (!should_stop() && !writer_.write(item, batch())) {
          fail_misfit(item);
        }
      }
    } else if (!writer_.write(result, batch())) {
      fail_misfit(result);
    }
  } catch (const std::length_error&) {
    fail_too_deep();
    replace_failed_row(false);
  }
}

void RowProcessor::write_changed_row() {
  try {
    write_row();
  } catch (const std::length_error&) {
    fail_too_deep();
    const bool was_a_change = std::ranges::any_of(
        std::span{changes_}.first(std::min(changes_.size(), context().recipe.warnings_field)),
        detail::is_container);
    make_changes_null();
    was_a_change && !batch().stops_run ? write_changed_row() : replace_failed_row(false);
  }
}

Value RowProcessor::without_dropped(Value object) {
  for (const std::string& name : context().recipe.dropped) {
    object = without_nested(arena_, object, name);
  }
  return object;
}

void RowProcessor::write_object(Value object) {
  // A table has a column for each field, even where no row has a value for it.
  const bool adds_columns = !writer_.writes_json();
  if (!changes_.empty()) {
    members_.assign(object.as_object().begin(), object.as_object().end());
    for (std::size_t field = 0; field < changes_.size(); ++field) {
      const auto found = std::ranges::find(members_, key_of(field), &Member::key);
      const bool is_there = found != members_.end();
      if (changes_[field].is_absent()) {
        members_.insert(members_.end(), adds_columns && !is_there ? 1 : 0,
                        {key_of(field), nullptr});
      } else if (!is_there) {
        members_.push_back({key_of(field), changes_[field]});
      } else {
        if (!found->value.is_null()) {
          note_overwritten(field);
        }
        found->value = change_of(field, found->value);
      }
    }
    object = Value::object(members_);
  }
  object = without_dropped(object);
  if (!writer_.write_kept_row(object, batch())) {
    fail_misfit(object);
  }
}

void RowProcessor::make_changes_null() {
  for (std::size_t field = 0; field < changes_.size(); ++field) {
    if (field != context().recipe.warnings_field) {
      changes_[field] = nullptr;
      is_unwanted_[field] = context().settings.rejects.empty() ? 1 : 0;
    }
  }
}

void RowProcessor::fail_misfit(Value value) {
  count_failure(ErrorKind::InvalidValue, [&] { return writer_.table().describe_misfit(value); });
  replace_failed_row(false);
}

void RowProcessor::fail_too_deep() {
  count_failure(ErrorKind::Limit, [&] {
    return fmt::format("the result is nested deeper than the limit of {}; --max-nesting raises it",
                       context().form.json.nesting);
  });
}

void RowProcessor::refuse_long_row() {
  refuse(ErrorKind::Limit,
         [&] { return describe_long_row(row_.empty() && is_table(context().source.format)); });
}

void RowProcessor::append_rejected(std::string& rejects) {
  if (!row_.empty()) {
    append_as_utf8(rejects, row_);
    rejects += is_table(context().source.format) ? context().source.csv.line_end.c_str() : "\n";
  }
}

void RowProcessor::replace_failed_row(bool is_unreadable) {
  if (batch().stops_run) {
    return;
  }
  const RunSettings& settings = context().settings;
  // Such a row cannot be tested, and might show what was to be dropped.
  const bool is_kept = is_unreadable && settings.keeps_rows() && settings.where.empty() &&
                       settings.drop.empty() && !row_.empty();
  if (is_kept) {
    forget_changes();
  }
  if (!is_kept || !write_unreadable_row()) {
    ++batch().tally.dropped_rows;
  }
  if (!settings.keeps_rows() && !settings.as_blobl && settings.on_error == OnFailedRow::Null) {
    writer_.write(nullptr, batch());
  }
}

}  // namespace reckon::io
