#include "daemon/ctl/client.hpp"

#include <glob.h>
#include <sys/socket.h>

#include <span>

#include "base/text.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::ctl {
namespace {

constexpr std::size_t max_answer = std::size_t{16} << 20U;

/// OpenWrt's service keeps its state in /var/run.
std::array<std::string, 3> state_folders() {
    return {"/run/mlstcd", "/var/run/mlstcd", platform::user_state_dir()};
}

bool is_stopped(pid_t process) {
    try {
        const std::string status =
            platform::read_file(fmt::format("/proc/{}/status", process), 1U << 16U);
        return lower_case(status).find("\nstate:\tt") != std::string::npos;
    } catch (const Error&) {
        return false;  // It may be hidden from this user.
    }
}

/// For a socket on which something listens and does not answer. With too many clients waiting,
/// there is no connection that could tell its process.
std::string describe_silence(const std::string& path, const platform::Fd& connection) {
    ucred peer{};
    socklen_t size = sizeof peer;
    getsockopt(connection.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size);
    if (peer.pid > 0 && is_stopped(peer.pid)) {
        return fmt::format(
            "the daemon at {0} is running as process {1}, but is stopped; continue it with kill "
            "-CONT {1}",
            quote(path), peer.pid);
    }
    return fmt::format(
        "the daemon at {} is running{}, but has not answered in time; it is stopped, stuck or "
        "short of CPU, so see its log",
        quote(path), peer.pid > 0 ? fmt::format(" as process {}", peer.pid) : "");
}

}  // namespace

std::vector<Instance> find_instances() {
    std::vector<Instance> all;
    const auto add = [&](const std::string& name, const std::string& folder) {
        const std::string socket = folder + "/" + platform::control_socket_name;
        if (!platform::exists(socket)) return;
        const auto namesake = std::ranges::find(all, name, &Instance::name);
        if (namesake == all.end()) return all.push_back({name, socket});
        if (platform::is_stale_socket(namesake->socket) && !platform::is_stale_socket(socket))
            namesake->socket = socket;
    };
    for (const std::string& folder : state_folders()) add(main_instance, folder);
    for (const std::string& folder : state_folders()) {
        glob_t found{};
        glob((folder + "/*").c_str(), 0, nullptr, &found);
        for (const std::string path : std::span(found.gl_pathv, found.gl_pathc))
            add(path.substr(path.rfind('/') + 1), path);
        globfree(&found);
    }
    return all;
}

std::string find_socket(const std::string& instance) {
    const auto all = find_instances();
    const auto found =
        std::ranges::find(all, instance.empty() ? main_instance : instance, &Instance::name);
    if (found != all.end()) return found->socket;
    if (instance.empty() && all.size() == 1) return all[0].socket;
    if (instance.empty() && !all.empty()) {
        std::string names;
        for (const Instance& one : all) names += (names.empty() ? "" : ", ") + printable(one.name);
        throw Error("several daemons run here; give --instance with one of {}", names);
    }
    const bool is_main = instance.empty() || instance == main_instance;
    return fmt::format("{}{}/{}", platform::system_state_dir(), is_main ? "" : "/" + instance,
                       platform::control_socket_name);
}

Json ask(const std::string& path, const std::string& command, Json arguments) {
    arguments["command"] = command;
    const platform::Fd fd = platform::connect_unix(path);
    const std::string request =
        arguments.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
    std::string reply;
    std::array<char, 4096> block{};
    ssize_t count = fd ? send(fd.get(), request.data(), request.size(), MSG_NOSIGNAL) : -1;
    while (count > 0 && reply.size() < max_answer) {
        count = recv(fd.get(), block.data(), block.size(), 0);
        if (count > 0) reply.append(block.data(), count);
    }
    if (count < 0) {
        if (errno == EAGAIN) throw StuckDaemon("{}", describe_silence(path, fd));
        const char* cure = errno == EACCES ? "run as root, or join the socket's group"
                           : fd            ? "it may be stopping, so see its log"
                                           : "start mlstcd, or give its --socket";
        throw Error("no daemon answers at {}: {}; {}", quote(path), platform::last_error(), cure);
    }
    // As a view, like gpsd's reports, so that the program holds only one copy of the parser.
    Json answer = Json::parse(std::string_view(reply), nullptr, false);
    if (!answer.is_object()) throw Error("what answers at {} is not mlstcd", quote(path));
    if (answer.contains("error")) throw Error("{}", answer["error"].get<std::string>());
    return answer;
}

}  // namespace mlstc::ctl
