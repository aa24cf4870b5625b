// What comes out: types, errors, warnings, filters and exports.
#include <doctest/doctest.h>

#include <cmath>
#include <utility>

#include "support/arrow_data.hpp"
#include "support/outcome.hpp"

namespace reckon::test {
namespace {

constexpr Dialect kFme = Dialect::Fme;

const ArrowData& sample() {
  static const ArrowData data{
      {"", "+s", {{"x", "g"}, {"i", "l"}, {"s", "u"}, {"l", "+l", {{"item", "i"}}}}},
      R"([{"x":1.5,"i":3,"s":"a","l":[1,2]},{"x":2,"i":0,"s":"b","l":[]},
          {"x":null,"i":300,"s":null,"l":null}])"};
  return data;
}

Column on_sample(std::string_view source, const ColumnOptions& column_options = {},
                 const Options& options = {}) {
  return ColumnEvaluator{compile(source, options)}.evaluate(sample().table(), column_options);
}

std::string promised(std::string_view source, Dialect dialect = Dialect::Bloblang) {
  return ColumnEvaluator{compile(source, {.dialect = dialect})}
      .result_type(Table{*sample().schema})
      .value_or("depends");
}

std::string as(std::string_view source, const std::string& type) {
  const Column column = on_sample(source, {.on_error = OnError::Null, .result_type = type});
  CHECK_EQ(column.type(), type);
  return json_of(column) + " " + std::to_string(column.failed_count());
}

}  // namespace

TEST_CASE("the result's type follows from the program and the schema") {
  CHECK_EQ(promised("this.i * 2"), "int64");
  CHECK_EQ(promised("this.i / 2"), "float64");
  CHECK_EQ(promised("this.i | 0.5"), "float64");
  CHECK_EQ(promised("this.x.floor()"), "float64");
  CHECK_EQ(promised("this.x > 1"), "bool");
  CHECK_EQ(promised("this.s + \"!\""), "string");
  CHECK_EQ(promised("this.l.map_each(n -> n / 2)"), "list<float64>");
  CHECK_EQ(promised("root = this\nroot.l = deleted()\nroot.s = this.i.abs()\nroot.t.u = true"),
           "struct<x: float64, i: int64, s: int64, t: struct<u: bool>>");
  CHECK_EQ(promised("this.i | \"none\""), "depends");
  CHECK_EQ(promised("map m { root = this }\nroot = this.i.apply(\"m\")"), "depends");
  CHECK_EQ(promised("@Value(i) + 1", kFme), "int64");
  CHECK_EQ(promised("@Value(x) > 1", kFme), "int64");
  CHECK_EQ(promised("9223372036854775807 << @Value(x)", kFme), "int64");
  CHECK_EQ(promised("9223372036854775807 << (@Value(i) - 9)", kFme), "int64");
  CHECK_EQ(promised("this.s.split(\",\")"), "list<string>");
  CHECK_EQ(promised("this.s.uppercase()"), "string");
  CHECK_EQ(promised("@Value(s) * 2", kFme), "float64");
  CHECK_EQ(on_sample("if this.i < 0 { 0.5 } else { this.i }").type(), "float64");
}

TEST_CASE("where rows decide the type, only numbers mix") {
  CHECK_EQ(on_sample("this.i | \"none\"").type(), "int64");
  CHECK_THROWS_WITH_AS(on_sample("this.x | \"none\""),
                       doctest::Contains("float64 in some rows and string in others"), TypeError);
  CHECK_THROWS_WITH_AS(on_sample("root.a = [this.s | false]"),
                       doctest::Contains("at .a[] is bool in some rows and string"), TypeError);
  const Column overflowed = on_sample("@Value(i) * 4611686018427387904", {}, {.dialect = kFme});
  CHECK_EQ(overflowed.doubles()[0], 3 * 0x1p62);
}

TEST_CASE("the caller may name the type, and a row that it does not hold fails") {
  CHECK_EQ(as("this.i", "int8"), "[3,0,null] 1");
  CHECK_EQ(as("this.i - 1", "uint64"), "[2,null,299] 1");
  CHECK_EQ(as("this.x", "int32"), "[null,2,null] 1");
  CHECK_EQ(as("this.i", "float32"), "[3,0,300] 0");
  CHECK_EQ(as("this.s | 1", "large_string"), R"(["a","b",null] 1)");
  CHECK_EQ(as("this.i", "bool"), "[null,null,null] 3");
  CHECK_EQ(as("{\"n\": [this.i]}", R"(struct<"a,b": bool, n: list<uint8>>)"),
           R"([{"a,b":null,"n":[3]},{"a,b":null,"n":[0]},null] 1)");
  CHECK_THROWS_WITH_AS(on_sample("this.i", {.result_type = "int8"}),
                       doctest::Contains("int8 cannot hold number 300"), RowError);
  for (const char* type : {"int", "list<int8", "struct<a: bool, a: bool>", "bool>", "struct<\"a"}) {
    CHECK_THROWS_WITH_AS(on_sample("1", {.result_type = type}), doctest::Contains("is not a type"),
                         std::invalid_argument);
  }
}

