// Every form in which rows come in.
#include <doctest/doctest.h>

#include <cerrno>

#include "support/arrow_data.hpp"
#include "support/outcome.hpp"

namespace reckon::test {
namespace {

std::string on(const Table& table, std::string_view source, const Options& options = {}) {
  const Column column = ColumnEvaluator{compile(source, options)}.evaluate(table);
  return column.type() + " " + json_of(column);
}

}  // namespace

TEST_CASE("each Arrow layout is read, sliced and in chunks") {
  struct Sample {
    ArrowType type;
    std::string rows;
    std::string result_type;
    std::string result_rows = rows;
  };
  const std::string words = R"(["ab",null,"","more than twelve bytes","é"])";
  const std::string lists = "[[1,2],null,[],[null,3]]";
  const std::vector<ArrowType> item{{"item", "s"}};
  for (const Sample& sample : std::vector<Sample>{
           {{"", "n"}, "[null,null]", "null"},
           {{"", "b"}, "[true,null,false]", "bool"},
           {{"", "c"}, "[-128,null,127]", "int8"},
           {{"", "s"}, "[-32768,null,32767]", "int16"},
           {{"", "i"}, "[-2147483648,null,2147483647]", "int32"},
           {{"", "l"}, "[-9223372036854775808,null,9223372036854775807]", "int64"},
           {{"", "C"}, "[0,null,255]", "uint8"},
           {{"", "S"}, "[0,null,65535]", "uint16"},
           {{"", "I"}, "[0,null,4294967295]", "uint32"},
           {{"", "L"}, "[0,null,18446744073709551615]", "uint64"},
           {{"", "f"}, "[0.25,null,-1.5]", "float32"},
           {{"", "g"}, "[0.1,null,1e+300]", "float64"},
           {{"", "g"}, "[]", "float64"},
           {{"", "u"}, words, "string"},
           {{"", "U"}, words, "large_string"},
           {{"", "vu"}, words, "string"},
           {{"", "C", {{"", "vu"}}}, words, "string"},
           {{"", "z"}, R"(["a",null])", "binary", R"(["YQ==",null])"},
           {{"", "w:2"}, R"([null,"xy"])", "binary[2]", R"([null,"eHk="])"},
           {{"", "tsm:"}, "[-1,null]", "timestamp[ms]", R"(["1969-12-31T23:59:59.999Z",null])"},
           {{"", "tsu:Asia/Tokyo"},
            "[0,null]",
            "timestamp[us, Asia/Tokyo]",
            R"(["1970-01-01T09:00:00+09:00",null])"},
           {{"", "tss:-03:30"}, "[0]", "timestamp[s, -03:30]", R"(["1969-12-31T20:30:00-03:30"])"},
           {{"", "tdD"}, "[2932896,null]", "date32", R"(["9999-12-31T00:00:00Z",null])"},
           {{"", "tdm"}, "[-86400000]", "date64", R"(["1969-12-31T00:00:00Z"])"},
           {{"", "tDm"}, "[-1500,null]", "duration[ms]", "[-1500000000,null]"},
           {{"", "ttm"}, "[0,null,45296780]", "time[ms]", R"(["00:00:00",null,"12:34:56.78"])"},
           {{"", "e"}, "[15360,null,1,64511]", "float16", "[1,null,5.960464477539063e-8,-65504]"},
           {{"", "d:12,2"}, "[19.99,null,-0.01]", "decimal(12, 2)"},
           {{"", "d:9,0,32"}, "[-999999999,null]", "decimal32(9, 0)"},
           {{"", "d:18,-2,64"}, R"(["12"])", "decimal64(18, -2)", "[1200]"},
           {{"", "d:38,0"},
            R"(["18446744073709551615","-99999999999999999999"])",
            "decimal(38, 0)",
            "[18446744073709551615,-99999999999999999999]"},
           {{"", "d:50,22,256"},
            R"(["-1234567890123456789012345678901234567890120",null,"5"])",
            "decimal256(50, 22)",
            "[-123456789012345678901.234567890123456789012,null,5e-22]"},
           {runs_of({"", "u"}), R"(["a","a",null,null,"b"])", "string"},
           {map_of({"", "i"}), R"([{"a":1,"b":null},null,{},{"c":3}])", "map<int32>"},
           {list_of({"", "d:5,1"}), "[[0.1,null],[]]", "list<decimal(5, 1)>"},
           {{"", "+l", item}, lists, "list<int16>"},
           {{"", "+L", item}, lists, "large_list<int16>"},
           {{"", "+vl", item}, lists, "list<int16>"},
           {{"", "+vL", item}, lists, "large_list<int16>"},
           {{"", "+w:2", item}, "[[1,2],null,[null,3]]", "list<int16, 2>"},
           {{"", "+s", {{"a", "u"}, {"b", "+l", item}}},
            R"([{"a":"x","b":[1]},null,{"a":null,"b":null}])",
            "struct<a: string, b: list<int16>>"}}) {
    INFO(sample.type.format);
    const std::string wanted = sample.result_type + " " + sample.result_rows;
    for (const std::size_t offset : {0, 11}) {
      const ArrowData data{sample.type, sample.rows, offset};
      CHECK_EQ(on(data.table(), "this"), wanted);
      CHECK_EQ(on(data.in_chunks({1, 0, 2}), "this"), wanted);
      // Through values, and then through the dispatch loop, it is just as exact.
      CHECK_EQ(on(data.table(), "[this, this].index(1)"), wanted);
      CHECK_EQ(on(data.table(), "[this, this].index(counter() * 0)"), wanted);
      const Column named = ColumnEvaluator{compile("[this].index(0)")}.evaluate(
          data.table(), {.result_type = sample.result_type});
      CHECK_EQ(named.type() + " " + json_of(named), wanted);
    }
  }
}

TEST_CASE("paths lead through structs and lists, and a missing column is a missing field") {
  const ArrowData data{{"", "+s", {{"a", "+s", {{"b", "g"}}}, {"l", "+l", {{"item", "l"}}}}},
                       R"([{"a":{"b":1.5},"l":[4,5]},{"a":null,"l":[]},{"a":{"b":null}}])",
                       3};
  CHECK_EQ(on(data.table(), "this.a.b | 7"), "float64 [1.5,7,7]");
  CHECK_EQ(on(data.table(), "this.l.1"), "int64 [5,null,null]");
  CHECK_EQ(on(data.table(), "this.nowhere | 2"), "int64 [2,2,2]");
  CHECK_EQ(on(data.table(), "@Value(a.b) * 2", {.dialect = Dialect::Fme}), "float64 [3,null,null]");
  CHECK_THROWS_WITH_AS(on(data.table(), "nowhere + 1", {.dialect = Dialect::Blizzard}),
                       doctest::Contains("`nowhere` is not declared"), RowError);
  const ArrowData flat{{"", "+s", {{"a", "+s", {{"b", "l"}}}, {"a.b", "l"}}},
                       R"([{"a":{"b":1},"a.b":2}])"};
  CHECK_EQ(on(flat.table(), "@Value(a.b)", {.dialect = Dialect::Fme}), "int64 [2]");
}

TEST_CASE("a column that cannot be read is refused by name, and only if the program reads it") {
  const ArrowData data{{"", "+s", {{"n", "l"}, {"span", "tiM"}, {"d", "l"}, {"d", "l"}}},
                       R"([{"n":1}])"};
  CHECK_EQ(on(data.table(), "this.n + 1"), "int64 [2]");
  CHECK_THROWS_WITH_AS(on(data.table(), "this.span"),
                       doctest::Contains("`span` has the Arrow type interval"), TypeError);
  CHECK_THROWS_WITH_AS(on(data.table(), "this"), doctest::Contains("`span`"), TypeError);
  CHECK_THROWS_WITH_AS(on(data.table(), "this.d"), doctest::Contains("two columns named `d`"),
                       TypeError);
}

TEST_CASE("a value that cannot be read fails its own row, and names its column") {
  const ArrowData data{
      {"", "+s", {{"until", "tdD"}, {"waits", "+l", {{"item", "tDs"}}}, {"n", "l"}}},
      R"([{"until":1,"waits":[1],"n":1},{"until":2147483647,"waits":[1,99999999999],"n":2}])"};
  for (const auto& [source, name] : {std::pair{"this.until", "`until`"},
                                     {"this.until.ts_unix()", "`until`"},
                                     {"root = this", "`until`"},
                                     {"this.waits.sum()", "`waits`"}}) {
    INFO(source);
    const Column column =
        ColumnEvaluator{compile(source)}.evaluate(data.table(), {.on_error = OnError::Null});
    CHECK_EQ(column.failed_rows(), std::vector<std::size_t>{1});
    CHECK(contains(column.error(1)->message, name));
  }
  CHECK_EQ(on(data.table(), "this.until.ts_unix().catch(0)"), "int64 [86400,0]");
  CHECK_EQ(on(data.table(), "if this.n == 1 { this.until.ts_unix() } else { 0 }"),
           "int64 [86400,0]");
}

TEST_CASE("a zone that is not known is refused, and so is a map with other keys than text") {
  const ArrowData data{
      {"", "+s", {{"t", "tsu:Mars/Olympus"}, {"m", "+m", {{"", "+s", {{"k", "l"}, {"v", "l"}}}}}}},
      "[]"};
  CHECK_THROWS_WITH_AS(on(data.table(), "this.t"), doctest::Contains("tzdata lacks"), TypeError);
  CHECK_THROWS_WITH_AS(on(data.table(), "this.m"), doctest::Contains("keys are not text"),
                       TypeError);
}

TEST_CASE("malformed Arrow data is refused") {
  const ArrowData data{{"", "+s", {{"s", "c", {{"", "u"}}}}}, R"([{"s":"a"},{"s":"b"},{"s":"a"}])"};
  ArrowArray& column = *data.array->children[0];
  const char* problem = "";
  SUBCASE("index") { column.dictionary->length = 1, problem = "not in its dictionary"; }
  SUBCASE("length") { column.length = 2, problem = "too short"; }
  SUBCASE("buffer") { column.buffers[1] = nullptr, problem = "lacks a buffer"; }
  SUBCASE("children") { data.array->n_children = 0, problem = "does not have the children"; }
  SUBCASE("array") { data.array->release = nullptr, problem = "has been released"; }
  SUBCASE("schema") { data.schema->format = nullptr, problem = "lacks its format"; }
  for (const char* source : {R"(this.s == "a")", "this.s.string()"}) {
    CHECK_THROWS_WITH_AS(on(data.table(), source), doctest::Contains(problem),
                         std::invalid_argument);
  }
}

TEST_CASE("a stream that fails gives its own message") {
  ArrowArrayStream stream{.get_schema = [](ArrowArrayStream*, ArrowSchema*) { return EIO; },
                          .get_last_error = [](ArrowArrayStream*) { return "disk on fire"; },
                          .release = [](ArrowArrayStream*) {}};
  CHECK_THROWS_WITH(Table{stream}, "cannot read the Arrow stream: disk on fire");
}

TEST_CASE("plain spans are columns") {
  const std::vector<float> price{9.5F, 2, 1};
  const std::array<std::uint8_t, 3> qty{3, 4, 5};
  const std::array<bool, 3> flags{false, true, false};
  const std::array<std::string_view, 3> unit{"kg", "g", "kg"};
  const std::array<Value, 3> any{1, "two", nullptr};
  const Table table{
      {"price", price}, {"qty", qty, flags}, {"on", flags}, {"unit", unit}, {"any", any}};
  CHECK_EQ(table.size(), 3);
  CHECK_EQ(on(table, "this.price * (this.qty | 0)"), "float64 [28.5,0,5]");
  CHECK_EQ(on(table, R"(this.on || this.unit != "kg")"), "bool [false,true,false]");
  CHECK_EQ(on(table, "this.any.type()"), R"(string ["number","string","null"])");
  const std::array<int, 1> one{1};
  CHECK_THROWS_WITH_AS((Table{{"price", price}, {"one", one}}),
                       "the column `one` has 1 rows, but `price` has 3", std::invalid_argument);
}

TEST_CASE("one evaluator follows a change of schema") {
  ColumnEvaluator evaluator{compile("this.a - this.b")};
  const std::array<int, 1> five{5};
  const std::array<double, 1> half{0.5};
  CHECK_EQ(json_of(evaluator.evaluate(Table{{"a", five}, {"b", half}})), "[4.5]");
  CHECK_EQ(json_of(evaluator.evaluate(Table{{"b", five}, {"a", half}})), "[-4.5]");
  CHECK_EQ(evaluator.evaluate(Table{{"b", five}, {"a", five}}).type(), "int64");
}

}  // namespace reckon::test
