// Runs the blocks of one input on several threads, and writes them in order.
#pragma once

#include "pipeline/input_plan.hpp"
#include "pipeline/sink.hpp"

namespace reckon::io {

enum class Ending { Completed, StoppedAtRow, Cancelled };

/// The calling thread works too, with `evaluators`.
Ending run_pipeline(InputPlan& plan, Evaluators& evaluators, Sink& sink);

}  // namespace reckon::io
