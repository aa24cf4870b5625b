// How a job ends early. Like all of this folder, it is shared with the command and not installed.
#pragma once

#include <cerrno>
#include <exception>
#include <stdexcept>
#include <string>
#include <system_error>

#include "reckon/files.hpp"

namespace reckon::io {

class UsageError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Whoever read the output has gone, as `head` does. That is no error.
struct OutputClosed : std::exception {};

[[noreturn]] inline void throw_usage(const std::string& message) { throw UsageError(message); }

[[noreturn]] inline void throw_input_output(const std::string& message) {
  throw FileError(message);
}

/// For a system call that has just set errno.
[[noreturn]] inline void throw_system(const char* action, const std::string& file) {
  const std::string reason = std::generic_category().message(errno);
  throw_input_output(std::string("cannot ") + action + " " + file + ": " + reason);
}

}  // namespace reckon::io
