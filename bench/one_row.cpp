// One row at a time. Every engine starts from the same doubles in memory, and pays for getting them
// into the form that it wants.
#include "one_row.hpp"

#include <muParser.h>

#include <algorithm>

#include "lua_function.hpp"

namespace reckon::bench {
namespace {

std::array<double, 4> fields_of(const Row& row) { return {row.a, row.b, row.x, row.y}; }

class ReckonEngine {
 public:
  ReckonEngine(const std::string& source, Dialect dialect)
      : program_(compile(source, {.dialect = dialect})),
        evaluator_(program_),
        input_count_(program_.inputs().size()) {}

  /// The row with its fields in the order of the inputs. A host writes that order in its source, so
  /// the benchmark for rows does this outside the clock.
  Row arrange(const Row& row) const {
    std::array<double, 4> fields{};
    for (std::size_t slot = 0; slot < input_count_; ++slot) {
      const char name = program_.inputs()[slot].name.front();
      fields.at(slot) = name == 'a' ? row.a : name == 'b' ? row.b : name == 'x' ? row.x : row.y;
    }
    return {fields[0], fields[1], fields[2], fields[3]};
  }
  std::vector<Row> arrange(std::vector<Row> all) const {
    std::transform(all.begin(), all.end(), all.begin(),
                   [&](const Row& row) { return arrange(row); });
    return all;
  }

  Value operator()(const Row& arranged) { return with_first(arranged.a, arranged); }
  Value with_first(Value first, const Row& arranged) {
    const std::array<Value, 4> values{first, arranged.b, arranged.x, arranged.y};
    return evaluator_.evaluate({values.data(), input_count_});
  }
  double on_numbers(const Row& arranged) {
    return evaluator_.evaluate_numbers({fields_of(arranged).data(), input_count_});
  }

 private:
  Program program_;
  Evaluator evaluator_;
  std::size_t input_count_;
};

class MuparserEngine {
 public:
  MuparserEngine() {
    parser_.DefineVar("a", &row_.a);
    parser_.DefineVar("b", &row_.b);
    parser_.DefineVar("x", &row_.x);
    parser_.DefineVar("y", &row_.y);
  }
  void compile(const std::string& source) { parser_.SetExpr(source); }
  double operator()(const Row& row) {
    row_ = row;
    return parser_.Eval();
  }

 private:
  Row row_{};
  mu::Parser parser_;
};

void define_evaluation(const Workload& workload) {
  const std::string prefix = "row/" + workload.at("name") + "/";
  for (const Dialect dialect : {Dialect::Bloblang, Dialect::Fme}) {
    const std::string name{dialect_name(dialect)};
    add(prefix + name, [=](benchmark::State& state) {
      ReckonEngine engine{workload.at(name), dialect};
      measure(state, workload, engine.arrange(rows()), engine);
    });
  }
  add(prefix + "failing", [=](benchmark::State& state) {
    ReckonEngine engine{workload.at("bloblang"), Dialect::Bloblang};
    const auto with_null = [&](const Row& row) { return engine.with_first(nullptr, row); };
    const auto fails = [](Value answer, const Row& /*row*/) { return answer.is_error(); };
    measure(state, engine.arrange(rows()), with_null, fails);
  });
  add(prefix + "numbers", [=](benchmark::State& state) {
    // The dialect of formulas reads muparser's spelling.
    ReckonEngine engine{workload.at("muparser"), Dialect::Formula};
    measure(state, workload, engine.arrange(rows()),
            [&](const Row& row) { return engine.on_numbers(row); });
  });
  add(prefix + "luajit", [=](benchmark::State& state) {
    LuaFunction lua;
    lua.define("a, b, x, y", workload.at("lua"));
    measure(state, workload, rows(), [&](const Row& row) { return lua(fields_of(row)); });
  });
  add(prefix + "native", [=](benchmark::State& state) {
    with_native(workload.at("name"), [&](auto function) {
      measure(state, workload, rows(),
              [&](const Row& row) { return function(row.a, row.b, row.x, row.y); });
    });
  });
}

/// From source to the first result. LuaJIT's state is made once, outside the clock.
void define_compilation(const Workload& workload) {
  const std::string prefix = "compile/" + workload.at("name") + "/";
  for (const Dialect dialect : {Dialect::Bloblang, Dialect::Fme}) {
    const std::string name{dialect_name(dialect)};
    add(prefix + name, [=](benchmark::State& state) {
      const std::string& source = workload.at(name);
      measure(state, workload, few_rows(), [&](const Row& row) {
        ReckonEngine engine{source, dialect};
        return engine(engine.arrange(row));
      });
    });
  }
  add(prefix + "luajit", [=](benchmark::State& state) {
    LuaFunction lua;
    const std::string chunk = "local a, b, x, y = ... return " + workload.at("lua");
    measure(state, workload, few_rows(), [&](const Row& row) {
      lua.load(chunk);
      return lua(fields_of(row));
    });
  });
}

const Suite kOneRow{[] {
  for (const Workload& workload : workloads("numeric")) {
    define_evaluation(workload);
    define_compilation(workload);
    define_peer<MuparserEngine>("muparser", workload);
  }
}};

}  // namespace
}  // namespace reckon::bench
