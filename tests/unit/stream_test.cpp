// Streams, through the C++ and C interfaces.
#include <doctest/doctest.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <deque>

#include "reckon/reckon.h"
#include "support/arrow_data.hpp"

namespace reckon::test {
namespace {

/// Batches whose rows are `this`. It counts those that a consumer has taken, and those it holds.
class Source {
 public:
  /// Each batch is a JSON array. After the last, the stream ends with `last_status`.
  Source(const char* format, std::initializer_list<const char*> batches, int last_status = 0)
      : no_rows_({"", format}, "[]"), last_status_(last_status) {
    for (const char* json : batches) {
      batches_.emplace_back(ArrowType{"", format}, json);
    }
  }

  ArrowArrayStream stream{
      .get_schema =
          [](ArrowArrayStream* self, ArrowSchema* out) {
            *out = *of(self).no_rows_.schema;
            return 0;
          },
      .get_next = [](ArrowArrayStream* self, ArrowArray* out) { return of(self).next(*out); },
      .get_last_error = [](ArrowArrayStream*) { return "the disk is gone"; },
      .release =
          [](ArrowArrayStream* self) {
            ++of(self).releases;
            self->release = nullptr;
          },
      .private_data = this};
  std::size_t taken = 0;
  int held = 0;
  int most_held = 0;
  int releases = 0;

 private:
  static Source& of(auto* arrow) { return *static_cast<Source*>(arrow->private_data); }

  int next(ArrowArray& out) {
    out = {};
    if (taken == batches_.size()) {
      return last_status_;
    }
    out = *batches_[taken++].array;
    out.private_data = this;
    out.release = [](ArrowArray* self) {
      --static_cast<Source*>(self->private_data)->held;
      self->release = nullptr;
    };
    most_held = std::max(most_held, ++held);
    return 0;
  }

