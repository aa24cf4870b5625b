// The rows of JSON Lines, JSON and plain lines.
#pragma once

#include <memory>

#include "pipeline/row_processor.hpp"

namespace reckon::io {

std::unique_ptr<BlockProcessor> make_text_rows(const RowContext& context, Evaluators& evaluators);

}  // namespace reckon::io
