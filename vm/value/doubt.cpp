#include "value/doubt.hpp"

#include <utility>

namespace reckon::detail {
namespace {

thread_local DoubtListener* innermost_listener = nullptr;

}  // namespace

DoubtListener::DoubtListener(std::function<void(const Fault&)> hear)
    : hear_(std::move(hear)), outer_(std::exchange(innermost_listener, this)) {}

DoubtListener::~DoubtListener() { innermost_listener = outer_; }

void report_doubt(const char* pattern, Value a, Value b) {
  if (innermost_listener != nullptr) {
    innermost_listener->hear_({.pattern = pattern, .a = a, .b = b});
  }
}

}  // namespace reckon::detail
