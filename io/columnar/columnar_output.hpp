// Writes Parquet and Arrow files.
#pragma once

#include <memory>

#include "columnar/arrow_library.hpp"
#include "pipeline/recipe.hpp"
#include "pipeline/row_output.hpp"
#include "support/messages.hpp"

namespace reckon::io {

/// For batches that have records.
std::unique_ptr<RowOutput> make_record_output(OutputFile& file, FileFormat format);

/// For those of a source that is_spliced().
std::unique_ptr<RowOutput> make_spliced_output(OutputFile& file, const RecordReader& input,
                                               const std::string& input_name, const Recipe& recipe);

/// For packed rows. Any of them may change a column's type, so they wait in a temporary file.
std::unique_ptr<RowOutput> make_spooled_output(OutputFile& file, const OutputForm& form,
                                               const Limits& limits, Messages& messages);

}  // namespace reckon::io