TEST_CASE("errors stop the call, or give nulls and messages") {
  CHECK_THROWS_WITH_AS(on_sample("this.x / this.i"), doctest::Contains("row 1: "), RowError);
  const Column column = on_sample("this.x / this.i", {.on_error = OnError::Null});
  CHECK_EQ(json_of(column), "[0.5,null,null]");
  CHECK(std::isnan(column.doubles()[1]));
  CHECK_EQ(column.failed_rows(), std::vector<std::size_t>{1, 2});
  CHECK_FALSE(column.error(0));
  CHECK_EQ(column.error(1)->kind, ErrorKind::DivisionByZero);
  CHECK_EQ(column.error(2)->fields, std::vector<std::string>{"x", "i"});
  CHECK_EQ(json_of(on_sample("if this.i != 0 { 6 / this.i } else { 0 }")), "[2,0,0.02]");

  const Column warned = on_sample("@Value(x) * 2", {}, {.dialect = kFme, .target = "twice"});
  CHECK_EQ(json_of(warned), "[3,4,null]");
  CHECK_EQ(warned.failed_count(), 0);
  CHECK_EQ(warned.warned_rows(), std::vector<std::size_t>{2});
  CHECK_EQ(warned.warnings(2).at(0).attribute, "twice");
}

TEST_CASE("limits hold for each row") {
  const Column column = on_sample("range(0, this.i).map_each(n -> n + 1).max().catch(0)",
                                  {.on_error = OnError::Null}, {.limits = {.steps = 100}});
  CHECK_EQ(column.at(0).as_int(), 3);
  CHECK_EQ(column.error(2)->kind, ErrorKind::Limit);

  const std::string text(100'000, 'a');
  const std::array<std::string_view, 1> texts{text};
  ColumnEvaluator compare{compile("this.a == this.b", {.limits = {.steps = 100}})};
  CHECK_THROWS_WITH_AS(compare.evaluate(Table{{"a", texts}, {"b", texts}}),
                       doctest::Contains("limit"), RowError);
  CHECK_THROWS_WITH_AS(on_sample(repeated("[", 201) + "this.i" + repeated("]", 201)),
                       doctest::Contains("limit of 200 levels"), TypeError);
  CHECK_EQ(on_sample(repeated("[", 200) + "this.i" + repeated("]", 200)).size(), 3);
  CHECK_EQ(on_sample("this.i" + repeated(" + this.i", 20'000)).at(0).as_int(), 60'003);
}

TEST_CASE("a filter gives the rows that pass") {
  const auto passing = [](std::string_view source, Dialect dialect = Dialect::Bloblang) {
    return json_of(ColumnEvaluator{compile(source, {.dialect = dialect})}.filter(sample().table()));
  };
  CHECK_EQ(passing("this.i > 0"), "[0,2]");
  CHECK_EQ(passing("if this.i > 0 { deleted() } else { this.s.type() == \"string\" }"), "[1]");
  CHECK_EQ(passing("@Value(x) - 2", kFme), "[0]");
  CHECK_THROWS_WITH_AS(passing("this.i"), doctest::Contains("needs true or false"), RowError);
}

TEST_CASE("an export outlives its column, and is valid input") {
  ArrowSchema schema;
  ArrowArray array;
  on_sample("root = this\nroot.big = this.i > 1\nroot.none = null").export_to(&schema, &array);
  CHECK_EQ(
      json_of(ColumnEvaluator{compile("this.without(\"x\", \"i\")")}.evaluate({schema, array})),
      R"([{"s":"a","l":[1,2],"big":true,"none":null},{"s":"b","l":[],"big":false,"none":null},)"
      R"({"s":null,"l":null,"big":true,"none":null}])");
  ArrowArray moved = std::exchange(*array.children[1], {});
  array.release(&array);
  schema.release(&schema);
  CHECK((array.release == nullptr));
  CHECK_EQ(static_cast<const std::int64_t*>(moved.buffers[1])[2], 300);
  moved.release(&moved);
}

TEST_CASE("strings come out as UTF-8") {
  const std::array<std::string_view, 1> text{"a\xFF\xC3\xA9"};
  const Column column = ColumnEvaluator{compile("this.s")}.evaluate(Table{{"s", text}});
  CHECK_EQ(column.at(0).as_string(), "a\xEF\xBF\xBD\xC3\xA9");
}

TEST_CASE("the disassembly shows what runs in kernels") {
  const auto listing = [](std::string_view source, Dialect dialect = Dialect::Bloblang) {
    return ColumnEvaluator{compile(source, {.dialect = dialect})}.disassemble(sample().table());
  };
  for (const char* source :
       {"(this.x / this.i).catch(0).round(2) % 3", "(this.x | 0).sin().abs().floor()",
        R"(if this.s == "a" && !(this.i > 2) { "yes" } else { this.s })"}) {
    CHECK_FALSE(contains(listing(source), "row by row"));
  }
  CHECK_FALSE(
      contains(listing("@max(@Value(i) << 2, @Value(x)) ? ~@Value(i) : 1", kFme), "row by row"));
  const std::string cold = listing("this.s.reverse().length() * this.x");
  CHECK(contains(cold, "selected rows"));
  CHECK_FALSE(contains(cold, "row by row"));
  const std::string mixed = listing("if this.i > 5 { counter() } else { 0 }");
  CHECK(contains(mixed, "kernel"));
  CHECK(contains(mixed, "row by row"));
}

}  // namespace reckon::test
