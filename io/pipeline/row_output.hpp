// The last step of the rows: from the batches, in order, into the output file.
#pragma once

#include <memory>
#include <string_view>

#include "bytes/output_file.hpp"
#include "pipeline/batch.hpp"
#include "pipeline/output_form.hpp"

namespace reckon::io {

class RowOutput {
 public:
  virtual ~RowOutput() = default;

  /// `rows` are some whole rows of the batch's output.
  virtual void write(std::string_view rows, const Batch& batch) = 0;
  /// After all of a batch's rows.
  virtual void end_batch(const Batch& /*batch*/, const Source& /*source*/) {}
  /// Writes what was held back, since the run ends with an error.
  virtual void give_up() {}
  /// Writes what follows the last row, and gives the file its name.
  virtual void commit() = 0;
};

/// For rows that go out just as they are written.
std::unique_ptr<RowOutput> make_plain_output(OutputFile& file, const OutputForm& form);

/// For a table whose header comes from its rows' keys.
std::unique_ptr<RowOutput> make_growing_table(OutputFile& file, OutputForm& form,
                                              const std::string& path);

}  // namespace reckon::io
