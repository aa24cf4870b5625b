#include <unistd.h>

#include "commands/flags.hpp"

namespace reckon::cli {
namespace {

class Run final : public Command {
 public:
  Flags flags() override { return run_flags(job_, options); }

  ExitStatus run(Operands operands) override {
    const std::size_t given = operands.size();
    job_.take_expression(operands, options);
    if (job_.file == "-" && operands.empty()) {
      throw_usage("the source is read from standard input, so the rows must come from a file");
    }
    if (job_.file.empty() && given > 0 && operands.size() == given &&
        looks_like_source(operands.front())) {
      throw_usage(quote(operands.front()) +
                  " is no file; beside --set, --where and --drop, all other arguments are inputs");
    }
    job_.settings.inputs.assign(operands.begin(), operands.end());
    return run_and_report(job_.settings);
  }

 private:
  static bool looks_like_source(const std::string& operand) {
    return (operand.starts_with("this") || operand.find_first_of("({=") != std::string::npos) &&
           access(operand.c_str(), F_OK) != 0;
  }

  JobFlags job_;
};

}  // namespace

CommandInfo run_command() {
  return {"run", "(EXPRESSION | -f FILE | --set ... | --where ... | --drop ...) [INPUT...]",
          "Evaluate an expression on every row of files or standard input", R"(
  reckon run 'this.price * this.qty' orders.jsonl
  reckon run --filter 'this.status == "paid"' orders.jsonl -o paid.jsonl
  reckon run --set 'net=this.price * this.qty' --where 'this.net > 50' --drop note orders.csv.gz
  reckon run --as net 'this.price * this.qty' orders.parquet -o priced.parquet
  reckon run -f mapping.blobl --rejects bad.jsonl < orders.jsonl
  reckon run -r --template 'order-${! this.id }.json' orders.jsonl
  reckon run --mutate --meta topic=orders 'root.source = @topic' orders.jsonl
  reckon run -d fme --as tax '@Value(Unit Price) * $(RATE)' --param RATE=0.19 parcels.csv
)",
          [] { return std::make_unique<Run>(); }};
}

}  // namespace reckon::cli
