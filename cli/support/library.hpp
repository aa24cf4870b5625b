// What the command shares with the library's io/ layer, under the command's own namespace.
#pragma once

#include "reckon/internal/command.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"
#include "reckon/internal/thread.hpp"

namespace reckon::cli {

using namespace io;

enum class ExitStatus { Done = 0, RowsFailed = 1, BadUsage = 2, InputOutput = 3 };

}  // namespace reckon::cli
