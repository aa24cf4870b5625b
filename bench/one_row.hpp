// How an engine is timed on the numeric workloads of workloads.json, one row at a time.
#pragma once

#include <span>

#include "harness.hpp"
#include "native.hpp"
#include "reckon/reckon.hpp"

namespace reckon::bench {

constexpr std::size_t kRows = 65'536;

inline const std::vector<Row>& rows() {
  static const std::vector<Row> shared = random_rows(kRows);
  return shared;
}

/// For benchmarks that compile anew for each row.
inline std::span<const Row> few_rows() { return std::span{rows()}.first(64); }

inline double to_double(Value value) {
  return value.is_bool() ? static_cast<double>(value.as_bool()) : value.as_double();
}

/// Times `step` on each row, once `is_right` holds for what it gives on each.
template <class Step, class IsRight>
void measure(benchmark::State& state, std::span<const Row> input, Step&& step, IsRight is_right) {
  for (const Row& row : input) {
    if (!is_right(step(row), row)) {
      state.SkipWithError("wrong answer");
      return;
    }
  }
  std::size_t allocations = 0;
  while (state.KeepRunning()) {
    const std::size_t before = heap_use().calls;
    for (const Row& row : input) {
      auto result = step(row);
      if constexpr (std::is_same_v<decltype(result), Value>) {
        benchmark::DoNotOptimize(result.is_number() ? result.as_double() : 0);
      } else {
        benchmark::DoNotOptimize(result);
      }
    }
    allocations += heap_use().calls - before;
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(input));
  state.counters["allocations"] = static_cast<double>(allocations);
}

/// `input` is the start of rows(), perhaps with its fields in another order.
template <class Step>
void measure(benchmark::State& state, const Workload& workload, std::span<const Row> input,
             Step&& step) {
  std::function<double(double, double, double, double)> reference;
  with_native(workload.at("name"), [&](auto function) { reference = function; });
  measure(state, input, step, [&](Value answer, const Row& given) {
    const Row& row = rows()[static_cast<std::size_t>(&given - input.data())];
    return nearly_equal(to_double(answer), reference(row.a, row.b, row.x, row.y));
  });
}

/// A peer has `compile(source)`, and is called with a row. For the time from source to the first
/// result, what it needs for any source, such as its parser, is made outside the clock.
template <class Peer>
void define_peer(const std::string& name, const Workload& workload) {
  const std::string suffix = "/" + workload.at("name") + "/" + name;
  add("row" + suffix, [=](benchmark::State& state) {
    Peer peer;
    peer.compile(workload.at(name));
    measure(state, workload, rows(), peer);
  });
  add("compile" + suffix, [=](benchmark::State& state) {
    Peer peer;
    const std::string& source = workload.at(name);
    measure(state, workload, few_rows(), [&](const Row& row) {
      peer.compile(source);
      return peer(row);
    });
  });
}

}  // namespace reckon::bench
