// The flags that several commands have.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "commands/command.hpp"
#include "commands/job.hpp"

namespace reckon::cli {

/// As --from takes it.
std::string_view input_format_name(FileFormat format);

Flag switch_flag(char letter, std::string_view name, std::string help, bool& target);
Flag text_flag(char letter, std::string_view name, std::string_view value_name, std::string help,
               std::string& target);
Flag file_flag(std::string& path);
Flag dialect_flag(Dialect& dialect);
Flag quiet_flag();
Flag threads_flag(RunSettings& settings);
Flag port_flag(std::optional<std::uint16_t>& port);

/// -d, --lenient, --param and --template.
void add_language_flags(Flags& flags, Options& options);
/// Those that say what a Bloblang mapping has beside the row. Only a job has an earlier error.
void add_mapping_flags(Flags& flags, Options& options, RunSettings* job = nullptr);
void add_limit_flags(Flags& flags, Limits& limits);
void add_input_flags(Flags& flags, ReadOptions& read);
/// Those that say what becomes of a row: --as, --set and the like.
void add_row_flags(Flags& flags, JobFlags& job);
void add_output_flags(Flags& flags, RunSettings& settings);

/// All those of `run`.
Flags run_flags(JobFlags& job, Options& options);

}  // namespace reckon::cli
