#include <doctest/doctest.h>

#include "support/outcome.hpp"
#include "support/random_programs.hpp"

namespace reckon::test {
namespace {

constexpr int kRows = 12;

/// Also tells 2 from 2.0, shows a number's spelling, and has the error's place.
std::string exact_outcome(Evaluator& evaluator, const std::string& row) {
  const Value result = evaluator.evaluate_json(row);
  return std::to_string(static_cast<int>(result.kind())) + " " + outcome(evaluator, result) +
         (result.is_number() ? " " + to_json(result, {.keep_number_spelling = true}) : "");
}

/// Runs programs with and without optimisation. One evaluator takes all of a program's rows, whose
/// kinds change from one to the next.
struct Comparison {
  void add(const std::string& source, Options options, bool prefers_doubles = false) {
    const Program tuned = compile(source, options);
    options.optimize = false;
    const Program plain = compile(source, options);
    REQUIRE_MESSAGE(!tuned.syntax_error(), source);
    REQUIRE(plain.inputs().size() == tuned.inputs().size());
    shorter += plain.disassemble().size() > tuned.disassemble().size() ? 1 : 0;
    Evaluator reference{plain};
    Evaluator evaluator{tuned};
    for (int index = 0; index < kRows; ++index) {
      const std::string row = random.row(prefers_doubles);
      const std::string expected = exact_outcome(reference, row);
      REQUIRE_MESSAGE(exact_outcome(evaluator, row) == expected, source, "\n", row, "\n",
                      tuned.disassemble());
      values += contains(expected, "error: ") || contains(expected, "warning: ") ? 0 : 1;
    }
  }

  RandomPrograms random;
  // A comparison means little if nearly all rows fail, or if nothing was optimised.
  int values = 0;
  int shorter = 0;
};

TEST_CASE("folded and fused code gives what unoptimised code gives") {
  constexpr int kPrograms = 4000;
  for (const Dialect dialect : dialects()) {
    Comparison test{RandomPrograms{20 + static_cast<std::uint64_t>(dialect)}};
    for (int count = 0; count < kPrograms; ++count) {
      test.add(test.random.source(dialect, 1 + count % 5),
               {.dialect = dialect, .lenient = count % 3 == 0});
    }
    CHECK(test.values > kPrograms * kRows / 4);
    CHECK(test.shorter > kPrograms / 2);
  }
}

TEST_CASE("formulas on untagged doubles give what unoptimised code gives") {
  constexpr int kPrograms = 1500;
  for (const Dialect dialect : dialects()) {
    Comparison test{RandomPrograms{40 + static_cast<std::uint64_t>(dialect)}};
    for (int count = 0; count < kPrograms; ++count) {
      test.add(test.random.formula(dialect, 1 + count % 4), {.dialect = dialect}, true);
    }
    CHECK(test.values > kPrograms * kRows / 2);
  }
}

TEST_CASE("planned assignments, calls and loops give what unoptimised code gives") {
  constexpr int kPrograms = 3000;
  Comparison test{RandomPrograms{60}};
  for (int count = 0; count < kPrograms; ++count) {
    test.add(test.random.mapping(1 + count % 4), {.lenient = count % 3 == 0});
  }
  CHECK(test.values > kPrograms * kRows / 4);
}

}  // namespace
}  // namespace reckon::test
