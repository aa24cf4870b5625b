// Embedding reckon in C++: a row, JSON text, a host function, errors and columns.
#include <cstdio>
#include <reckon/reckon.hpp>

namespace {

void one_row() {
  const reckon::Program program = reckon::compile("this.price * this.qty");
  reckon::Evaluator evaluator{program};            // one for each thread
  const std::array<reckon::Value, 2> row{9.5, 3};  // in the order of program.inputs()
  const reckon::Value total = evaluator.evaluate(row);
  if (total.is_error()) {
    std::puts(evaluator.error().report().c_str());
  } else {
    std::printf("total: %g\n", total.as_double());
  }
}

void json_and_a_host_function() {
  reckon::Options options;
  options.functions.push_back({"tax_rate", 1, [](reckon::HostCall& call) {
                                 const bool known = call[0].as_string() == "DE";
                                 return known ? reckon::Value{0.19} : call.fail("no such country");
                               }});
  reckon::Evaluator evaluator{reckon::compile("this.net * tax_rate(this.country)", options)};
  for (const char* text : {R"({"net": 200, "country": "DE"})", R"({"net": 5, "country": "?"})"}) {
    const reckon::Value tax = evaluator.evaluate_json(text);
    std::printf("tax: %s\n",
                (tax.is_error() ? evaluator.error().message : reckon::to_json(tax)).c_str());
  }
}

void bad_source() {
  try {
    reckon::compile("this.price *");
  } catch (const reckon::CompileError& error) {
    std::printf("refused at column %zu\n", error.diagnostic().span.column);
  }
}

void columns() {
  const std::vector<double> price{9.5, 2.0};
  const std::vector<int> qty{3, 4};
  reckon::ColumnEvaluator evaluator{reckon::compile("this.price * this.qty")};
  const reckon::Column totals = evaluator.evaluate({{"price", price}, {"qty", qty}});
  std::printf("totals: %g %g\n", totals.doubles()[0], totals.doubles()[1]);
}

}  // namespace

int main() {
  one_row();
  json_and_a_host_function();
  bad_source();
  columns();
}
