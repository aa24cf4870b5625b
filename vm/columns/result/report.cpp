#include "columns/result/report.hpp"

#include <algorithm>

#include "run/machine.hpp"
#include "value/copy.hpp"

namespace reckon::detail::columns {

void Notes::add(std::size_t row, std::span<const Fault* const> faults, const Code& code) {
  for (const Fault* fault : faults) {
    if (borrows_memory(fault->a) || borrows_memory(fault->b) || fault->maps != nullptr) {
      notes_.push_back({row, std::make_unique<const Diagnostic>(code.diagnose(*fault))});
    } else {
      notes_.push_back({row, *fault});
    }
  }
  ++row_count_;
}

Notes::Deferred Notes::defer(std::size_t rows, std::size_t input_count) {
  const std::size_t earlier = deferred_.size();
  deferred_.resize(earlier + rows * words_per_row(input_count));
  row_count_ += rows;
  return {deferred_.data() + earlier, input_count};
}

std::vector<Diagnostic> Notes::diagnostics(std::size_t row, Severity severity,
                                           const std::shared_ptr<const Code>& code) const {
  std::vector<Diagnostic> found;
  auto note = std::partition_point(notes_.begin(), notes_.end(),
                                   [&](const Note& each) { return each.row < row; });
  for (; note != notes_.end() && note->row == row; ++note) {
    const auto* fault = std::get_if<Fault>(&note->cause);
    found.push_back(fault != nullptr ? code->diagnose(*fault)
                                     : *std::get<std::unique_ptr<const Diagnostic>>(note->cause));
  }
  const std::size_t stride = words_per_row(code->inputs.size());
  const Word* deferred = deferred_.data();
  for (std::size_t count = deferred_.size() / stride; count > 0;) {
    const std::size_t half = count / 2;
    const bool is_before = deferred[half * stride] < row;
    deferred += is_before ? (half + 1) * stride : 0;
    count = is_before ? count - half - 1 : half;
  }
  if (deferred != deferred_.data() + deferred_.size() && *deferred == row) {
    std::vector<Value> inputs;
    for (std::size_t word = 1; word < stride; word += 2) {
      inputs.push_back(Raw::make(deferred[word], deferred[word + 1]));
    }
    Machine machine{code};
    machine.bind(inputs.data());
    const Value result = run(machine);
    for (const Fault* fault : severity == Severity::Error ? std::vector{&fault_behind(result)}
                                                          : machine.context.warnings) {
      found.push_back(code->diagnose(*fault));
    }
  }
  return found;
}

const Fault& fault_behind(Value result) {
  if (!result.is_error()) {
    throw std::logic_error{
        "a kernel failed a row that the dispatch loop does not; this is a bug in reckon"};
  }
  return fault_of(result);
}

std::vector<Diagnostic> RowReport::diagnostics(std::size_t row, Severity severity,
                                               const std::shared_ptr<const Code>& code) const {
  std::vector<Diagnostic> found;
  for (auto each = notes.begin(); each != notes.end() && found.empty() && row < message_end;
       ++each) {
    found = each->diagnostics(row, severity, code);
  }
  return found;
}

}  // namespace reckon::detail::columns
