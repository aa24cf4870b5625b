#include "bytes/descriptor.hpp"

#include <poll.h>

#include "reckon/internal/command.hpp"
#include "reckon/internal/failure.hpp"

namespace reckon::io {

void write_all(int descriptor, std::string_view text, const std::string& name) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count >= 0) {
      text.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EPIPE) {
      throw OutputClosed();
    } else if (errno == EAGAIN) {
      pollfd watched{descriptor, POLLOUT};
      poll(&watched, 1, -1);
    } else if (errno != EINTR) {
      throw_system("write", name);
    }
  }
}

void print(std::string_view text) { write_all(STDOUT_FILENO, text, "standard output"); }

}  // namespace reckon::io
