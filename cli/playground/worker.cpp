#include "playground/worker.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <fstream>
#include <new>

#include "support/library.hpp"

namespace reckon::cli {
namespace {

constexpr int kOutOfMemoryStatus = 100;

/// The worker starts with all that the server has mapped, so the bound comes on top of that.
void bound_memory(std::size_t bytes) {
  std::size_t pages = 0;
  if (std::ifstream{"/proc/self/statm"} >> pages) {
    const rlim_t most = pages * static_cast<rlim_t>(sysconf(_SC_PAGESIZE)) + bytes;
    const rlimit limit{most, most};
    setrlimit(RLIMIT_AS, &limit);  // It fails only where a lower limit holds already.
  }
  // A library that catches the exception would blame the row.
  std::set_new_handler([] { _exit(kOutOfMemoryStatus); });
}

/// The worker ends itself, so it does not outlive a server that is killed.
void bound_time(unsigned seconds) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGALRM, SIG_DFL);
  alarm(seconds);
}

[[noreturn]] void work_and_exit(const WorkerBounds& bounds,
                                const std::function<std::string()>& work, int answers) {
  try {
    bound_time(bounds.seconds);
    bound_memory(bounds.memory_bytes);
    dup2(answers, STDOUT_FILENO);
    print(work());
    _exit(0);
  } catch (const std::bad_alloc&) {
    _exit(kOutOfMemoryStatus);
  } catch (...) {
    _exit(1);
  }
}

std::string read_to_end(int descriptor) {
  std::string text;
  std::array<char, 1 << 14> piece{};
  for (ssize_t count = 0; (count = read(descriptor, piece.data(), piece.size())) != 0;) {
    if (count > 0) {
      text.append(piece.data(), count);
    } else if (errno != EINTR) {
      break;
    }
  }
  return text;
}

WorkerOutcome::Ending wait_for(pid_t worker) {
  using enum WorkerOutcome::Ending;
  int status = 0;
  while (waitpid(worker, &status, 0) < 0) {
    if (errno != EINTR) {
      return Crashed;
    }
  }
  if (WIFSIGNALED(status)) {
    return WTERMSIG(status) == SIGALRM ? OutOfTime : Crashed;
  }
  return WEXITSTATUS(status) == 0                    ? Done
         : WEXITSTATUS(status) == kOutOfMemoryStatus ? OutOfMemory
                                                     : Crashed;
}

}  // namespace

WorkerOutcome run_in_worker(const WorkerBounds& bounds, const std::function<std::string()>& work) {
  // If the command was started with this signal ignored, a worker's status would be lost.
  std::signal(SIGCHLD, SIG_DFL);
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) {
    throw_system("open", "a pipe");
  }
  const auto [reader, writer] = ends;
  const pid_t worker = fork();
  if (worker == 0) {
    close(reader);
    work_and_exit(bounds, work, writer);
  }
  close(writer);
  if (worker < 0) {
    close(reader);
    throw_system("start", "a process");
  }
  std::string answer = read_to_end(reader);
  close(reader);
  return {wait_for(worker), std::move(answer)};
}

}  // namespace reckon::cli
