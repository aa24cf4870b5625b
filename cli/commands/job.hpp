// What the commands that run a job have in common.
#pragma once

#include <string>
#include <vector>

#include "commands/command.hpp"

namespace reckon::cli {

/// A job as its flags describe it.
struct JobFlags {
  RunSettings settings;
  std::string file;                   ///< Of -f.
  std::vector<std::string> as_names;  ///< One for each --as.
  bool filters = false;

  /// Puts the expression, if the flags leave room for one, in its place in the job, and takes it
  /// off the operands.
  void take_expression(Operands& operands, Options& options);
  /// Makes the source the job's expression, or what --as or --filter say.
  void place_source(std::string source);
};

/// Has the job print its messages as they arise.
void show_messages(RunSettings& settings);

/// Runs it with its messages and its progress on standard error.
ExitStatus run_and_report(RunSettings settings);

}  // namespace reckon::cli
