// `playground`, and `blobl server`, which starts it with the options of the Go engine's editor.
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "commands/flags.hpp"
#include "commands/source_text.hpp"
#include "playground/browser.hpp"
#include "playground/site.hpp"

namespace reckon::cli {
namespace {

constexpr std::uint16_t kUsualPort = 4195;
/// Few enough rows that each keystroke can run them all.
constexpr std::size_t kExcerptBytes = std::size_t{32} << 10;
constexpr std::size_t kMostFileBytes = std::size_t{1} << 20;

/// The server holds nothing that must be saved, and stopping it is its normal end.
void end_on_signals() {
  for (const int number : {SIGINT, SIGTERM}) {
    std::signal(number, [](int) { _exit(0); });
  }
}

class Playground : public Command {
 public:
  Flags flags() override {
    return {port_flag(port_), switch_flag('n', "no-open", "Do not open a browser", stays_closed_)};
  }

  ExitStatus run(Operands operands) override {
    if (!operands.empty()) {
      opening_.path = operands.front();
      expect_no_more(operands.subspan(1));
    }
    if (!opening_.path.empty()) {
      opening_.rows = read_excerpt(opening_.path, kExcerptBytes, kMostFileBytes);
    }
    HttpServer server{
        [this](const HttpRequest& request) { return answer_request(opening_, request); }};
    if (!server.listen(port_.value_or(kUsualPort)) && (port_ || !server.listen(0))) {
      throw_system("listen on", fmt::format("port {} of 127.0.0.1", port_.value_or(0)));
    }
    end_on_signals();
    print(fmt::format("The playground is at {} (Ctrl-C stops it)\n", server.address()));
    if (!stays_closed_) {
      open_in_browser(server.address());
    }
    server.serve();
  }

 protected:
  Opening opening_;

 private:
  std::optional<std::uint16_t> port_;
  bool stays_closed_ = false;
};

class BloblServer final : public Playground {
 public:
  BloblServer() { opening_.lenient = true; }

  Flags flags() override {
    Flags flags = Playground::flags();
    flags.insert(
        flags.end(),
        {text_flag('i', "input-file", "FILE", "Start with the rows of this file", opening_.path),
         {'m', "mapping-file", "FILE", "Start with the mapping in this file",
          [this](const std::string& path) {
            opening_.source = read_text_file(path, kMostFileBytes);
            if (opening_.source->size() > kMostFileBytes) {
              throw std::invalid_argument("a file of at most 1 MiB");
            }
          }},
         {0, "host", "NAME", "Only localhost or 127.0.0.1",
          [](const std::string& host) {
            if (host != "localhost" && host != "127.0.0.1") {
              throw std::invalid_argument("localhost or 127.0.0.1");
            }
          }},
         {'w', "write", "", "Refused: the playground writes no file", [](const std::string&) {
            throw_usage("--write is not supported, since the playground never changes a file");
          }}});
    return flags;
  }
};

}  // namespace

CommandInfo playground_command() {
  return {"playground", "[FILE]", "Try expressions on sample rows in a web page", R"(
  reckon playground
  reckon playground orders.jsonl
  reckon playground --port 8080 --no-open parcels.csv
)",
          [] { return std::make_unique<Playground>(); }};
}

CommandInfo blobl_server_command() {
  return {"blobl server",
          "",
          "Start the playground, as the Go engine starts its web editor",
          R"(
  reckon blobl server
  reckon blobl server -m mapping.blobl -i order.json
)",
          [] { return std::make_unique<BloblServer>(); },
          FlagSpelling::Go};
}

}  // namespace reckon::cli