  ArrowData no_rows_;
  std::deque<ArrowData> batches_;
  int last_status_;
};

ColumnStream results_of(std::string_view program, Source& source,
                        const ColumnOptions& options = {}) {
  return evaluate_stream(ColumnEvaluator{compile(program)}, source.stream, options);
}

std::string next_of(ColumnStream& results) {
  const std::optional<Column> column = results.next();
  return column ? column->type() + " " + json_of(*column) : "end";
}

using Rows = std::vector<std::size_t>;

}  // namespace

TEST_CASE("a stream of results reads a batch only when it is asked for one") {
  Source source{"l", {"[1,2]", "[]", "[3]"}};
  {
    ColumnStream results = results_of("this * 2", source);
    CHECK_EQ(results.type(), "int64");
    CHECK_EQ(source.taken, 0);
    CHECK_EQ(next_of(results), "int64 [2,4]");
    CHECK_EQ(source.taken, 1);
    CHECK_EQ(source.held, 0);
    CHECK_EQ(next_of(results), "int64 []");
    CHECK_EQ(next_of(results), "int64 [6]");
    CHECK_EQ(next_of(results), "end");
    CHECK_EQ(next_of(results), "end");
  }
  CHECK((source.stream.release == nullptr));
  CHECK_EQ(source.releases, 1);
}

TEST_CASE("the first results settle a stream's type if the schema does not") {
  Source source{"u", {R"(["null"])", R"(["1.5"])", R"(["2", "[]"])"}};
  ColumnStream results = results_of("this.parse_json()", source, {.on_error = OnError::Null});
  CHECK_EQ(results.type(), "float64");
  CHECK_EQ(next_of(results), "float64 [null]");
  CHECK_EQ(next_of(results), "float64 [1.5]");
  const Column last = results.next().value();
  CHECK_EQ(json_of(last), "[2,null]");
  CHECK_EQ(last.failed_rows(), Rows{3});
  CHECK(last.error(3).has_value());
}

TEST_CASE("a stream does not go on after a failure") {
  Source source{"l", {"[1,2]", "[4,0]", "[5]"}};
  ColumnStream results = results_of("4 / this", source);
  CHECK_EQ(next_of(results), "float64 [4,2]");
  for (int attempt = 0; attempt < 2; ++attempt) {
    CHECK_THROWS_WITH_AS(results.next(), doctest::Contains{"row 3: "}, RowError);
  }
  CHECK_EQ(source.held, 0);

  Source broken{"l", {}, EIO};
  CHECK_THROWS_WITH(results_of("this", broken).next(),
                    "cannot read the Arrow stream: the disk is gone");
  Source unused{"l", {"[1]"}};
  CHECK_THROWS_AS(results_of("this", unused, {.result_type = "real"}), std::invalid_argument);
}

TEST_CASE("a filter and a collected result hold one batch at a time") {
  ColumnEvaluator evaluator{compile("4 / this > 1")};
  const ColumnOptions options{.on_error = OnError::Null, .message_limit = 2};
  for (const bool filters : {true, false}) {
    Source source{"l", {"[0,1]", "[9,0]", "[2,0]"}};
    const Column column =
        (filters ? filter_stream : collect_stream)(evaluator, source.stream, options);
    CHECK_EQ(json_of(column), filters ? "[1,4]" : "[null,true,false,null,true,null]");
    CHECK_EQ(column.failed_rows(), Rows{0, 3, 5});
    CHECK_EQ(column.failed_count(), 3);
    CHECK_EQ(column.error(3).value().kind, ErrorKind::DivisionByZero);
    CHECK_FALSE(column.error(5).has_value());
    CHECK_EQ(source.most_held, 1);
    CHECK_EQ(source.releases, 0);
  }
}

TEST_CASE("a collected result has the type that the whole table would give") {
  const auto collected = [](std::initializer_list<const char*> batches) {
    Source source{"u", batches};
    ColumnEvaluator evaluator{compile("this.parse_json()")};
    const Column column = collect_stream(evaluator, source.stream);
    return column.type() + " " + json_of(column);
  };
  CHECK_EQ(collected({}), "null []");
  CHECK_EQ(collected({R"(["1"])", R"(["null"])", R"(["0.5"])"}), "float64 [1,null,0.5]");
  CHECK_EQ(collected({R"(["[]"])", R"(["[true]"])"}), "list<bool> [[],[true]]");
  CHECK_THROWS_AS(collected({R"(["1"])", R"(["true"])"}), TypeError);
}

TEST_CASE("C: results are read one by one, or as an Arrow stream that outlives them") {
  reckon_program* program = nullptr;
  reckon_evaluator* evaluator = nullptr;
  reckon_results* results = nullptr;
  Source source{"l", {"[4]", "[2,1]", "[0]"}};
  REQUIRE(reckon_compile("4 / this", 8, nullptr, &program, nullptr) == RECKON_OK);
  REQUIRE(reckon_evaluator_new(program, &evaluator, nullptr) == RECKON_OK);
  REQUIRE(reckon_results_new(evaluator, &source.stream, nullptr, &results, nullptr) == RECKON_OK);
  reckon_evaluator_free(evaluator);
  reckon_program_free(program);

  reckon_column* column = nullptr;
  REQUIRE(reckon_results_next(results, &column, nullptr) == RECKON_OK);
  CHECK_EQ(reckon_column_size(column), 1);
  reckon_column_free(column);

  ArrowArrayStream rest{};
  REQUIRE(reckon_results_export(results, &rest, nullptr) == RECKON_OK);
  reckon_results_free(results);
  ArrowArray batch{};
  REQUIRE_EQ(rest.get_next(&rest, &batch), 0);
  CHECK_EQ(static_cast<const double*>(batch.buffers[1])[batch.offset + 1], 4);
  batch.release(&batch);
  CHECK_EQ(rest.get_next(&rest, &batch), EINVAL);
  CHECK(std::string_view{rest.get_last_error(&rest)}.starts_with("row 3: "));
  rest.release(&rest);
  CHECK_EQ(source.releases, 1);
}

}  // namespace reckon::test
