// Results that are right by a dialect's rules, but probably not what the user meant. They change no
// value and fail no row, so they bypass the evaluator: a job on files listens, and warns once.
#pragma once

#include <functional>

#include "value/fault.hpp"

namespace reckon::detail {

/// Hears the doubts that arise on the thread that made it, for as long as it lives.
class DoubtListener {
 public:
  explicit DoubtListener(std::function<void(const Fault&)> hear);
  DoubtListener(const DoubtListener&) = delete;
  DoubtListener& operator=(const DoubtListener&) = delete;
  ~DoubtListener();

 private:
  friend void report_doubt(const char* pattern, Value a, Value b);

  std::function<void(const Fault&)> hear_;
  DoubtListener* outer_;
};

/// See Fault::pattern. Without a listener it does nothing.
void report_doubt(const char* pattern, Value a = {}, Value b = {});

}  // namespace reckon::detail
