// ExprTk as a peer, if `./dev benchmark` has fetched its header. That takes over a minute to
// compile, so this file has nothing else.
#include "formula_runner.hpp"

#ifdef RECKON_EXPRTK_HEADER
// These leave out features that no formula uses, and none of ExprTk's optimisations.
#define exprtk_disable_string_capabilities
#define exprtk_disable_rtl_io
#define exprtk_disable_rtl_io_file
#define exprtk_disable_rtl_vecops
#include <exprtk.hpp>
#include <stdexcept>

#include "one_row.hpp"
#endif

namespace reckon::bench {

#ifdef RECKON_EXPRTK_HEADER
namespace {

void compile_into(exprtk::expression<double>& expression, const std::string& source) {
  static exprtk::parser<double> parser;
  if (!parser.compile(source, expression)) {
    throw std::runtime_error{parser.error()};
  }
}

struct ExprtkFormula {
  explicit ExprtkFormula(const std::string& source) {
    for (const char name : kPeersVariables) {
      symbols.add_variable(std::string(1, name), *variables.find(name));
    }
    symbols.add_constant("pi", std::numbers::pi);
    symbols.add_constant("e", std::numbers::e);
    expression.register_symbol_table(symbols);
    compile_into(expression, source);
  }

  double evaluate() const { return expression.value(); }

  Variables<double> variables;
  exprtk::symbol_table<double> symbols;
  exprtk::expression<double> expression;
};

class ExprtkEngine {
 public:
  ExprtkEngine() {
    symbols_.add_variable("a", row_.a);
    symbols_.add_variable("b", row_.b);
    symbols_.add_variable("x", row_.x);
    symbols_.add_variable("y", row_.y);
    expression_.register_symbol_table(symbols_);
  }
  void compile(const std::string& source) { compile_into(expression_, source); }
  double operator()(const Row& row) {
    row_ = row;
    return expression_.value();
  }

 private:
  Row row_{};
  exprtk::symbol_table<double> symbols_;
  exprtk::expression<double> expression_;
};

const Suite kOneRow{[] {
  for (const Workload& workload : workloads("numeric")) {
    define_peer<ExprtkEngine>("exprtk", workload);
  }
}};

}  // namespace

const bool kHasExprtk = true;
FormulaRunner exprtk_runner(const std::string& source) { return runner_of<ExprtkFormula>(source); }
#else
const bool kHasExprtk = false;
FormulaRunner exprtk_runner(const std::string& /*source*/) { return {}; }
#endif

}  // namespace reckon::bench
