#include "repl/line_editor.hpp"

#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "support/library.hpp"

namespace reckon::cli {
namespace {

std::string history_path() {
  if (const char* path = std::getenv("RECKON_HISTORY")) {
    return path;
  }
  const char* home = std::getenv("HOME");
  return home != nullptr ? std::string(home) + "/.reckon_history" : "";
}

std::optional<std::string> read_plain_line() {
  std::string line;
  int byte = 0;
  while ((byte = std::getchar()) != EOF && byte != '\n') {
    line += static_cast<char>(byte);
  }
  return byte == EOF && line.empty() ? std::nullopt : std::optional{line};
}

std::string common_start(const std::vector<std::string>& words) {
  const std::string& first = words.front();
  auto end = first.end();
  for (const std::string& word : words) {
    end = std::mismatch(first.begin(), end, word.begin(), word.end()).first;
  }
  while (end != first.begin() && end != first.end() && (*end & 0xC0) == 0x80) {
    --end;
  }
  return {first.begin(), end};
}

}  // namespace

struct LineEditor::Terminal {
  static constexpr int kHistoryLines = 1000;

  Completer completer;
  std::unique_ptr<History, decltype(&history_end)> past{history_init(), history_end};
  std::unique_ptr<EditLine, decltype(&el_end)> editor{el_init("reckon", stdin, stdout, stderr),
                                                      el_end};
  std::string history_file = history_path();
  std::string prompt;
  HistEvent event{};

  explicit Terminal(Completer complete) : completer(std::move(complete)) {
    if (!past || !editor) {
      throw std::bad_alloc();
    }
    history(past.get(), &event, H_SETSIZE, kHistoryLines);
    history(past.get(), &event, H_SETUNIQUE, 1);
    history(past.get(), &event, H_LOAD, history_file.c_str());
    el_set(editor.get(), EL_CLIENTDATA, this);
    el_set(editor.get(), EL_EDITOR, "emacs");
    el_set(editor.get(), EL_SIGNAL, 1);
    el_set(editor.get(), EL_HIST, history, past.get());
    el_set(
        editor.get(), EL_PROMPT, +[](EditLine* line) { return of(line).prompt.data(); });
    el_set(
        editor.get(), EL_ADDFN, "complete", "Complete a name",
        +[](EditLine* line, int) { return of(line).complete(); });
    el_set(editor.get(), EL_BIND, "^I", "complete", nullptr);
    el_set(editor.get(), EL_BIND, "^R", "em-inc-search-prev", nullptr);
    el_set(editor.get(), EL_BIND, "^W", "ed-delete-prev-word", nullptr);
    el_set(editor.get(), EL_BIND, "\033[3~", "ed-delete-next-char", nullptr);
    el_source(editor.get(), nullptr);
  }

  static Terminal& of(EditLine* line) {
    void* terminal = nullptr;
    el_get(line, EL_CLIENTDATA, &terminal);
    return *static_cast<Terminal*>(terminal);
  }

  unsigned char complete() const {
    const LineInfo* line = el_line(editor.get());
    const Completions found = completer({line->buffer, line->cursor});
    if (found.candidates.empty()) {
      return CC_REFRESH_BEEP;
    }
    if (const std::string common = common_start(found.candidates); common.size() > found.typed) {
      // What is typed without quotes is ASCII, so its bytes are its characters.
      const std::size_t retyped = found.adds_quote ? found.typed : 0;
      el_deletestr(editor.get(), static_cast<int>(retyped));
      el_insertstr(editor.get(), common.c_str() + found.typed - retyped);
      return CC_REFRESH;
    }
    std::printf("\n%s\n", join(found.candidates, "  ").c_str());
    return CC_REDISPLAY;
  }
};

LineEditor::LineEditor(Completer completer) {
  if (isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0) {
    // libedit reads characters as the locale has them, and in the C locale drops all but ASCII.
    if (std::setlocale(LC_CTYPE, "") == nullptr || MB_CUR_MAX == 1) {
      std::setlocale(LC_CTYPE, "C.UTF-8");
    }
    terminal_ = std::make_unique<Terminal>(std::move(completer));
  }
}

LineEditor::~LineEditor() = default;

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  if (!terminal_) {
    return read_plain_line();
  }
  terminal_->prompt = prompt;
  int count = 0;
  errno = 0;
  const char* typed = el_gets(terminal_->editor.get(), &count);
  if (typed == nullptr) {
    const bool interrupted = count < 0 && errno == EINTR;
    std::puts("");
    std::fflush(stdout);
    return interrupted ? std::optional<std::string>{""} : std::nullopt;
  }
  std::string line{trim(typed)};
  if (!line.empty()) {
    history(terminal_->past.get(), &terminal_->event, H_ENTER, line.c_str());
    history(terminal_->past.get(), &terminal_->event, H_SAVE, terminal_->history_file.c_str());
  }
  return line;
}

}  // namespace reckon::cli
