#pragma once

#include <chrono>

#include "support/library.hpp"

namespace reckon::cli {

/// A line on standard error that shows how far a long run has come.
class ProgressLine {
 public:
  explicit ProgressLine(bool enabled) : enabled_(enabled) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  /// Shows nothing at first, and then changes a few times a second.
  void update(const Progress& reached);
  /// Makes room for a message.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool enabled_;
  bool shown_ = false;
  Clock::time_point due_ = Clock::now() + std::chrono::milliseconds(500);
};

}  // namespace reckon::cli
