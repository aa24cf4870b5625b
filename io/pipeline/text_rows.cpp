#include "pipeline/text_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "bytes/encoding.hpp"
#include "formats/json_cutter.hpp"
#include "pipeline/json_editor.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

/// Calls `visit` with each line that is not blank and its number, until `should_stop`. Returns the
/// number of lines.
template <class Stop, class Visit>
std::size_t for_each_line(std::string_view text, char line_end, bool skips_blanks, Stop should_stop,
                          Visit visit) {
  std::size_t number = 0;
  for (; !text.empty() && !should_stop(); ++number) {
    std::string_view line = text.substr(0, text.find(line_end));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line.remove_suffix(line.ends_with('\r') ? 1 : 0);
    // Files that were joined with cat have their marks in the middle.
    line.remove_prefix(line.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
    if (!skips_blanks || !trim(line).empty()) {
      visit(line, number);
    }
  }
  return number;
}

class LineRows final : public RowProcessor {
 public:
  LineRows(const RowContext& context, Evaluators& evaluators)
      : RowProcessor(context, evaluators, wire_steps(context.recipe)) {}

 private:
  std::size_t process_rows(const Block& block) override {
    const bool is_blobl = context().settings.as_blobl;
    return for_each_line(
        is_blobl ? block.bytes.view() : decode(block), context().source.line_end, !is_blobl,
        [&] { return should_stop(); },
        [&](std::string_view line, std::size_t number) {
          if (begin_row(line, number)) {
            if (is_blobl) {
              give_row_as_content();
            }
            const Value whole = is_blobl ? Value::bytes(line) : Value{line};
            slots_.clear();
            for (const Input& input : context().recipe.inputs) {
              slots_.push_back(input.path.empty() ? whole : Value::absent());
            }
            deliver(slots_);
          }
        });
  }

  /// A line becomes an object, unless it goes out as a line or a JSON string.
  void write_row() override {
    if (writer().format() == FileFormat::Lines) {
      output() += row();
      output() += '\n';
    } else if (changes().empty() && writer().writes_json()) {
      writer().write_kept_row(row(), batch());
    } else {
      const std::array<Member, 1> line{{{"line", row()}}};
      write_object(Value::object(line));
    }
  }

  std::vector<Value> slots_;
};

class JsonRows final : public RowProcessor {
 public:
  JsonRows(const RowContext& context, Evaluators& evaluators)
      : RowProcessor(context, evaluators, wire_steps(context.recipe)),
        is_array_(context.source.format == FileFormat::Json),
        is_blobl_(context.settings.as_blobl),
        passes_text_(is_blobl_ ||
                     (context.recipe.steps.size() == 1 && context.recipe.reads_content())),
        editor_(context.recipe),
        edits_text_(writer().writes_json() && editor_.can_do_recipe()),
        scanner_(context.recipe.inputs,
                 context.settings.keeps_rows() && !edits_text_ && !context.recipe.filters,
                 editor_.keys(), context.settings.options.limits),
        document_scanner_({}, true, {}, context.settings.options.limits),
        parser_(context.settings.options.limits),
        unseen_slots_(context.recipe.expected_slots) {
    if (!passes_text_ && scanner_.builds_document()) {
      writer().copy_members_from(scanner_);
    }
  }

 private:
  std::size_t process_rows(const Block& block) override {
    is_all_utf8_ = is_blobl_ || is_utf8(block.bytes.view());
    if (is_array_) {
      process_items(block);
      return 0;  // Their lines are counted from the start of the file.
    }
    return for_each_line(
        block.bytes.view(), context().source.line_end, !is_blobl_, [&] { return should_stop(); },
        [&](std::string_view line, std::size_t number) {
          if (begin_row(line, number)) {
            read_row();
          }
        });
  }

  void process_items(const Block& block) {
    for (const JsonRow& found : block.json_rows) {
      if (should_stop()) {
        return;
      }
      if (!begin_row(trim(block.bytes.view().substr(found.offset, found.size)), found.line)) {
        continue;
      }
      if (found.fault == JsonRow::Fault::None) {
        read_row();
      } else if (found.fault == JsonRow::Fault::TooLong) {
        refuse_long_row();
      } else {
        refuse(ErrorKind::InvalidInput, [&] { return describe_fault(found.fault); });
      }
    }
  }

  std::string describe_fault(JsonRow::Fault fault) const {
    switch (fault) {
      case JsonRow::Fault::OpenArray:
        return "invalid JSON: the array that starts here is never closed";
      case JsonRow::Fault::OpenDocument:
        return "invalid JSON: the document that starts here is never closed";
      case JsonRow::Fault::NoRows:
        return fmt::format("--rows-at finds no array at {} in the document that starts here",
                           quote(context().source.rows_at));
      default:
        return "invalid JSON: a comma with no item beside it";
    }
  }

  void read_row() {
    if (is_blobl_) {
      give_row_as_content();
      deliver_without_slots();
      return;
    }
    if (!(is_all_utf8_ || is_utf8(row())) || !scanner_.scan(row())) [[unlikely]] {
      refuse_invalid_row();
      return;
    }
    if (!unseen_slots_.empty()) [[unlikely]] {
      note_seen_slots();
    }
    passes_text_ && !batch().observe ? deliver_without_slots() : deliver(scanner_.slots());
  }

  [[gnu::noinline]] void refuse_invalid_row() {
    // The parser accepts the row only if it was the scanner that ran out of memory.
    const Diagnostic error = parser_.parse(row()).is_error()
                                 ? parser_.error()
                                 : Diagnostic{.kind = ErrorKind::Limit,
                                              .message = detail::limit_message(
                                                  detail::Limit::MemoryBytes,
                                                  context().settings.options.limits.memory_bytes)};
    refuse(error.kind, [&] { return error.summary() + explain(error); });
  }

  [[gnu::noinline]] void note_seen_slots() {
    std::erase_if(unseen_slots_, [&](std::size_t slot) {
      const bool is_seen = !scanner_.slots()[slot].is_absent();
      batch().seen_slots.insert(batch().seen_slots.end(), is_seen ? 1 : 0, slot);
      return is_seen;
    });
    if (!std::exchange(has_read_a_row_, true) && !unseen_slots_.empty()) {
      const Value first = document();
      std::vector<std::string>& keys = batch().first_keys.emplace();
      for (const Member& member :
           first.is_object() ? first.as_object() : std::span<const Member>{}) {
        keys.emplace_back(member.key);
      }
    }
  }

  Value evaluate_by_other_means(Evaluator& evaluator) override {
    const auto is_invalid_input = [&](Value result) {
      return result.is_error() && evaluator.error_kind() == ErrorKind::InvalidInput;
    };
    const Value result = evaluator.evaluate_json(row());
    if (!is_blobl_ || !is_invalid_input(result)) {
      return result;
    }
    // The Go engine parses a line only when the mapping reads it, and `catch` sees that fail.
    unreadable_inputs_.assign(context().recipe.inputs.size(), result);
    const Value second = evaluator.evaluate(unreadable_inputs_);
    // Only the parser's own error says where the damage is.
    return is_invalid_input(second) ? evaluator.evaluate_json(row()) : second;
  }

  /// The row, which the scanner has accepted. An error if all of it passes the limit on memory.
  Value document() {
    if (scanner_.builds_document()) {
      return scanner_.document();
    }
    return document_scanner_.scan(row()) ? document_scanner_.document() : parser_.parse(row());
  }

  void write_row() override {
    if (is_blobl_) {
      write_as_blobl();
      return;
    }
    const bool only_filters = changes().empty() && context().recipe.dropped.empty();
    const std::string_view json = trim(row());
    if (only_filters && writer().writes_json()) {
      writer().begin_row(batch());
      is_array_&& scanner_.has_spaces() ? append_on_one_line(output(), row()) : output() += row();
      writer().end_row(batch());
    } else if (json.starts_with('{') && can_edit_text()) {
      write_edited(json);
    } else if (const Value whole = document(); whole.is_object()) {
      write_object(whole);
    } else if (whole.is_error()) {
      refuse_invalid_row();
    } else if (!only_filters) {
      refuse(ErrorKind::Type, [&] {
        return fmt::format("{} needs a row that is an object, but this one's type is {}",
                           changes().empty() ? "--drop" : context().settings.set_flag,
                           kind_name(whole.kind()));
      });
    } else if (!writer().write_kept_row(whole, batch())) {
      fail_misfit(whole);
    }
  }

  bool can_edit_text() const {
    const std::size_t warnings = context().recipe.warnings_field;
    return edits_text_ && !scanner_.has_escaped_watched_key() &&
           (warnings == kNoField || changes()[warnings].is_absent());
  }

  void write_edited(std::string_view json) {
    // An item of an array is put together first, since its comma cannot be taken back.
    const bool is_direct =
        !is_array_ && writer().format() == FileFormat::JsonLines && !scanner_.has_spaces();
    edited_.clear();
    ByteBuffer& out = is_direct ? output() : edited_;
    ByteBuffer::Undo undo{out};
    const bool is_rewritten = editor_.append_edited(out, json, scanner_, changes(), writer());
    undo.keep();
    for (const JsonScanner::Place& place : scanner_.watched()) {
      if (place.note < changes().size() && *place.value != 'n') {
        note_overwritten(place.note);
      }
    }
    if (!is_direct) {
      writer().begin_row(batch());
      (is_array_ || is_rewritten) && scanner_.has_spaces()
          ? append_on_one_line(output(), edited_.view())
          : output() += edited_.view();
    }
    writer().end_row(batch());
  }

  /// A mapping that assigns nothing prints its input, but only results are printed bare.
  void write_as_blobl() {
    const Value whole = parser_.parse(row());
    if (whole.is_string()) {
      writer().append_json(output(), whole);
      output() += '\n';
    } else {
      writer().write_kept_row(whole.is_error() ? row() : whole, batch());
    }
  }

  bool write_unreadable_row() override {
    if (!writer().writes_json()) {
      return false;
    }
    std::string text;
    append_as_utf8(text, row());
    writer().begin_row(batch());
    output() += text;
    writer().end_row(batch());
    return true;
  }

  std::string explain(const Diagnostic& error) override {
    if (error.kind != ErrorKind::InvalidInput) {
      return {};
    }
    if (is_utf8(row())) {
      return is_array_ ? " (counting from the start of the row)" : "";
    }
    return "; if the file is in another encoding, --encoding names it";
  }

  bool is_array_;
  bool is_blobl_;
  bool passes_text_;
  JsonEditor editor_;
  bool edits_text_;
  JsonScanner scanner_;
  JsonScanner document_scanner_;
  JsonParser parser_;
  bool is_all_utf8_ = true;
  std::vector<std::size_t> unseen_slots_;
  bool has_read_a_row_ = false;
  ByteBuffer edited_;
  std::vector<Value> unreadable_inputs_;
};

}  // namespace

std::unique_ptr<BlockProcessor> make_text_rows(const RowContext& context, Evaluators& evaluators) {
  if (context.source.format == FileFormat::Lines) {
    return std::make_unique<LineRows>(context, evaluators);
  }
  return std::make_unique<JsonRows>(context, evaluators);
}

}  // namespace reckon::io
