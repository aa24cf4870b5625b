#include "pipeline/table_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "reckon/internal/text.hpp"
#include "value/short_text.hpp"

namespace reckon::io {

using Shape = TableColumns::Shape;

void TableWriter::copy_cells_from(const CsvScanner& record, const CsvLayout& layout,
                                  std::span<const std::string> keys) {
  input_keys_ = keys;
  record_ = &record;
  layout_ = &layout;
  copies_runs_ = layout.syntax == style_.syntax;
  copies_numbers_ = layout.decimal_comma == style_.decimal_comma;
}

void TableWriter::append_cell_of_other_row(ByteBuffer& out, Value cell,
                                           const JsonStyle& json) const {
  const std::string_view text = detail::text_if_cell(cell).as_string();
  // The reader has spelt a fraction anew, with a point.
  if (cell.is_number() && style_.decimal_comma && text.find('.') != std::string_view::npos) {
    append_cell(out, cell, style_, json);
  } else {
    append_quoted_if_needed(out, text, style_.syntax);
  }
}

bool TableWriter::write_row(Value value, const JsonStyle& json, Batch& batch) {
  if (value.is_object() && shape_ == Shape::Objects && has_just_the_columns(value.as_object()))
      [[likely]] {
    append_row(value.as_object(), json, batch);
    return true;
  }
  if (!arrange(value)) {
    if (is_closed_) {
      return false;
    }
    batch.flush();
    if (batch.stops_run) {
      return true;
    }
    add_columns(value);
    if (!arrange(value)) {
      return false;
    }
  }
  append_row(arranged_, json, batch);
  return true;
}

bool TableWriter::has_just_the_columns(std::span<const Member> members) const {
  if (members.size() != names_.size()) {
    return false;
  }
  const std::string_view* name = names_.data();
  for (const Member& member : members) {
    if (member.key.size() != name->size() ||
        (member.key.data() != name->data() && !detail::same_text(member.key, *name))) {
      return false;
    }
    ++name;
  }
  return true;
}

/// Puts the value's parts in the order of the columns, if each has one.
bool TableWriter::arrange(Value value) {
  arranged_.assign(std::max<std::size_t>(names_.size(), 1), {});
  if (shape_ == Shape::Values || value.is_null()) {
    arranged_.front().value = shape_ == Shape::Values ? value : nullptr;
    return true;
  }
  if (shape_ == Shape::Unknown || !value.is_object()) {
    return value.is_object() && value.as_object().empty();
  }
  std::size_t column = 0;
  for (const Member& member : value.as_object()) {
    if (column >= names_.size() || !detail::same_text(names_[column], member.key)) {
      const auto found = column_of_.find(member.key);
      if (found == column_of_.end()) {
        return false;
      }
      column = found->second;
    }
    arranged_[column++].value = member.value;
  }
  return true;
}

void TableWriter::add_columns(Value value) {
  TableColumns& shared = form_.columns;
  const auto catch_up = [&] {
    shape_ = shared.shape;
    own_names_ = shared.names;
    names_.assign(own_names_.begin(), own_names_.end());
    is_closed_ = shared.is_closed;
    column_of_.clear();
    for (std::size_t column = 0; column < names_.size(); ++column) {
      column_of_[names_[column]] = column;
    }
    for (const std::string& key : input_keys_) {
      if (const auto found = column_of_.find(key); found != column_of_.end()) {
        names_[found->second] = key;
      }
    }
  };
  catch_up();
  if (shared.shape == Shape::Unknown && !value.is_object()) {
    shared.shape = Shape::Values;
    add_column("result");
  } else if (value.is_object() && shared.shape != Shape::Values && !shared.is_closed) {
    shared.shape = Shape::Objects;
    for (const Member& member : value.as_object()) {
      if (!column_of_.contains(member.key)) {
        add_column(member.key);
      }
    }
  }
  catch_up();
}

void TableWriter::add_column(std::string_view name) {
  TableColumns& shared = form_.columns;
  if (!shared.names.empty()) {
    shared.header += style_.syntax.separator;
  }
  shared.names.emplace_back(name);
  // A name that comes from the input's header is copied as its cells are, without a guard.
  if (layout_ != nullptr && !name.empty() && !is_letter(name.front()) &&
      std::ranges::count(layout_->names, name) > 0) {
    append_quoted_if_needed(shared.header, name, style_.syntax);
  } else {
    append_cell(shared.header, name, style_, {});
  }
}

void TableWriter::append_row(std::span<const Member> cells, const JsonStyle& json,
                             Batch& batch) const {
  ByteBuffer& out = batch.output;
  ByteBuffer::Undo undo{out};
  const std::size_t start = out.size();
  for (const Member *cell = cells.data(), *end = cell + cells.size(); cell != end;) {
    const Value value = cell++->value;
    if (copies_runs_ && copies(value) && detail::column_of_cell(value) < record_->size()) {
      // Cells that stand side by side in both tables are copied as one.
      const std::size_t first = detail::column_of_cell(value);
      std::size_t next = first + 1;
      for (; cell != end && copies(cell->value) && detail::column_of_cell(cell->value) == next &&
             next < record_->size();
           ++cell) {
        ++next;
      }
      out.append_from_buffer(record_->cells(first, next - 1));
    } else {
      append_value(out, value, json);
    }
    out += style_.syntax.separator;
  }
  out.resize(out.size() - 1);
  if (cells.size() == 1 && trim(out.view().substr(start)).empty()) {
    out.resize(start);
  }
  end_table_row(out, start, style_);
  undo.keep();
  batch.fewest_cells = std::min(batch.fewest_cells, cells.size());
}

std::string TableWriter::describe_misfit(Value value) const {
  if (value.is_object()) {
    for (const Member& member : value.as_object()) {
      if (!column_of_.contains(member.key)) {
        return fmt::format(
            "the field {} has no column, since the header was written before any row had it; with "
            "-o FILE, a column may appear in any row",
            quote(member.key));
      }
    }
  }
  return fmt::format("a row of this table must be an object, as the first was, not {}",
                     kind_name(value.kind()));
}

}  // namespace reckon::io
