#include "support/agreement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "columns/result/column_data.hpp"

namespace reckon::test {
namespace {

bool is_blank(Value value) { return value.is_null() || value.is_absent() || value.is_deleted(); }

/// A column may turn integers into floats, and gives a field that only other rows have as null.
bool holds(Value held, Value wanted) {
  if (is_blank(wanted) || wanted.is_error()) {
    return held.is_null();
  }
  if (held.kind() == Kind::Double && wanted.is_number()) {
    const double real = wanted.as_double();
    return std::isnan(real) ? std::isnan(held.as_double())
                            : std::bit_cast<std::uint64_t>(real) ==
                                  std::bit_cast<std::uint64_t>(held.as_double());
  }
  if (held.is_array() && wanted.is_array()) {
    return std::equal(held.as_array().begin(), held.as_array().end(), wanted.as_array().begin(),
                      wanted.as_array().end(), holds);
  }
  if (held.is_object() && wanted.is_object()) {
    const auto agrees = [&](const Member& member) {
      return holds(held.find(member.key), wanted.find(member.key));
    };
    return std::all_of(held.as_object().begin(), held.as_object().end(), agrees) &&
           std::all_of(wanted.as_object().begin(), wanted.as_object().end(), agrees);
  }
  if (held.kind() == Kind::Timestamp &&
      wanted.kind() == Kind::Timestamp) {  // A column has one zone.
    return held.as_timestamp().seconds == wanted.as_timestamp().seconds &&
           held.as_timestamp().nanoseconds == wanted.as_timestamp().nanoseconds;
  }
  // Arrow's strings are UTF-8, so a bad byte has become U+FFFD, as it does through JSON.
  JsonParser parser;
  const std::string text = to_json(wanted);
  return held.kind() == wanted.kind() &&
         to_json(held) == (wanted.is_string() ? to_json(parser.parse(text)) : text);
}

void note_types(Value value, const std::string& path,
                std::map<std::string, std::set<std::string_view>>& types) {
  if (!is_blank(value) && !value.is_error()) {
    types[path].insert(kind_name(value.kind()));
  }
  for (const Value item : value.is_array() ? value.as_array() : std::span<const Value>{}) {
    note_types(item, path + "[]", types);
  }
  for (const Member& member : value.is_object() ? value.as_object() : std::span<const Member>{}) {
    note_types(member.value, path + "." + std::string{member.key}, types);
  }
}

bool mixes_types(Evaluator& evaluator, std::span<const Value> rows) {
  std::map<std::string, std::set<std::string_view>> types;
  for (const Value row : rows) {
    note_types(evaluator.evaluate_document(row), "", types);
  }
  return std::any_of(types.begin(), types.end(),
                     [](const auto& entry) { return entry.second.size() > 1; });
}

std::string summaries(const std::vector<Warning>& warnings) {
  std::string text;
  for (const Warning& warning : warnings) {
    text += warning.diagnostic.summary() + "\n";
  }
  return text;
}

/// Whether it holds a timestamp that 64 bits of nanoseconds do not reach.
bool has_far_time(Value value) {
  constexpr std::int64_t kLastWholeSecond = INT64_MAX / 1'000'000'000 - 1;
  if (value.is_array()) {
    return std::ranges::any_of(value.as_array(), has_far_time);
  }
  if (value.is_object()) {
    return std::ranges::any_of(value.as_object(), has_far_time, &Member::value);
  }
  return value.kind() == Kind::Timestamp &&
         std::abs(value.as_timestamp().seconds) > kLastWholeSecond;
}

}  // namespace

std::size_t rerun_count(const Column& column) { return detail::ColumnData::of(column).rerun_count; }

std::string disagreement(const Program& program, const Table& table, std::span<const Value> rows,
                         std::size_t threads, std::size_t* reruns) {
  // Rows past the limit take another way, so both are compared.
  constexpr std::size_t kMessages = 5;
  Evaluator reference{program};
  ColumnEvaluator evaluator{program};
  std::optional<Column> column;
  try {
    column = evaluator.evaluate(
        table, {.on_error = OnError::Null, .threads = threads, .message_limit = kMessages});
  } catch (const TypeError& error) {
    return mixes_types(reference, rows) ? "" : std::string{"refused: "} + error.what();
  }
  if (reruns != nullptr) {
    *reruns += rerun_count(*column);
  }
  if (column->size() != rows.size()) {
    return "the column has " + std::to_string(column->size()) + " rows";
  }
  const std::vector<std::size_t> failed_rows = column->failed_rows();
  std::vector<std::size_t> failed;
  std::vector<std::size_t> warned;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Value wanted = reference.evaluate_document(rows[row]);
    const auto differs = [&](const std::string& what) {
      return "row " + std::to_string(row) + " " + to_json(rows[row]) + " should give " +
             (wanted.is_error() ? reference.error().summary() : to_json(wanted)) + ", not " + what;
    };
    // The type of computed timestamps cannot hold these, and says so.
    if (has_far_time(wanted) && std::ranges::binary_search(failed_rows, row) &&
        (failed.size() >= kMessages ||
         column->error(row)->message.starts_with("the result's type timestamp cannot hold"))) {
      failed.push_back(row);
      continue;
    }
    if (!holds(column->at(row), wanted)) {
      return differs(column->type() + " " + to_json(column->at(row)));
    }
    const std::optional<Diagnostic> error = column->error(row);
    const bool has_error = wanted.is_error() && failed.size() < kMessages;
    if ((error ? error->summary() : "") != (has_error ? reference.error().summary() : "")) {
      return differs("the error: " + (error ? error->summary() : "none"));
    }
    if (summaries(column->warnings(row)) !=
        (warned.size() < kMessages ? summaries(reference.warnings()) : "")) {
      return differs("the warnings: " + summaries(column->warnings(row)));
    }
    failed.resize(failed.size() + (wanted.is_error() ? 1 : 0), row);
    warned.resize(warned.size() + (reference.warning_count() > 0 ? 1 : 0), row);
  }
  if (failed_rows != failed || column->warned_rows() != warned) {
    return "other rows fail or warn";
  }
  // An integer that overflows may widen a promised type. Nothing else may change it.
  const std::string type = column->type();
  const std::string promised = evaluator.result_type(table).value_or(type);
  const bool has_widened =
      promised.find("int64") != std::string::npos &&
      (type.find("float64") != std::string::npos || type.find("uint64") != std::string::npos);
  return type == promised || has_widened ? "" : "the type is " + type + ", not " + promised;
}

}  // namespace reckon::test
