#include "daemon/ctl/client.hpp"

#include <sys/socket.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::ctl {
namespace {

constexpr std::size_t max_answer = std::size_t{16} << 20U;

std::string default_socket() {
    const std::string name = std::string("/") + platform::control_socket_name;
    std::string system = platform::system_state_dir + name;
    // OpenWrt's service keeps its state in /var/run.
    for (const std::string& path : {system, "/var" + system, platform::user_state_dir() + name}) {
        if (platform::exists(path)) return path;
    }
    return system;
}

}  // namespace

Json ask(const std::string& socket, const std::string& command) {
    const std::string path = socket.empty() ? default_socket() : socket;
    const platform::Fd fd = platform::connect_unix(path);
    const std::string request = Json{{"command", command}}.dump() + "\n";
    std::string reply;
    std::array<char, 4096> block{};
    ssize_t count = fd ? send(fd.get(), request.data(), request.size(), MSG_NOSIGNAL) : -1;
    while (count > 0 && reply.size() < max_answer) {
        count = recv(fd.get(), block.data(), block.size(), 0);
        if (count > 0) reply.append(block.data(), count);
    }
    if (count < 0) {
        const char* cure = errno == EACCES ? "run as root, or join the socket's group"
                                           : "start mlstcd, or give its --socket";
        throw Error("no daemon answers at {}: {}; {}", quote(path),
                    errno == EAGAIN ? "timed out" : platform::last_error(), cure);
    }
    Json answer = Json::parse(reply, nullptr, false);
    if (!answer.is_object()) throw Error("what answers at {} is not mlstcd", quote(path));
    if (answer.contains("error")) throw Error("{}", answer["error"].get<std::string>());
    return answer;
}

}  // namespace mlstc::ctl
