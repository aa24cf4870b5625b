#include "bytes/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <charconv>
#include <filesystem>
#include <optional>
#include <utility>

#include "reckon/internal/failure.hpp"

namespace reckon::io {
namespace {

namespace fs = std::filesystem;

/// The descriptor that a path such as /dev/fd/1 stands for. Opening that path anew would lose the
/// position that the shell has set up, and replacing it would cut the shell off from its file.
std::optional<int> named_descriptor(std::string_view path) {
  if (path == "-" || path == "/dev/stdout") {
    return STDOUT_FILENO;
  }
  if (path == "/dev/stderr") {
    return STDERR_FILENO;
  }
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    const char* end = path.data() + path.size();
    int number = -1;
    if (path.starts_with(folder) &&
        std::from_chars(path.data() + folder.size(), end, number).ptr == end) {
      return number;
    }
  }
  return std::nullopt;
}

/// Unlike canonical(), this also follows a link to a file that does not exist yet.
std::string follow_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; links < kMostLinks && !named_descriptor(path.native()); ++links) {
    const fs::path target = fs::read_symlink(path, error);
    if (error) {
      break;
    }
    path = path.parent_path() / target;
  }
  return path;
}

std::string folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

OutputFile::OutputFile(const std::string& path, std::function<void(std::string_view)> receiver)
    : name_(path == "-" ? "standard output" : path),
      destination_(follow_links(path)),
      compressor_(make_compressor(path)),
      receiver_(std::move(receiver)) {
  struct stat status {};
  if (const std::optional<int> number = named_descriptor(destination_)) {
    file_ = Descriptor{fcntl(*number, F_DUPFD_CLOEXEC, 0)};
  } else if (stat(path.c_str(), &status) == 0 ? S_ISREG(status.st_mode) : errno == ENOENT) {
    open_replacement();
  } else {
    file_ = Descriptor{open(path.c_str(), O_WRONLY | O_CLOEXEC)};
  }
  if (!file_.is_open()) {
    throw_system("write", name_);
  }
}

void OutputFile::open_replacement() {
  struct stat old {};
  replaces_file_ = stat(destination_.c_str(), &old) == 0;
  // Renaming would go round the file's own write protection.
  if (replaces_file_ && access(destination_.c_str(), W_OK) != 0) {
    throw_system("write", name_);
  }
  file_ = temporary_.create(folder_of(destination_), replaces_file_ ? 0600 : 0666);
  if (!file_.is_open()) {
    throw_system("write", name_);
  }
  if (!replaces_file_) {
    return;
  }
  mode_t mode = old.st_mode & 0777;
  if (fchown(file_.get(), old.st_uid, old.st_gid) != 0 &&
      fchown(file_.get(), static_cast<uid_t>(-1), old.st_gid) != 0) {
    mode &= ~mode_t{S_IRWXG};  // They were meant for another group.
  }
  fchmod(file_.get(), mode);  // Some file systems have no modes.
}

void OutputFile::compress(std::string_view text, bool is_last) {
  if (compressor_) {
    compressor_->compress(text, is_last,
                          [&](std::string_view piece) { write_all(file_.get(), piece, name_); });
  } else {
    write_all(file_.get(), text, name_);
  }
}

void OutputFile::write(std::string_view text) {
  receiver_ ? receiver_(text) : compress(text, false);
}

const std::string& OutputFile::abandon() {
  compress("", true);
  return temporary_.path();
}

void OutputFile::commit() {
  compress("", true);
  // The old content must not go before the new is on the disk.
  const bool synced = !replaces_file_ || fsync(file_.get()) == 0 || errno == EINVAL;
  if (!synced || !file_.close() || (is_atomic() && !temporary_.rename_to(destination_))) {
    throw_system("write", name_);
  }
}

bool OutputFile::is_terminal() const { return !receiver_ && isatty(file_.get()) != 0; }

bool OutputFile::is_same_file(const std::string& path) const {
  struct stat own {};
  struct stat other {};
  return (is_atomic() ? stat(destination_.c_str(), &own) : fstat(file_.get(), &own)) == 0 &&
         (path == "-" ? fstat(STDIN_FILENO, &other) : stat(path.c_str(), &other)) == 0 &&
         S_ISREG(own.st_mode) && own.st_dev == other.st_dev && own.st_ino == other.st_ino;
}

bool OutputFile::has_same_destination(const OutputFile& other) const {
  std::error_code error;
  return is_atomic() && other.is_atomic() &&
         fs::path(destination_).filename() == fs::path(other.destination_).filename() &&
         fs::equivalent(folder_of(destination_), folder_of(other.destination_), error);
}

}  // namespace reckon::io
