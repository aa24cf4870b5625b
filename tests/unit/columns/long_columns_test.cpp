// The short cuts that work on many rows at once, on columns that are long enough to take them.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <functional>
#include <random>

#include "columns/kernels/instruction_set.hpp"
#include "support/agreement.hpp"
#include "support/arrow_data.hpp"

namespace reckon::test {
namespace {

using MakeRow = std::function<std::string(std::size_t row)>;

/// Rows that are made from JSON, both as values and as a table.
class Rows {
 public:
  Rows(std::vector<ArrowType> fields, std::size_t count, const MakeRow& make_row)
      : json_(joined(count, make_row)),
        values_(parser_.parse(json_).as_array()),
        data_({"", "+s", std::move(fields)}, values_, 3) {}

  /// Gives the number of rows that the kernels left to the dispatch loop.
  std::size_t check(std::string_view source, Dialect dialect = Dialect::Bloblang) const {
    INFO(source);
    const Program program = compile(source, {.dialect = dialect});
    std::size_t reruns = 0;
    CHECK_EQ(disagreement(program, data_.table(), values_, 1, &reruns), "");
    CHECK_EQ(disagreement(program, data_.in_chunks({70, 1, 300, 9000}), values_, 2), "");
    return reruns;
  }

 private:
  static std::string joined(std::size_t count, const MakeRow& make_row) {
    std::string json;
    for (std::size_t row = 0; row < count; ++row) {
      json += (row == 0 ? "[" : ",") + make_row(row);
    }
    return json + "]";
  }

  std::string json_;
  JsonParser parser_;
  std::span<const Value> values_;
  ArrowData data_;
};

template <class Test>
void on_each_instruction_set(Test test) {
  using namespace detail::columns;
  for (const InstructionSet* set : instruction_sets()) {
    INFO(set->name());
    use_instruction_set(*set);
    test();
  }
  use_instruction_set(*instruction_sets().front());
}

}  // namespace

TEST_CASE("a search of a whole block finds no part that spans two rows") {
  std::mt19937 dice{1};
  const Rows rows{{{"n", "i"}, {"s", "u"}}, 700, [&](std::size_t row) {
                    std::string text(dice() % (row % 50 == 0 ? 200 : 12), 'a');
                    for (char& letter : text) {
                      letter = dice() % (row < 300 ? 2 : 40) == 0 ? 'b' : 'a';
                    }
                    return fmt::format(R"({{"n":{},"s":{}}})", row,
                                       row % 31 == 0 ? "null" : '"' + text + '"');
                  }};
  const std::vector<std::string> parts{"",
                                       "b",
                                       "ab",
                                       "bab",
                                       "baaab",
                                       "c",
                                       std::string(17, 'a'),
                                       std::string(64, 'a'),
                                       std::string(65, 'a')};
  for (const std::string& part : parts) {
    CHECK_EQ(rows.check(fmt::format(R"(this.s.contains("{}"))", part)), 0);
    CHECK_EQ(rows.check(fmt::format("contains(lower(s), '{}')", part), Dialect::Formula), 0);
    rows.check(fmt::format(R"(this.n % 3 == 0 && this.s.contains("{}"))", part));
  }
  rows.check(R"("abaabbab".contains(this.s))");
  rows.check(R"((if this.n > 400 { ["ab"] } else { this.s }).contains("ab"))");
}

TEST_CASE("two columns of text are compared in place, whatever their layouts") {
  for (const auto& [left, right] : {std::pair{"u", "u"}, {"U", "U"}, {"u", "U"}, {"vu", "u"}}) {
    std::mt19937 dice{3};
    const auto text = [&](std::size_t size) {
      std::string letters(size + dice() % 2, 'a');
      letters[dice() % letters.size()] = dice() % 2 == 0 ? 'a' : 'b';
      return dice() % 20 == 0 ? "null" : '"' + letters.substr(1) + '"';
    };
    const Rows rows{{{"s", left}, {"t", right}}, 400, [&](std::size_t row) {
                      return fmt::format(R"({{"s":{},"t":{}}})", text(row % 23 + 1),
                                         text(row % 23 + 1));
                    }};
    CHECK_EQ(rows.check("this.s == this.t"), 0);
    CHECK_EQ(rows.check("t != s", Dialect::Formula), 0);
  }
}

TEST_CASE("the extremes of lists of any length take no item of a neighbour") {
  std::mt19937_64 dice{2};
  const Rows rows{{{"l", "+l", {{"item", "l"}}}}, 600, [&](std::size_t row) {
                    std::string items;
                    for (std::size_t count = row % 20; count > 0; --count) {
                      const auto item = static_cast<std::int64_t>(dice()) >> (dice() % 64);
                      items += fmt::format("{}{}", item, count > 1 ? "," : "");
                    }
                    return fmt::format(R"({{"l":[{}]}})", items);
                  }};
  on_each_instruction_set([&] {
    CHECK_EQ(rows.check("this.l.max()"), 0);
    CHECK_EQ(rows.check("this.l.min()"), 0);
    rows.check("this.l.map_each(x -> x % 1000 * 2)");
    rows.check("this.l.map_each(x -> x * 0.5).sum()");
    rows.check("this.l.filter(x -> x < 0).max()");
  });
}

TEST_CASE("arithmetic of one step takes long blocks, and ends them where its chunks end") {
  const Rows rows{{{"x", "g"}, {"y", "g"}, {"f", "f"}}, 1900, [](std::size_t row) {
                    return fmt::format(R"({{"x":{0}.5,"y":-{1}.25,"f":{1}.5}})", row, row % 7);
                  }};
  on_each_instruction_set([&] {
    for (const char* source : {"x * 3 + y", "x * y - (x + 1)", "x / y + 1", "x / y", "x + f"}) {
      CHECK_EQ(rows.check(source, Dialect::Formula), 0);
    }
  });
}

TEST_CASE("elements of 32 bits are widened and narrowed exactly") {
  std::vector<float> reals;
  std::vector<int> integers;
  for (int row = 0; row < 301; ++row) {
    reals.push_back(static_cast<float>(row - 150) / 7);
    integers.push_back((row - 150) * 14'000'000);
  }
  on_each_instruction_set([&] {
    const Column column = ColumnEvaluator{compile("this.x / 3 + this.n")}.evaluate(
        {{"x", reals}, {"n", integers}}, {.result_type = "float32"});
    for (std::size_t row = 0; row < reals.size(); ++row) {
      CHECK_EQ(column.doubles()[row], static_cast<float>(double{reals[row]} / 3 + integers[row]));
    }
  });
}

TEST_CASE(
    "copies that wait for later blocks keep their order among nulls and rows that run again") {
  const Rows rows{
      {{"n", "l"}, {"s", "u"}, {"l", "+l", {{"item", "l"}}}}, 9500, [](std::size_t row) {
        return fmt::format(R"({{"n":{},"s":{},"l":[{}]}})", row,
                           row % 97 == 0 ? "null" : fmt::format(R"("t{}")", row), row);
      }};
  CHECK_EQ(rows.check(R"({"s": this.s, "half": this.n / 2, "in": {"l": this.l}})"), 0);
  rows.check("root.s = this.s\nroot.in.l = this.l\nroot = if this.n % 1100 == 7 { deleted() }");
  CHECK_GT(rows.check("root.s = this.s\n"
                      "root.n = if this.n % 1100 == 9 { [1].fold(0, x -> x.value) } else { 0 }"),
           0);
}

}  // namespace reckon::test
