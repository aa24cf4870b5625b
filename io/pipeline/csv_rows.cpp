#include "pipeline/csv_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "formats/csv_cells.hpp"
#include "pipeline/csv_doubts.hpp"
#include "reckon/internal/dialect.hpp"
#include "reckon/internal/text.hpp"
#include "value/containers.hpp"

namespace reckon::io {
namespace {

Wiring wire_columns(const Recipe& recipe, const CsvPlan& plan) {
  return wire_steps(recipe, [&](std::size_t slot, std::size_t field) {
    return plan.slot_columns[slot] != kNoColumn &&
           plan.slot_columns[slot] == plan.field_columns[field];
  });
}

class CsvRows final : public RowProcessor {
 public:
  CsvRows(const RowContext& context, const CsvPlan& plan, Evaluators& evaluators)
      : RowProcessor(context, evaluators, wire_columns(context.recipe, plan)),
        plan_(plan),
        layout_(context.source.csv),
        style_(context.form.csv),
        keeps_table_(context.form.keeps_table(context.source)),
        reads_all_(context.recipe.reads_whole_row()),
        scanner_(layout_.syntax),
        slots_(context.recipe.read_inputs, Value::absent()) {
    const CellOptions options{
        layout_.syntax.quoting,
        detail::traits_of(context.settings.options.dialect).takes_cells_as_text,
        layout_.decimal_comma, context.settings.read.null_cells};
    readers_.reserve(layout_.names.size());
    for (std::size_t column = 0; column < layout_.names.size(); ++column) {
      readers_.emplace_back(column, layout_.styles[column], options);
      cells_.push_back({plan.keys[column], nullptr});
      has_unnamed_columns_ |= trim(layout_.names[column]).empty();
    }
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const std::size_t column = plan.slot_columns[slot];
      if (context.recipe.inputs[slot].path.empty()) {
        whole_row_slot_ = &slots_[slot];
      } else if (column != kNoColumn) {
        fields_.push_back({&slots_[slot], column});
        used_columns_.push_back(column);
      }
    }
    std::ranges::sort(used_columns_);
    used_columns_.erase(std::unique(used_columns_.begin(), used_columns_.end()),
                        used_columns_.end());
    scanner_.use_marks();
    writer().table().copy_cells_from(scanner_, layout_, plan.keys);
  }

 private:
  struct Field {
    Value* slot;
    std::size_t column;
  };

  std::size_t process_rows(const Block& block) override {
    scanner_.reset(decode(block));
    bool has_row = false;
    while (!should_stop() && scanner_.next()) {
      if (scanner_.is_blank()) [[unlikely]] {
        continue;
      }
      if (layout_.is_comment(scanner_)) [[unlikely]] {
        keep_comment();
      } else if (begin_row(scanner_.text(), scanner_.line()) && check_shape() && read_slots()) {
        deliver(slots_);
        has_row = true;
      }
    }
    if (has_row && !context().recipe.filters && !has_failed() &&
        looks_like_totals(row(), layout_.syntax)) {
      batch().notice_if_last = {Report::Kind::Notice, line(), 0,
                                "the last row is read like the others, but looks like their "
                                "totals; --where can leave it out"};
    }
    return scanner_.lines_read();
  }

  /// As with the lines above the header, a saved file keeps them and a pipe gets the bare table.
  void keep_comment() {
    if (keeps_table_ && context().form.is_saved) {
      output() += scanner_.text();
      output() += style_.line_end;
    }
  }

  bool check_shape() {
    if (scanner_.has_quotes() || row().starts_with('#')) [[unlikely]] {
      question_syntax();
    }
    if (scanner_.has_open_quote()) [[unlikely]] {
      refuse(ErrorKind::InvalidInput,
             [&] { return fmt::format("unclosed quote in cell {}", scanner_.size()); });
      return false;
    }
    if (!layout_.fits(scanner_)) [[unlikely]] {
      refuse(ErrorKind::InvalidInput, [&] {
        return fmt::format("ragged row: it has {}, but the {} has {}",
                           count_of(scanner_.size(), "cell"),
                           layout_.header.empty() ? "first row" : "header", layout_.header_cells);
      });
      return false;
    }
    return true;
  }

  void question_syntax() {
    if (row().starts_with('#') && (layout_.has_comments_above || row().starts_with("# ")) &&
        !context().settings.read.skip_lines) {
      notice("comment", [] {
        return "this line is read as a row, since it fits the table; with --comments it is a "
               "comment";
      });
    }
    if (!scanner_.has_quotes() || context().settings.read.quoting) {
      return;
    }
    if (scanner_.lines_read() > scanner_.line() + 1 && seems_to_swallow_rows(scanner_, layout_)) {
      notice("swallowed", [&] {
        return fmt::format(
            "a quoted cell here spans {}, which look like rows; if the quote is part of the text, "
            "give "
            "--no-quotes, and else --quotes doubled",
            count_of(scanner_.lines_read() - scanner_.line(), "line"));
      });
    }
    if (layout_.syntax.quoting == Quoting::Doubled && row().find('\\') != std::string_view::npos) {
      for (std::size_t column = 0; column < scanner_.size(); ++column) {
        if (has_backslash_quote(scanner_[column])) {
          notice("backslash", [] {
            return "a backslash seems to escape a quote here, but is read as text; --quotes "
                   "backslash changes that";
          });
        }
      }
    }
  }

