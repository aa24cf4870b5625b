// Does work in a process of its own. The limits on a row cannot bound many rows together, and some
// builtins cannot be interrupted, but a process can always be ended.
#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace reckon::cli {

struct WorkerBounds {
  unsigned seconds;
  std::size_t memory_bytes;  ///< Only Linux can enforce it.
};

struct WorkerOutcome {
  enum class Ending { Done, OutOfTime, OutOfMemory, Crashed };

  Ending ending;
  std::string answer;  ///< What the work returned, if it is done.
};

/// Waits for the work to end. Throws FileError if no process can be started.
WorkerOutcome run_in_worker(const WorkerBounds& bounds, const std::function<std::string()>& work);

}  // namespace reckon::cli
