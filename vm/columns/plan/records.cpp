#include "columns/plan/records.hpp"

#include "run/constructors.hpp"

namespace reckon::detail::columns {
namespace {

using Path = std::span<const Value>;
using Within = Lowering::Within;

// A longer path is assigned by its row form, so that planning needs little stack.
constexpr std::size_t kDeepestRecordPath = 16;
constexpr Forms kBlankRoot{kNull, kAbsent};

Value child_of(Call& call) { return child(call[0], Raw::text(call[1])); }
Value array_of(Call& call) { return construct_array(call.context, call.arguments); }
Value object_of(Call& call) { return construct_object(call.context, call.arguments); }

/// The arguments are a document, a path and the value for it.
Value with_value_at(Call& call) {
  return with_path(call.context, call[0], call[1].as_array(), call[2], call.arena.new_stamp());
}

Value without_value_at(Call& call) {
  return without_path(call.context, call[0], call[1].as_array(), call.arena.new_stamp());
}

/// Runs a constructor on the rows in which no operand is an error.
Symbol constructed(Lowering& lowering, BlockForm* form, Kinds gives,
                   std::span<const Operand> operands) {
  const Rows failed = failed_rows(lowering, operands);
  const Within within{lowering, lowering.graph.others(failed)};
  std::vector<NodeId> arguments;
  arguments.reserve(operands.size());
  for (const Operand& operand : operands) {
    arguments.push_back(lowering.box(operand.symbol));
  }
  return lowering.choose(failed, Symbol::of(kError),
                         lowering.call_for_symbol({form, gives}, arguments));
}

Symbol field_in(const Record& record, std::string_view key) {
  const auto field = record.find(key);
  return field == record.fields.end() ? Symbol::of(kAbsent) : *field->symbol;
}

/// `value` is data, or absent in the rows that are to lack the field.
void set_field(Lowering& lowering, Record& record, std::string_view key, const Symbol& value) {
  const auto field = record.fields.begin() + (record.find(key) - record.fields.cbegin());
  lowering.copies += record.fields.size() / 16;
  if (field == record.fields.end()) {
    if (value.has_any(kDataForms)) {
      record.fields.push_back({key, lowering.keep(value)});
    }
  } else if (!value.has_any(kDataForms)) {
    record.fields.erase(field);
  } else {
    // A row that lacked the field gets it at its end.
    record.is_ordered &= !field->symbol->has(kAbsent) || field + 1 == record.fields.end();
    field->symbol = lowering.keep(value);
  }
}

/// Sets the field in the rows where `value` is data, and leaves it in the others.
void set_field_if_given(Lowering& lowering, Record& record, std::string_view key,
                        const Symbol& value) {
  set_field(lowering, record, key,
            lowering.choose(lowering.rows_of(value, kDataForms), lowering.only(value, kDataForms),
                            field_in(record, key)));
}

/// For the rows that are records or blank, with an empty record for a blank.
Record record_or_empty(Lowering& lowering, const Symbol& symbol) {
  const Symbol empty = lowering.of_record({});
  return *lowering
              .choose(lowering.only(symbol, kBlankRoot.with({kRecord}))[kRecord].rows,
                      lowering.only(symbol, {kRecord}), empty)
              .record;
}

/// `value` is data in all rows that come this way.
Symbol assigned(Lowering& lowering, const Symbol& document, Path path, const Symbol& value) {
  if (path.empty()) {
    return value;
  }
  const Forms own = path.size() <= kDeepestRecordPath ? kBlankRoot.with({kRecord}) : Forms{};
  Symbol result;
  if (const Rows rows = lowering.rows_of(document, own); rows != kNoRows) {
    const Within within{lowering, rows};
    const std::string_view key = path.front().as_string();
    Record record = record_or_empty(lowering, document);
    const Symbol inner = assigned(lowering, field_in(record, key), path.subspan(1), value);
    set_field(lowering, record, key, lowering.only(inner, kDataForms));
    lowering.add(result, rows,
                 lowering.choose(inner[kError].rows, Symbol::of(kError),
                                 lowering.of_record(std::move(record))));
  }
  if (const Rows rows = lowering.rows_of(document, kGoodForms.without(own)); rows != kNoRows) {
    const Within within{lowering, rows};
    const std::array arguments{lowering.box(document, kGoodForms.without(own)),
                               lowering.graph.value(Value::array(path)), lowering.box(value)};
    lowering.add(
        result, rows,
        lowering.call_for_symbol({on_block<with_value_at>, kContainerKinds | bit(Kind::Error)},
                                 arguments, Handling::SelectedRows));
  }
  return result;
}

Symbol erased(Lowering& lowering, const Symbol& document, Path path) {
  const Forms applied = path.size() <= kDeepestRecordPath ? Forms{kBoxed} : Forms{kBoxed, kRecord};
  Symbol result = document;
  if (document.has(kRecord) && !applied.has(kRecord)) {
    const Within within{lowering, document[kRecord].rows};
    const std::string_view key = path.front().as_string();
    Record record = *document.record;
    const bool was_ordered = record.is_ordered;
    set_field(lowering, record, key,
              path.size() == 1 ? Symbol::of(kAbsent)
                               : erased(lowering, field_in(record, key), path.subspan(1)));
    record.is_ordered = was_ordered;
    result.record = lowering.of_record(std::move(record)).record;
    result.cases[kRecord] = {document[kRecord].rows};
  }
  const Rows rows = lowering.rows_of(document, applied);
  if (rows == kNoRows) {
    return result;
  }
  const Within within{lowering, rows};
  const std::array arguments{lowering.box(document, applied),
                             lowering.graph.value(Value::array(path))};
  const Kinds gives = document.kinds_in(kBoxed) | bit(Kind::Object);
  return lowering.choose(rows,
                         lowering.call_for_symbol({on_block<without_value_at>, gives}, arguments,
                                                  Handling::SelectedRows),
                         lowering.only(result, kAllForms.without(applied)));
}

bool is_known_object(const Shape& shape) noexcept {
  return shape.present_kinds() == bit(Kind::Object) && !shape.is_unknown && !shape.is_map;
}

/// The arguments after the receiver, if each is a constant path of one key.
std::optional<std::vector<std::string_view>> plain_keys(std::span<const Operand> arguments) {
  std::vector<std::string_view> keys;
  for (const Operand& argument : arguments.subspan(1)) {
    const std::optional<Value>& key = argument.shape->constant;
    if (!key || !key->is_string() || key->as_string().empty() ||
        key->as_string().find_first_of(".~") != std::string_view::npos) {
      return std::nullopt;
    }
    keys.push_back(key->as_string());
  }
  return keys;
}

template <class Field>
void keep_selected(std::vector<Field>& fields, std::string_view Field::*name, Intrinsic intrinsic,
                   std::span<const std::string_view> keys) {
  std::erase_if(fields, [&](const Field& field) {
    return (std::ranges::find(keys, field.*name) == keys.end()) == (intrinsic == Intrinsic::With);
  });
}

/// Null if the two have a key that would be merged in depth, or that would gather both values.
const Shape* merged_shape(Shapes& shapes, Intrinsic intrinsic, const Shape& target,
                          const Shape& source) {
  std::vector<Shape::Field> fields = target.fields;
  for (const Shape::Field& added : source.fields) {
    const auto known = std::ranges::find(fields, added.name, &Shape::Field::name);
    if (shapes.spend(fields.size() / 16)) {
      return nullptr;
    }
    if (known == fields.end()) {
      fields.push_back(added);
    } else if (intrinsic == Intrinsic::Assign &&
               (known->shape->kinds & added.shape->kinds & bit(Kind::Object)) == 0) {
      known->shape = shapes.join(known->shape, added.shape);
    } else {
      return nullptr;
    }
  }
  return shapes.object_of(std::move(fields));
}

}  // namespace

Rows failed_rows(Lowering& lowering, std::span<const Operand> operands) {
  Rows failed = kNoRows;
  for (const Operand& operand : operands) {
    failed = lowering.graph.either(failed, lowering.rows_of(operand.symbol, {kError}));
  }
  return failed;
}

Symbol lower_child(Lowering& lowering, const Symbol& parent, std::string_view key, Kinds gives) {
  Symbol result;
  if (parent.has(kRecord)) {
    lowering.copies += parent.record->fields.size() / 16;
    lowering.add(result, parent[kRecord].rows, field_in(*parent.record, key));
  }
  if (const Case& boxed = parent[kBoxed]; parent.has(kBoxed)) {
    const Within within{lowering, boxed.rows};
    const std::array arguments{boxed.data, lowering.graph.value(key)};
    lowering.add(result, boxed.rows,
                 lowering.call_for_symbol(
                     {on_block<child_of>, (gives & kDataKinds) | bit(Kind::Absent)}, arguments));
  }
  lowering.add(result, kAbsent, lowering.rows_of(parent, kGoodForms.without({kRecord, kBoxed})));
  lowering.add(result, kError, parent[kError].rows);
  return result;
}

Symbol lower_array(Lowering& lowering, std::span<const Operand> items) {
  return constructed(lowering, on_block<array_of>, bit(Kind::Array), items);
}

Symbol lower_object(Lowering& lowering, std::span<const Operand> keys_and_values) {
  Record record;
  for (std::size_t index = 0; index < keys_and_values.size(); index += 2) {
    const std::optional<Value>& key = keys_and_values[index].shape->constant;
    if (!key || !is_text(*key) || lowering.is_too_large()) {
      return constructed(lowering, on_block<object_of>, bit(Kind::Object) | bit(Kind::Error),
                         keys_and_values);
    }
    set_field_if_given(lowering, record, key->as_string(),
                       lowering.only(keys_and_values[index + 1].symbol, kGoodForms));
  }
  return lowering.choose(failed_rows(lowering, keys_and_values), Symbol::of(kError),
                         lowering.of_record(std::move(record)));
}

Symbol lower_assignment(Lowering& lowering, const Symbol& root, Path path, const Symbol& value) {
  Symbol result = root;
  if (value.has(kDeleted)) {
    const Rows rows = lowering.rows_of(value, {kDeleted});
    const Within within{lowering, rows};
    const Symbol object =
        lowering.choose(lowering.rows_of(root, kBlankRoot), lowering.of_record({}),
                        lowering.only(root, kAllForms.without(kBlankRoot)));
    result = lowering.choose(rows, erased(lowering, object, path), result);
  }
  if (const Rows rows = lowering.rows_of(value, kDataForms); rows != kNoRows) {
    const Within within{lowering, rows};
    result = lowering.choose(rows, assigned(lowering, root, path, lowering.only(value, kDataForms)),
                             result);
  }
  return result;
}

const Shape* known_object_shape(Shapes& shapes, Intrinsic intrinsic,
                                std::span<const Operand> arguments) {
  if (arguments.empty() || !is_known_object(*arguments[0].shape)) {
    return nullptr;
  }
  if (intrinsic == Intrinsic::Merge || intrinsic == Intrinsic::Assign) {
    return is_known_object(*arguments[1].shape)
               ? merged_shape(shapes, intrinsic, *arguments[0].shape, *arguments[1].shape)
               : nullptr;
  }
  const bool selects = intrinsic == Intrinsic::With || intrinsic == Intrinsic::Without;
  const auto keys = selects ? plain_keys(arguments) : std::nullopt;
  if (!keys || shapes.spend(keys->size() * arguments[0].shape->fields.size() / 16)) {
    return nullptr;
  }
  std::vector<Shape::Field> fields = arguments[0].shape->fields;
  keep_selected(fields, &Shape::Field::name, intrinsic, *keys);
  return shapes.object_of(std::move(fields));
}

std::optional<Symbol> lower_on_record(Lowering& lowering, Intrinsic intrinsic,
                                      std::span<const Operand> arguments) {
  const Symbol& receiver = arguments[0].symbol;
  const bool merges = intrinsic == Intrinsic::Merge || intrinsic == Intrinsic::Assign;
  if (!receiver.has(kRecord) || receiver.has(kBoxed) ||
      (merges && arguments[1].symbol.has(kBoxed))) {
    return std::nullopt;
  }
  Record record = *receiver.record;
  if (!merges) {
    keep_selected(record.fields, &Record::Field::key, intrinsic, *plain_keys(arguments));
  } else if (const Symbol& source = arguments[1].symbol; source.has(kRecord)) {
    record.is_ordered &= source.record->is_ordered;
    for (const auto& [key, symbol] : source.record->fields) {
      set_field_if_given(lowering, record, key,
                         lowering.choose(source[kRecord].rows, *symbol, Symbol::of(kAbsent)));
    }
  }
  return lowering.choose(receiver[kRecord].rows, lowering.of_record(std::move(record)),
                         Symbol::of(kError));
}

}  // namespace reckon::detail::columns
