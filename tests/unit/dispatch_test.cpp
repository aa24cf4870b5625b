#include <doctest/doctest.h>

#include <array>
#include <string>
#include <vector>

#include "support/outcome.hpp"
#include "support/small_stack.hpp"

namespace reckon::test {
namespace {

TEST_CASE("an evaluator that has met some kinds is right for the next ones") {
  constexpr std::int64_t kLarge = (std::int64_t{1} << 53) + 1;
  struct Case {
    std::array<Value, 3> row;
    std::string_view expected;
  };
  const std::array<Case, 9> cases{{
      {{1.5, 2.0, 4.0}, "0.75"},
      {{1.5, 2, 4}, "0.75"},
      {{3, 0.5, 2}, "0.75"},
      // As integers, the product wraps to zero.
      {{std::int64_t{1} << 32, std::int64_t{1} << 32, 2.0}, "0"},
      {{1.5, 2, 4}, "0.75"},
      {{kLarge, 1.0, 2}, "4503599627370496"},
      {{1.5, 2.0, 0}, "cannot divide number 3 by zero"},
      {{nullptr, 2.0, 4.0}, "cannot multiply null by number 2"},
      {{1.5, Value::absent(), 4.0}, "cannot multiply number 1.5 by null"},
  }};
  Evaluator evaluator{compile("this.a * this.b / this.c")};
  // Each kind of row comes alone, and in runs that outlast the evaluator's rest from doubles.
  for (const int repeats : {1, 200, 2}) {
    for (const Case& each : cases) {
      for (int count = 0; count < repeats; ++count) {
        const Value result = evaluator.evaluate(each.row);
        REQUIRE((result.is_error() ? evaluator.error().message : to_json(result)) == each.expected);
      }
    }
  }
}

TEST_CASE("an integer is right in any place among many doubles") {
  constexpr std::size_t kInputs = 40;
  std::string source = "0.0";
  for (std::size_t slot = 0; slot < kInputs; ++slot) {
    source += " + 1 / -this.f" + std::to_string(slot);
  }
  Evaluator evaluator{compile(source + " + 1 / (-this.f39).pow(-1)")};
  for (std::size_t slot = 0; slot < kInputs * 2; ++slot) {
    std::vector<Value> row(kInputs, 2.0);
    row[slot / 2] = 2;
    CHECK(evaluator.evaluate(row).as_double() == -22);
  }
}

TEST_CASE("records of any width keep their order, and a root that was read stays as it was") {
  for (const int width : {1, 32, 33, 70}) {
    std::string source;
    std::string members;
    for (int index = 0; index < width; ++index) {
      const std::string key = "k" + std::to_string(index);
      source.append("root.inner.").append(key).append(" = this.n\n");
      members.append(index == 0 ? "\"" : ",\"").append(key).append("\":1");
    }
    std::string expected = R"({"inner":{)" + members;
    expected.append(R"(,"last":2},"before":{"inner":{)").append(members).append("}}}");
    CHECK(run(source + "root.before = root\nroot.inner.last = 2", R"({"n":1})") == expected);
  }
}

TEST_CASE("a fold that reuses its pair does not change one that was kept") {
  CHECK(run("this.l.fold(0, s -> if s.value == 3 { [s] } else if s.value < 3 { s.value } else { "
            "s.tally.append(s.value) })",
            R"({"l":[1,2,3,4,5]})") == R"([{"tally":2,"value":3},4,5])");
}

TEST_CASE("each turn of a loop takes one step, however it is run") {
  constexpr std::size_t kTurns = 1000;
  const std::vector<Value> items(kTurns, Value{1});
  const std::array<Member, 1> row{{{"l", Value::array(items)}}};
  for (const std::string loop : {"map_each(n -> n * 2).length()", "filter(n -> n > 0).length()",
                                 "all(n -> n == 1)", "fold(0, s -> s.value)"}) {
    CAPTURE(loop);
    for (const std::size_t steps : {kTurns - 1, kTurns * 3 / 2}) {
      Evaluator evaluator{compile("this.l." + loop, {.limits = {.steps = steps}})};
      CHECK(evaluator.evaluate_document(Value::object(row)).is_error() == (steps < kTurns));
    }
  }
}

TEST_CASE("a constant list of any size answers as equality does") {
  for (const int size : {1, 12, 13, 300}) {
    std::string numbers;
    std::string texts;
    for (int index = size; index > 0; --index) {
      numbers += std::to_string(index) + ",";
      texts += "\"t" + std::to_string(index) + "\",";
    }
    std::string source = "this.l.map_each(v -> [[" + numbers;
    source.append("].contains(v), [").append(texts).append("].contains(v)])");
    CHECK(run(source, R"({"l":[1,1.0,0,"t1","t0","1",null]})") ==
          "[[true,false],[true,false],[false,false],[false,true],[false,false],[false,false],"
          "[false,false]]");
  }
}

TEST_CASE("no handler keeps a frame while the next one runs") {
  on_small_stack([] {
    const std::string source = R"(
      map m {
        root.a = this
        root.b.c = [this, {"k": this}.k]
        root.b.d = "a long text that is joined" + this.string()
        root.b = deleted()
      }
      root = range(0, 40000).map_each(n -> [
        n.apply("m").a % 7 - -n / 2 * 1.5,
        ["x", "y"].contains(this.s) && this.s.has_prefix("x") || this.s == this.s,
        n.round() + this.x.floor() + n.abs().pow(2) + (this.gone | n),
        (this.s * n).catch(0) + (n.length()).catch(0),
        [n, 1].filter(v -> v > 0).fold(0, f -> f.tally + f.value),
        [].all(v -> v) || [n].any(v -> v != null),
        match this.s { "y" => 1, "z" => 2, _ => if n > 3 { 4 } else { 5 } },
      ].length()).sum())";
    CHECK(run(source, R"({"s":"x","x":1.5})") == "280000");
  });
}

TEST_CASE("work that grows with a value is counted") {
  const std::string long_key(std::size_t{1} << 17, 'k');
  std::vector<std::string> keys(8000);
  std::vector<Member> members;
  for (std::string& key : keys) {
    key = std::to_string(members.size());
    members.push_back({key, 1});
  }
  const std::array<Member, 1> keyed{{{long_key, 1}}};
  const std::array<Member, 3> row{
      {{"wide", Value::object(members)}, {"keyed", Value::object(keyed)}, {"text", long_key}}};
  // Each of these passes over about 1,000 steps' worth, 50 times.
  const auto check = [&](const std::string& source, Dialect dialect) {
    CAPTURE(source);
    for (const bool is_enough : {false, true}) {
      Evaluator evaluator{compile(
          source, {.dialect = dialect, .limits = {.steps = is_enough ? 500'000U : 20'000U}})};
      evaluator.set_metadata(Value::object(members));
      const Value result = evaluator.evaluate_document(Value::object(row));
      CHECK((result.is_error() && evaluator.error_kind() == ErrorKind::Limit) == !is_enough);
    }
  };
  for (const char* work : {"[this.wide].0.gone", "this.wide.apply(\"set\")",
                           "this.wide.apply(\"drop\")", "this.keyed == this.keyed",
                           "{this.text: 1}", "metadata(\"gone\")", "1.apply(this.text).catch(0)"}) {
    check(
        "map set { root = this\nroot.x = 1 }\nmap drop { root = this\nroot.x = deleted() }\n"
        "root = range(0, 50).map_each(n -> (" +
            std::string{work} + ").type())",
        Dialect::Bloblang);
  }
  check("0" + repeated(" + (@Value(text) < {a})", 50), Dialect::Fme);
}

}  // namespace
}  // namespace reckon::test
