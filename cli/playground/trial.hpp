// One run of the page's source on its rows. It is the job that `reckon run` would do.
#pragma once

#include <string>
#include <vector>

#include "reckon/options.hpp"

namespace reckon::cli {

struct Trial {
  Dialect dialect = Dialect::Bloblang;
  std::string source;
  std::vector<std::string> options;  ///< Further arguments of `reckon run`.
  std::string rows;
};

/// Runs it in a worker, and returns Transcript::json().
std::string run_trial(const Trial& trial);

}  // namespace reckon::cli
