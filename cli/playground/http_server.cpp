#include "playground/http_server.hpp"

#include <arpa/inet.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <event2/listener.h>
#include <fmt/format.h>
#include <netinet/in.h>

#include <array>
#include <chrono>
#include <map>
#include <optional>
#include <utility>

#include "support/library.hpp"

namespace reckon::cli {
namespace {

using Clock = std::chrono::steady_clock;

/// Other programs on localhost may have left cookies, which a browser sends to every port.
constexpr std::size_t kMostHeaderBytes = std::size_t{64} << 10;
constexpr std::chrono::seconds kTimeToArrive{30};

constexpr auto kResponseHeaders = std::to_array<std::pair<const char*, const char*>>({
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
    // With one request on each connection, bounding a connection bounds its request.
    {"Connection", "close"},
});

/// When each connection was opened, for those that still have time to send their request.
std::map<const bufferevent*, Clock::time_point>& young_connections() {
  static std::map<const bufferevent*, Clock::time_point> opened;
  std::erase_if(opened,
                [](const auto& each) { return Clock::now() - each.second > kTimeToArrive; });
  return opened;
}

/// libevent bounds only the pauses in a request, and not the line that starts a chunk of its body.
void cut_off_endless_request(evbuffer* input, const evbuffer_cb_info* change, void* connection) {
  auto* socket = static_cast<bufferevent*>(connection);
  if (change->n_added > 0 && (!young_connections().contains(socket) ||
                              evbuffer_get_length(input) > kMostBodyBytes + kMostHeaderBytes)) {
    // Closing then resets the connection, so that the sender does not wait for room.
    const linger at_once{1, 0};
    setsockopt(bufferevent_getfd(socket), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
    shutdown(bufferevent_getfd(socket), SHUT_RDWR);
  }
}

bufferevent* open_connection(event_base* events, void* /*unused*/) {
  bufferevent* socket = bufferevent_socket_new(events, -1, BEV_OPT_CLOSE_ON_FREE);
  if (socket != nullptr) {
    young_connections()[socket] = Clock::now();
    evbuffer_add_cb(bufferevent_get_input(socket), cut_off_endless_request, socket);
  }
  return socket;
}

/// In lower case. Repeated headers are joined, so that they match nothing that is expected.
std::optional<std::string> header_of(evhttp_request* request, std::string_view name) {
  std::optional<std::string> found;
  for (const evkeyval* header = evhttp_request_get_input_headers(request)->tqh_first;
       header != nullptr; header = header->next.tqe_next) {
    if (equals_ignoring_case(header->key, name)) {
      found = (found ? *found + "," : "") + lower_case(header->value);
    }
  }
  return found;
}

/// Any site can make its own name lead to 127.0.0.1, and any page can post a form to it.
std::optional<HttpResponse> refuse_stranger(evhttp_request* request, std::uint16_t port) {
  constexpr std::uint16_t kUnwrittenPort = 80;
  const std::string ending = port == kUnwrittenPort ? "" : fmt::format(":{}", port);
  const std::string host = header_of(request, "host").value_or("");
  if (host != "127.0.0.1" + ending && host != "localhost" + ending) {
    return HttpResponse{403,
                        fmt::format("The Host must be 127.0.0.1{0} or localhost{0}.\n", ending)};
  }
  if (const auto origin = header_of(request, "origin"); origin && origin != "http://" + host) {
    return HttpResponse{403, "The Origin must be this server's own page.\n"};
  }
  const std::string type = header_of(request, "content-type").value_or("");
  if (evhttp_request_get_command(request) == EVHTTP_REQ_POST &&
      trim(std::string_view{type}.substr(0, type.find(';'))) != "application/json") {
    return HttpResponse{415, "The Content-Type must be application/json.\n"};
  }
  return std::nullopt;
}

HttpRequest read_request(evhttp_request* request) {
  const std::string_view target = evhttp_request_get_uri(request);
  evbuffer* body = evhttp_request_get_input_buffer(request);
  return {evhttp_request_get_command(request) == EVHTTP_REQ_POST,
          target.substr(0, target.find('?')),
          {reinterpret_cast<const char*>(evbuffer_pullup(body, -1)), evbuffer_get_length(body)}};
}

void send_response(evhttp_request* request, const HttpResponse& response) {
  evkeyvalq* headers = evhttp_request_get_output_headers(request);
  for (const auto& [name, value] : kResponseHeaders) {
    evhttp_add_header(headers, name, value);
  }
  evhttp_add_header(headers, "Content-Type", response.content_type);
  evbuffer_add(evhttp_request_get_output_buffer(request), response.body.data(),
               response.body.size());
  evhttp_send_reply(request, response.status, nullptr, nullptr);
}

}  // namespace

struct HttpServer::State {
  /// No exception may pass through libevent, which is C.
  static void answer(evhttp_request* request, void* self) {
    const State& state = *static_cast<State*>(self);
    try {
      const std::optional<HttpResponse> refusal = refuse_stranger(request, state.port);
      send_response(request, refusal ? *refusal : state.handler(read_request(request)));
    } catch (const std::exception& error) {
      send_response(request, {500, error.what()});
    }
  }

  Handler handler;
  std::unique_ptr<event_base, decltype(&event_base_free)> events{event_base_new(), event_base_free};
  std::unique_ptr<evhttp, decltype(&evhttp_free)> http{events ? evhttp_new(events.get()) : nullptr,
                                                       evhttp_free};
  std::uint16_t port = 0;
};

HttpServer::HttpServer(Handler handler) : state_(std::make_unique<State>()) {
  state_->handler = std::move(handler);
  evhttp* http = state_->http.get();
  if (http == nullptr) {
    throw_system("start", "the server");
  }
  evhttp_set_allowed_methods(http, EVHTTP_REQ_GET | EVHTTP_REQ_POST);
  evhttp_set_max_headers_size(http, kMostHeaderBytes);
  evhttp_set_max_body_size(http, kMostBodyBytes);
  evhttp_set_timeout(http, kTimeToArrive.count());
  evhttp_set_bevcb(http, open_connection, nullptr);
  evhttp_set_gencb(http, State::answer, state_.get());
}

HttpServer::~HttpServer() = default;

bool HttpServer::listen(std::uint16_t port) {
  sockaddr_in place{};
  place.sin_family = AF_INET;
  place.sin_port = htons(port);
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* any_place = reinterpret_cast<sockaddr*>(&place);
  socklen_t size = sizeof place;
  evconnlistener* listener =
      evconnlistener_new_bind(state_->events.get(), nullptr, nullptr,
                              LEV_OPT_REUSEABLE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_CLOSE_ON_FREE, -1,
                              any_place, sizeof place);
  if (listener == nullptr || evhttp_bind_listener(state_->http.get(), listener) == nullptr ||
      getsockname(evconnlistener_get_fd(listener), any_place, &size) != 0) {
    return false;
  }
  state_->port = ntohs(place.sin_port);
  return true;
}

std::string HttpServer::address() const {
  return fmt::format("http://127.0.0.1:{}/", state_->port);
}

void HttpServer::serve() {
  event_base_dispatch(state_->events.get());
  throw_system("wait for", "requests");
}

}  // namespace reckon::cli
