// Jobs on files.
#include "reckon/files.hpp"

#include <stdexcept>

#include "boundary.hpp"
#include "handles.hpp"

using namespace reckon;
using namespace reckon::c_api;

reckon_status reckon_run_file(const reckon_program* program, reckon_file_mode mode,
                              const char* input, const char* output,
                              reckon_message_function on_message, void* user_data,
                              size_t* failed_rows, reckon_error** error) {
  return guarded(error, [&] {
    const Program& compiled = required(program, "program").program;
    const std::string source{compiled.source()};
    // Host functions and their data need not be ready for threads that the host did not start.
    FileJob job{.inputs = {&required(input, "input")},
                .output = &required(output, "output"),
                .options = compiled.options(),
                .threads = compiled.options().functions.empty() ? 0U : 1U};
    if (mode == RECKON_FILE_RESULTS) {
      job.expression = source;
    } else if (mode == RECKON_FILE_SET) {
      job.set = {{compiled.options().target, source}};
    } else if (mode == RECKON_FILE_WHERE) {
      job.where = {source};
    } else {
      throw std::invalid_argument{"there is no such mode"};
    }
    std::string last_error;
    job.on_message = [&](const FileMessage& message) {
      last_error = message.is_error ? message.text : last_error;
      if (on_message != nullptr) {
        on_message(message.is_error, message.place.c_str(), message.text.c_str(), user_data);
      }
    };
    const FileReport report = run_files(job);
    if (failed_rows != nullptr) {
      *failed_rows = report.failed_rows;
    }
    if (!report.is_complete) {
      throw FileError{last_error};
    }
  });
}
