// An HTTP server for one person's browser. It answers one request at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace reckon::cli {

inline constexpr std::size_t kMostBodyBytes = std::size_t{4} << 20;

struct HttpRequest {
  bool is_post = false;  ///< Its body is then declared as JSON. Any other request is a GET.
  std::string_view path;
  std::string_view body;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  const char* content_type = "text/plain; charset=utf-8";
};

class HttpServer {
 public:
  /// It is given only requests that name this server, and that come from no other site's page.
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  explicit HttpServer(Handler handler);
  ~HttpServer();

  /// Listens on 127.0.0.1, at any free port for 0. False, with errno set, if it cannot.
  bool listen(std::uint16_t port);
  /// "http://127.0.0.1:PORT/".
  std::string address() const;
  /// Serves for as long as the process runs.
  [[noreturn]] void serve();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace reckon::cli
