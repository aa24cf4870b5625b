// Scalars beside the columns of a table.
#include <doctest/doctest.h>

#include "support/arrow_data.hpp"

namespace reckon::test {

TEST_CASE("a scalar applies to each row") {
  const std::vector<int> n{1, 2, 3};
  const std::array<Value, 2> list{2, 3};
  const Table table{ColumnSpan::scalar("rate", 0.5),
                    ColumnSpan::scalar("on", true),
                    {"n", n},
                    ColumnSpan::scalar("step", 10),
                    ColumnSpan::scalar("unit", "kg"),
                    ColumnSpan::scalar("none", nullptr),
                    ColumnSpan::scalar("list", Value::array(list))};
  const auto results = [&](std::string_view source) {
    return json_of(ColumnEvaluator{compile(source)}.evaluate(table));
  };
  CHECK_EQ(results("if on { n * rate + step } else { 0 }"), "[10.5,11,11.5]");
  CHECK_EQ(results("none | unit"), R"(["kg","kg","kg"])");
  CHECK_EQ(results("list.contains(n)"), "[false,true,true]");
  CHECK_EQ(ColumnEvaluator{compile("n * step")}.result_type(table).value_or(""), "int64");
  CHECK_THROWS_AS(Table{ColumnSpan::scalar("rate", 0.5)}, std::invalid_argument);
}

}  // namespace reckon::test
