// Columns on several threads: the same results, effects in order, cancelling and forking.
#include <doctest/doctest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <thread>

#include "support/random_columns.hpp"

namespace reckon::test {
namespace {

std::vector<std::int64_t> counting(std::size_t size) {
  std::vector<std::int64_t> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

TEST_SUITE("threads") {
  TEST_CASE("threads change no result, error or warning of a column") {
    RandomPrograms random{99};
    for (int round = 0; round < 4; ++round) {
      const RandomTable table{random, 2100};
      for (int repeat = 0; repeat < 10; ++repeat) {
        const Dialect dialect = repeat % 3 == 0 ? Dialect::Fme : Dialect::Bloblang;
        const std::string source = random.source(dialect, 3);
        INFO(source);
        CHECK_EQ(
            disagreement(compile(source, {.dialect = dialect}), table.table(), table.rows(), 3),
            "");
      }
      const Program mapping = compile(
          "root.a = if this.p { [this.s, this.s] }\nroot.b = if this.q { this.x } else { this.i }");
      CHECK_EQ(disagreement(mapping, table.table(), table.rows(), 4), "");
    }
  }

  TEST_CASE("nor do they with text, times, lists and records") {
    RandomPrograms random{100};
    const RandomTable table{random, 20'000, RandomTable::Columns::Everyday};
    for (int round = 0; round < 6; ++round) {
      const std::string source = everyday_source(random, 3);
      INFO(source);
      CHECK_EQ(disagreement(compile(source), table.table(), table.rows(), 3), "");
    }
  }

  TEST_CASE("the first failed rows keep their messages, on any number of threads") {
    std::vector<double> divisors(2'000'000, 1.0);
    for (std::size_t row = 5; row < divisors.size(); row += 20'000) {
      divisors[row] = 0;
    }
    ColumnEvaluator evaluator{compile("(this.n + 1) / (this.n * 2)")};
    for (const std::size_t threads : {1U, 4U}) {
      const Column column =
          evaluator.evaluate(Table{{"n", divisors}},
                             {.on_error = OnError::Null, .threads = threads, .message_limit = 30});
      const std::vector<std::size_t> failed = column.failed_rows();
      REQUIRE_EQ(failed.size(), 100);
      for (std::size_t index = 0; index < failed.size(); ++index) {
        CHECK_EQ(failed[index], 5 + index * 20'000);
        CHECK_EQ(column.error(failed[index]).has_value(), index < 30);
      }
      CHECK_FALSE(column.error(6).has_value());
    }
  }

  TEST_CASE("kernels on threads stop at the first failed row, or list them all") {
    const std::vector<std::int64_t> numbers = counting(600'001);
    const Table table{{"n", numbers}};
    ColumnEvaluator evaluator{compile("this.n / ((this.n + 1) % 200000)")};
    CHECK_THROWS_WITH_AS(evaluator.evaluate(table, {.threads = 4}),
                         doctest::Contains("row 199999:"), RowError);
    const Column one = evaluator.evaluate(table, {.on_error = OnError::Null});
    const Column many = evaluator.evaluate(table, {.on_error = OnError::Null, .threads = 4});
    CHECK_EQ(many.failed_rows(), std::vector<std::size_t>{199'999, 399'999, 599'999});
    CHECK(std::ranges::equal(std::as_bytes(one.doubles()), std::as_bytes(many.doubles())));
  }

  TEST_CASE("a host's function is called once for each row that reaches it") {
    std::atomic<int> calls = 0;
    const HostFunction note{"note", 0, [&](HostCall&) { return Value{++calls > 0}; }};
    const std::vector<std::int64_t> numbers = counting(5000);
    ColumnEvaluator evaluator{compile("this.n % 10 == 0 && note()", {.functions = {note}})};
    CHECK_EQ(evaluator.filter(Table{{"n", numbers}}, {.threads = 3}).size(), 500);
    CHECK_EQ(calls, 500);
  }

  TEST_CASE("state and printing see a column's rows in order") {
    const std::vector<std::int64_t> numbers = counting(5000);
    const Table table{{"n", numbers}};
    ColumnEvaluator counter{compile("counter() - this.n")};
    const Column differences = counter.evaluate(table, {.threads = 4});
    CHECK_EQ(std::ranges::count(differences.integers(), 1), 5000);

    std::string printed;
    std::string wanted;
    ColumnEvaluator printer{compile("WRITELN(n);", {.dialect = Dialect::Blizzard})};
    printer.set_output([&](std::string_view text) { printed += text; });
    CHECK_EQ(printer.evaluate(table, {.threads = 4}).null_count(), 5000);
    for (const std::int64_t number : numbers) {
      wanted += std::to_string(number) + "\n";
    }
    CHECK(printed == wanted);
  }

  TEST_CASE("cancelling a column is asked of the caller's thread, and stops all") {
    const std::vector<std::int64_t> numbers = counting(600'000);
    for (const char* source :
         {"range(0, 9000).map_each(a -> range(0, 9000 + this.n % 2).map_each(b -> 1).sum())",
          "this.n.string().number()"}) {
      ColumnEvaluator evaluator{compile(source)};
      int asked = 0;
      std::atomic<bool> was_asked_elsewhere = false;
      evaluator.set_cancel_check([&, caller = std::this_thread::get_id()] {
        was_asked_elsewhere = was_asked_elsewhere || std::this_thread::get_id() != caller;
        return ++asked >= 1;
      });
      CHECK_THROWS_WITH_AS(
          evaluator.evaluate(Table{{"n", numbers}}, {.on_error = OnError::Null, .threads = 3}),
          doctest::Contains("cancel"), RowError);
      CHECK_EQ(asked, 1);
      CHECK_FALSE(was_asked_elsewhere);
    }
  }
}

TEST_CASE("a child process evaluates columns on threads after a fork") {
  const std::vector<std::int64_t> numbers = counting(5000);
  ColumnEvaluator evaluator{compile("this.n.string().number()")};
  const auto last = [&] {
    return evaluator.evaluate(Table{{"n", numbers}}, {.threads = 2}).doubles().back();
  };
  CHECK_EQ(last(), 4999);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(last() == 4999 ? 0 : 1);
  }
  int status = -1;
  CHECK_EQ(waitpid(child, &status, 0), child);
  CHECK_EQ(status, 0);
}

}  // namespace reckon::test