  /// False if the cell is in doubt.
  [[gnu::always_inline]] bool read_cell(std::size_t column) {
    const Value value = readers_[column].read(scanner_.cell_or_empty(column));
    cells_[column].value = value;
    return !value.is_absent();
  }

  bool read_all_cells() {
    bool is_certain = true;
    if (scanner_.size() != cells_.size()) [[unlikely]] {
      for (std::size_t column = 0; column < cells_.size(); ++column) {
        is_certain &= read_cell(column);
      }
      return is_certain;
    }
    CellReader* reader = readers_.data();
    Member* member = cells_.data();
    scanner_.for_each_cell([&](std::string_view cell) __attribute__((always_inline)) {
      const Value value = reader++->read(cell);
      member++->value = value;
      is_certain &= !value.is_absent();
    });
    return is_certain;
  }

  bool read_slots() {
    bool is_certain = true;
    if (reads_all_) {
      is_certain = read_all_cells();
    } else {
      for (const std::size_t column : used_columns_) {
        is_certain &= read_cell(column);
      }
    }
    if (!is_certain && !settle_doubts()) [[unlikely]] {
      return false;
    }
    fill_slots();
    return true;
  }

  void fill_slots() {
    for (const Field& field : fields_) {
      *field.slot = detail::Raw::copy_just_stored(cells_[field.column].value);
    }
    if (whole_row_slot_ != nullptr) {
      *whole_row_slot_ = whole_row();
    }
  }

  Value whole_row() {
    if (!has_unnamed_columns_) {
      return Value::object(cells_);
    }
    named_cells_.clear();
    for (std::size_t column = 0; column < cells_.size(); ++column) {
      if (!cells_[column].value.is_null() || !trim(layout_.names[column]).empty()) {
        named_cells_.push_back(cells_[column]);
      }
    }
    return Value::object(named_cells_);
  }

  void find_doubtful_columns() {
    doubtful_.clear();
    for (std::size_t column = 0; column < cells_.size(); ++column) {
      if (cells_[column].value.is_absent()) {
        doubtful_.push_back(column);
      }
    }
  }

  /// Reads the doubtful cells, those with the doubt `rivalled` in their second way.
  void read_doubtful(CellDoubt rivalled) {
    for (const std::size_t column : doubtful_) {
      CellReader& reader = readers_[column];
      cells_[column].value = reader.read_doubtful(scanner_[column], reader.doubt() == rivalled);
    }
  }

  /// A cell that is only copied, or compared as text, gives the same result in either reading.
  bool result_depends_on(CellDoubt doubt) {
    read_doubtful(doubt);
    fill_slots();
    const std::optional<std::string> rival = rehearse(slots_);
    read_doubtful(CellDoubt::None);
    fill_slots();
    return !rival || rival != rehearse(slots_);
  }

  /// False if the row has failed.
  [[gnu::noinline]] bool settle_doubts() {
    find_doubtful_columns();
    // A column that is read by name is the likelier cause.
    std::ranges::sort(doubtful_, {}, [&](std::size_t column) {
      return std::pair{!std::ranges::binary_search(used_columns_, column), column};
    });
    const auto first_with = [&](CellDoubt doubt) {
      return std::ranges::find_if(
          doubtful_, [&](std::size_t column) { return readers_[column].doubt() == doubt; });
    };
    if (const auto column = first_with(CellDoubt::Ambiguous);
        column != doubtful_.end() && result_depends_on(CellDoubt::Ambiguous)) {
      refuse(ErrorKind::InvalidValue, [&] { return describe_cell_doubt(*column); });
      return false;
    }
    const bool guess_counts =
        first_with(CellDoubt::Guessed) != doubtful_.end() && result_depends_on(CellDoubt::Guessed);
    read_doubtful(CellDoubt::None);
    point_out_doubts(guess_counts);
    return true;
  }

  void point_out_doubts(bool guess_counts) {
    const bool writes_table = is_table(writer().format());
    for (const std::size_t column : doubtful_) {
      const CellDoubt doubt = readers_[column].doubt();
      if (doubt == CellDoubt::Ambiguous || (doubt == CellDoubt::Guessed && !guess_counts)) {
        continue;
      }
      const bool is_harmless =
          (doubt == CellDoubt::LateCode && writes_table) ||
          (doubt == CellDoubt::LateComma && (!writes_table || context().settings.write.decimal));
      if (!is_harmless) {
        notice(fmt::format("cell {} {}", column, static_cast<int>(doubt)),
               [&] { return describe_cell_doubt(column); });
      }
      readers_[column].stop_raising(doubt);
    }
  }

  std::string_view text_of(std::size_t column) {
    return trim(unquote(scanner_.cell_or_empty(column), layout_.syntax.quoting, scratch_));
  }

