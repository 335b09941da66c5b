#include "daemon/control_server.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::service {
namespace {

using namespace std::chrono_literals;
using platform::Fd;
using platform::Readiness;

constexpr std::size_t max_clients = 16;
constexpr std::size_t max_request = 1024;
constexpr auto client_life = 5s;

Fd open_listener(const std::string& path) {
    struct stat old {};
    if (lstat(path.c_str(), &old) == 0) {
        if (!S_ISSOCK(old.st_mode)) {
            throw Error("{} exists and is no socket; give another --control-socket", quote(path));
        }
        if (!platform::is_stale_socket(path)) {
            throw Error("{} is in use; stop that daemon, or give another --control-socket",
                        quote(path));
        }
        unlink(path.c_str());
    }
    const mode_t mask = umask(0117);
    Fd listener = platform::listen_unix(path);
    umask(mask);
    if (!listener) {
        throw Error("cannot listen on {}: {}; give another --control-socket", quote(path),
                    platform::last_error());
    }
    return listener;
}

}  // namespace

struct ControlServer::Client {
    Fd fd;
    std::string buffer;  ///< The request so far, and then what is left of the answer.
    std::optional<Readiness> ready;
    std::optional<platform::Timer> deadline;
};

ControlServer::ControlServer(platform::EventLoop& loop, std::string path, Handler handler)
    : loop_(loop),
      path_(std::move(path)),
      handler_(std::move(handler)),
      listener_(open_listener(path_)),
      listening_(loop, listener_.get(), Readiness::For::reading, [this] { accept(); }) {}

ControlServer::~ControlServer() {
    unlink(path_.c_str());
}

void ControlServer::accept() {
    Fd fd(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!fd) return;
    if (clients_.size() >= max_clients) clients_.pop_front();
    Client& client = clients_.emplace_back();
    client.fd = std::move(fd);
    client.ready.emplace(loop_, client.fd.get(), Readiness::For::reading, [&] { read(client); });
    client.deadline.emplace(loop_, [&] { drop(client); }).set(client_life);
}

void ControlServer::read(Client& client) {
    std::array<char, max_request> block{};
    const ssize_t count = recv(client.fd.get(), block.data(), block.size(), 0);
    if (count < 0) {
        if (errno != EAGAIN && errno != EINTR) drop(client);
        return;
    }
    client.buffer.append(block.data(), count);
    const auto end = client.buffer.find('\n');
    if (end == std::string::npos && count > 0 && client.buffer.size() < max_request) return;
    client.buffer = handler_(std::string_view(client.buffer).substr(0, std::min(end, max_request)));
    client.ready.emplace(loop_, client.fd.get(), Readiness::For::writing, [&] { write(client); });
}

void ControlServer::write(Client& client) {
    const ssize_t count =
        send(client.fd.get(), client.buffer.data(), client.buffer.size(), MSG_NOSIGNAL);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
    client.buffer.erase(0, count < 0 ? std::string::npos : count);
    if (client.buffer.empty()) drop(client);
}

void ControlServer::drop(const Client& client) {
    clients_.remove_if([&](const Client& other) { return &other == &client; });
}

}  // namespace mlstc::service
