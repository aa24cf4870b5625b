#include "playground/browser.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "support/terminal.hpp"

#ifdef __APPLE__
extern char** environ;
#endif

namespace reckon::cli {
namespace {

#ifdef __APPLE__
constexpr const char* kOpener = "open";
#else
constexpr const char* kOpener = "xdg-open";
#endif

/// Returns an error number, or 0.
int start_detached(std::string program, std::string argument) {
  // A browser's own messages would hide the address.
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    posix_spawn_file_actions_addopen(&streams, stream, "/dev/null", O_RDWR, 0);
  }
  // In a process group of its own, the browser stays open when Ctrl-C ends the server.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const std::array<char*, 3> arguments{program.data(), argument.data(), nullptr};
  const int error =
      posix_spawnp(nullptr, program.c_str(), &streams, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&streams);
  return error;
}

}  // namespace

void open_in_browser(const std::string& address) {
  const char* named = std::getenv("BROWSER");
  const char* program = named != nullptr && *named != '\0' ? named : kOpener;
  if (const int error = start_detached(program, address)) {
    print_message(Severity::Warning,
                  fmt::format("cannot start {}: {}; open the address in a browser yourself",
                              program, std::generic_category().message(error)));
  }
}

}  // namespace reckon::cli
