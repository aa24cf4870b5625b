// The comparison of the two executors.
#pragma once

#include <span>
#include <string>

#include "reckon/reckon.hpp"

namespace reckon::test {

/// How many of its rows the kernels left to the dispatch loop.
std::size_t rerun_count(const Column& column);

/// Empty if columns give each row's value, error and warnings as the dispatch loop does, and
/// otherwise the first difference. The program must be pure. It adds the rerun_count() to `reruns`.
std::string disagreement(const Program& program, const Table& table, std::span<const Value> rows,
                         std::size_t threads = 1, std::size_t* reruns = nullptr);

}  // namespace reckon::test
