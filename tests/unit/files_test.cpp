#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "reckon/reckon.h"
#include "reckon/reckon.hpp"

namespace {

namespace fs = std::filesystem;

struct Folder {
  Folder() {
    fs::create_directory(path);
    std::ofstream{input} << "sku,n\n007,2\n008,x\n009,5\n";
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { fs::remove_all(path); }

  std::string written() const {
    return (std::ostringstream{} << std::ifstream{output}.rdbuf()).str();
  }

  fs::path path = fs::temp_directory_path() / ("reckon-test-" + std::to_string(getpid()));
  std::string input = path / "in.csv";
  std::string output = path / "out.csv";
};

}  // namespace

TEST_CASE_FIXTURE(Folder, "a job on files runs in one call") {
  const reckon::FileReport report = reckon::run_files({.inputs = {input},
                                                       .output = output,
                                                       .set = {{"m", "n * 2"}},
                                                       .where = {"m != 4"},
                                                       .drop = {"n"}});
  CHECK(written() == "sku,m\n008,\n009,10\n");
  CHECK(report.rows == 3);
  CHECK(report.failed_rows == 1);
  REQUIRE(report.messages.size() == 1);
  CHECK(report.messages[0].place == input + ":3");
}

TEST_CASE_FIXTURE(Folder, "a job that does not finish writes no file") {
  reckon::FileJob job{.inputs = {input}, .output = output, .expression = "n"};
  job.should_cancel = [] { return true; };
  CHECK_FALSE(reckon::run_files(job).is_complete);
  job.inputs = {input + ".missing"};
  CHECK_THROWS_AS(reckon::run_files(job), reckon::FileError);
  job.drop = {"n"};
  CHECK_THROWS_AS(reckon::run_files(job), std::invalid_argument);
  CHECK_FALSE(fs::exists(output));
}

TEST_CASE_FIXTURE(Folder, "C runs a program on a file") {
  reckon_program* program = nullptr;
  REQUIRE(reckon_compile("n > 2", 5, nullptr, &program, nullptr) == RECKON_OK);
  std::string places;
  std::size_t failed_rows = 0;
  const auto note = [](bool, const char* place, const char*, void* text) {
    *static_cast<std::string*>(text) += place;
  };
  CHECK(reckon_run_file(program, RECKON_FILE_WHERE, input.c_str(), output.c_str(), note, &places,
                        &failed_rows, nullptr) == RECKON_OK);
  CHECK(written() == "sku,n\n009,5\n");
  CHECK(failed_rows == 1);
  CHECK(places == input + ":3");
  CHECK(reckon_run_file(program, RECKON_FILE_SET, input.c_str(), output.c_str(), nullptr, nullptr,
                        nullptr, nullptr) == RECKON_ERROR_ARGUMENT);
  reckon_program_free(program);
}