  std::string describe_cell_doubt(std::size_t column) {
    return describe_doubt(readers_[column].doubt(), text_of(column), plan_.keys[column],
                          layout_.styles[column]);
  }

  std::string explain(const Diagnostic& error) override {
    std::string text;
    for (const auto& [slot, column] : fields_) {
      const std::string& name =
          context().recipe.inputs[static_cast<std::size_t>(slot - slots_.data())].name;
      if (slot->is_string() && std::ranges::count(error.fields, name) > 0) {
        text += explain_text_cell(text_of(column), plan_.keys[column], layout_.styles[column]);
      }
    }
    return text;
  }

  std::string_view key_of(std::size_t field) const override {
    const std::size_t column = plan_.field_columns[field];
    return column != kNoColumn ? plan_.keys[column] : context().recipe.fields[field];
  }

  Value without_dropped(Value object) override {
    for (const std::string& key : plan_.dropped_keys) {
      object = detail::without_member(arena(), object, key);
    }
    return object;
  }

  void write_row() override {
    if (keeps_table_) [[likely]] {
      write_cells();
      return;
    }
    // A change may point into a reader, but reading the same cell again leaves that as it is.
    if (!read_all_cells()) {
      find_doubtful_columns();
      read_doubtful(CellDoubt::None);
      for (const std::size_t column : doubtful_) {
        if (readers_[column].doubt() == CellDoubt::Ambiguous) {
          cells_[column].value = arena().copy(text_of(column));
        }
      }
      point_out_doubts(true);
    }
    write_object(whole_row());
  }

  void write_cells() {
    ByteBuffer& out = output();
    ByteBuffer::Undo undo{out};
    const std::size_t start = out.size();
    for (const CsvPlan::Piece& piece : plan_.pieces) {
      if (piece.field != kNoField && !changes()[piece.field].is_absent()) {
        write_change(piece, out);
      } else if (piece.first != kNoColumn) {
        copy_cells(piece.first, piece.last, out);
      }
      out += style_.syntax.separator;
    }
    // A ragged row's extra cells go last, so that none is taken for a result.
    if (scanner_.size() > cells_.size()) [[unlikely]] {
      copy_cells(cells_.size(), scanner_.size() - 1, out);
    } else {
      out.resize(std::max(start + 1, out.size()) - 1);
    }
    end_table_row(out, start, style_);
    undo.keep();
  }

  void write_change(const CsvPlan::Piece& piece, ByteBuffer& out) {
    Value change = changes()[piece.field];
    if (!scanner_.cell_or_empty(piece.first).empty()) {
      note_overwritten(piece.field);
      change = piece.field == context().recipe.warnings_field
                   ? change_of(piece.field, read_warnings(piece.first))
                   : change;
    }
    writer().table().append_value(out, change, context().form.json);
  }

  void copy_cells(std::size_t first, std::size_t last, ByteBuffer& out) const {
    if (last < scanner_.size() && layout_.syntax == style_.syntax) [[likely]] {
      out.append_from_buffer(scanner_.cells(first, last));
      return;
    }
    for (std::size_t column = first; column <= last; ++column) {
      copy_cell(out, scanner_.cell_or_empty(column), layout_.syntax, style_.syntax);
      if (column < last) {
        out += style_.syntax.separator;
      }
    }
  }

  Value read_warnings(std::size_t column) {
    const std::string_view text = text_of(column);
    if (text.empty()) {
      return nullptr;
    }
    const Value list = warnings_parser_.parse(text);
    return list.is_array() ? list : text;
  }

  bool write_unreadable_row() override {
    if (keeps_table_ && scanner_.has_open_quote()) {
      output() += row();
      output() += style_.line_end;
      return true;
    }
    // In a ragged row, a field's place may hold some other column's cell.
    const bool is_ragged = scanner_.size() != cells_.size();
    if (!keeps_table_ && (scanner_.has_open_quote() || is_ragged)) {
      return false;
    }
    if (!is_ragged) {
      make_changes_null();
    }
    write_row();
    return true;
  }

  const CsvPlan& plan_;
  const CsvLayout& layout_;
  const CsvStyle style_;
  bool keeps_table_;
  bool reads_all_;
  bool has_unnamed_columns_ = false;
  CsvScanner scanner_;
  std::vector<CellReader> readers_;
  std::vector<Member> cells_;  // For each column. Only those that are read are up to date.
  std::vector<Member> named_cells_;
  std::vector<Value> slots_;
  std::vector<Field> fields_;
  Value* whole_row_slot_ = nullptr;
  std::vector<std::size_t> used_columns_;
  std::vector<std::size_t> doubtful_;
  std::string scratch_;
  JsonParser warnings_parser_;
};

}  // namespace

std::unique_ptr<BlockProcessor> make_csv_rows(const RowContext& context, const CsvPlan& plan,
                                              Evaluators& evaluators) {
  return std::make_unique<CsvRows>(context, plan, evaluators);
}

}  // namespace reckon::io
