// Formulas beside muparser, ExprTk and LuaJIT. They are among the jobs that rows.py writes.
#include <muParser.h>

#include <algorithm>
#include <cmath>

#include "formula_runner.hpp"
#include "harness.hpp"
#include "lua_function.hpp"
#include "reckon/reckon.hpp"
#include "row_jobs.hpp"

namespace reckon::bench {
namespace {

constexpr std::size_t kEvaluationsInPass = 256;

std::string names_of(const Program& program) {
  std::string names;
  for (const Input& input : program.inputs()) {
    names += input.name;
  }
  return names;
}

/// `Variable` is Value for tagged values, and double for bare numbers.
template <class Variable>
struct ReckonFormula {
  explicit ReckonFormula(const Program& program)
      : evaluator(program), width(program.inputs().size()), variables(names_of(program)) {}

  double evaluate() {
    if constexpr (std::is_same_v<Variable, double>) {
      return evaluator.evaluate_numbers({variables.data(), width});
    } else {
      const Value result = evaluator.evaluate({variables.data(), width});
      return result.is_number() ? result.as_double()
             : result.is_bool() ? static_cast<double>(result.as_bool())
                                : std::nan("");
    }
  }

  Evaluator evaluator;
  std::size_t width;
  Variables<Variable> variables;
};

struct MuparserFormula {
  explicit MuparserFormula(const std::string& source) {
    for (const char name : kPeersVariables) {
      parser.DefineVar(std::string(1, name), variables.find(name));
    }
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineConst("e", std::numbers::e);
    parser.SetExpr(source);
  }

  double evaluate() const { return parser.Eval(); }

  Variables<double> variables;
  mu::Parser parser;
};

/// The function is given only the variables that the formula reads.
struct LuaFormula {
  explicit LuaFormula(Value job) : names(text_of(job, "variables")), variables(names) {
    std::string parameters;
    for (const char name : names) {
      parameters.append(parameters.empty() ? "" : ", ").push_back(name);
    }
    function.define(parameters, text_of(job, "lua"));
  }

  double evaluate() { return function({variables.data(), names.size()}); }

  std::string names;
  Variables<double> variables;
  LuaFunction function;
};

/// Nested tangents magnify the last bit of a sine, so the tolerance is wide. Where muparser gives
/// no finite number, the other engine must give none either.
bool agree(double found, double wanted) {
  return std::isfinite(wanted)
             ? std::fabs(found - wanted) <= 1e-6 * std::max(1.0, std::fabs(wanted))
             : !std::isfinite(found);
}

void define_formula(Value job) {
  const std::string source = text_of(job, "source");
  const auto define = [&](const char* engine, const auto& make_runner) {
    add("formula-" + text_of(job, "group") + "/" + text_of(job, "name") + "/" + engine,
        [=](benchmark::State& state) {
          const FormulaRunner run = make_runner();
          const FormulaRunner reference = runner_of<MuparserFormula>(source);
          // The variables have two arrangements.
          for (int turn = 0; turn < 2; ++turn) {
            if (!agree(run(1), reference(1))) {
              state.SkipWithError("the engines disagree");
              return;
            }
          }
          // LuaJIT compiles a function only after many calls.
          run(kEvaluationsInPass);
          measure(state, kEvaluationsInPass, [&] { run(kEvaluationsInPass); });
        });
  };
  define("reckon",
         [=] { return runner_of<ReckonFormula<Value>>(compile(text_of(job, "bloblang"))); });
  define("numbers", [=] {
    return runner_of<ReckonFormula<double>>(compile(source, {.dialect = Dialect::Formula}));
  });
  define("muparser", [=] { return runner_of<MuparserFormula>(source); });
  define("luajit", [=] { return runner_of<LuaFormula>(job); });
  if (kHasExprtk) {
    define("exprtk", [=] { return exprtk_runner(source); });
  }
}

const Suite kFormulas{[] {
  if (jobs().is_object()) {
    std::ranges::for_each(jobs().find("formulas").as_array(), define_formula);
  }
}};

}  // namespace
}  // namespace reckon::bench
