// Runs jobs for CSV on any bytes. They may be refused, but whatever is printed as JSON
// must be JSON. The last byte chooses the job.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "reckon/internal/command.hpp"
#include "reckon/internal/failure.hpp"

namespace reckon::io {
namespace {

RunSettings job_for(std::size_t choice) {
  static const std::array<FileJob, 10> jobs{{
      {.expression = "this", .write = {.format = FileFormat::JsonLines}},
      {.expression = "this", .write = {.format = FileFormat::Csv}},
      {.set = {{"c", "this.a * this.b"}}},
      {.set = {{"b", "this.a.string() + \"=\""}}, .write = {.format = FileFormat::JsonLines}},
      {.where = {"this.a > 1"}},
      {.set = {{"a", "@Value(a) / @Value(b.c)"}}, .options = {.dialect = Dialect::Fme}},
      {.set = {{"a", "@Count() % 2 ? feature[-2].a : feature[+1].b"}, {"c", "@Value(@Value(b))"}},
       .options = {.dialect = Dialect::Fme}},
      {.set = {{"a", "this.b"}, {"c", "this.a + this.b"}}, .drop = {"b"}},
      {.expression = "this.without(\"a\")", .read = {.quoting = Quoting::Backslash}},
      {.expression = "this.values()", .each = true, .read = {.rows_at = "a.0"}},
  }};
  return {jobs[choice % jobs.size()]};
}

std::string output_of(const RunSettings& settings) {
  static const int output = dup2(memfd_create("output", 0), STDOUT_FILENO);
  if (ftruncate(output, 0) != 0 || lseek(output, 0, SEEK_SET) != 0) {
    std::abort();
  }
  try {
    run_job(settings);
  } catch (const FileError&) {
    return {};
  } catch (const UsageError&) {
    return {};
  }
  std::string printed(static_cast<std::size_t>(lseek(output, 0, SEEK_CUR)), '\0');
  if (pread(output, printed.data(), printed.size(), 0) != std::ssize(printed)) {
    std::abort();
  }
  return printed;
}

void check(std::string_view text, std::size_t choice) {
  RunSettings job = job_for(choice);
  job.text = {.content = std::string{text}};
  job.threads = 1;
  // Otherwise the content decides, which tries the other readers too.
  if (choice < 160 && job.read.rows_at.empty()) {
    job.read.format = FileFormat::Csv;
  }
  const std::string printed = output_of(job);
  if (job.write.format != FileFormat::JsonLines || !job.read.format) {
    return;
  }
  static JsonParser parser;
  for (std::string_view rest = printed; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
    if (!rest.ends_with('\n') || parser.parse(rest.substr(0, rest.find('\n'))).is_error()) {
      std::abort();
    }
  }
}

}  // namespace
}  // namespace reckon::io

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0) {
    reckon::io::check({reinterpret_cast<const char*>(data), size - 1}, data[size - 1]);
  }
  return 0;
}
