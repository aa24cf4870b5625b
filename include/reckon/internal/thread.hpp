// A thread with enough stack for the nesting limit, which std::thread cannot be asked for.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <exception>
#include <functional>

#include "reckon/options.hpp"

namespace reckon::io {

class Thread {
 public:
  /// Throws std::system_error if the system has no room for it.
  Thread(const Limits& limits, std::function<void()> body);
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  ~Thread();

  /// Waits for the body, and throws what it threw.
  void join();

 private:
  static void* start(void* self);

  std::function<void()> body_;
  std::exception_ptr thrown_;
  pthread_t handle_{};
  bool joined_ = false;
};

/// The cores that this process may run on.
std::size_t available_cores();

}  // namespace reckon::io
