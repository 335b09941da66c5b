#include "platform/unix_socket.hpp"

#include <linux/magic.h>
#include <sys/socket.h>
#include <sys/statfs.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstddef>
#include <cstdlib>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::platform {
namespace {

Fd attach(const std::string& path, int flags, int (*call)(int, const sockaddr*, socklen_t)) {
    sockaddr_un address{AF_UNIX, {}};
    if (path.size() >= sizeof address.sun_path) {
        throw Error("the socket path {} is too long; use at most {} bytes", quote(path),
                    sizeof address.sun_path - 1);
    }
    path.copy(address.sun_path, path.size());
    const auto size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
    Fd fd(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0));
    // Also bounds connect(), which waits while a stopped daemon's backlog is full.
    const timeval patience{5, 0};
    for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
        setsockopt(fd.get(), SOL_SOCKET, option, &patience, sizeof patience);
    }
    return fd && call(fd.get(), reinterpret_cast<sockaddr*>(&address), size) == 0 ? std::move(fd)
                                                                                  : Fd();
}

bool in_ram(const char* folder) {
    struct statfs about {};
    return statfs(folder, &about) == 0 && about.f_type == TMPFS_MAGIC;
}

}  // namespace

std::string system_state_dir() {
    const bool by_var = exists("/run") ? !in_ram("/run") && in_ram("/var/run") : exists("/var/run");
    return by_var ? "/var/run/mlstcd" : "/run/mlstcd";
}

std::string user_state_dir() {
    const char* runtime = std::getenv("XDG_RUNTIME_DIR");
    if (runtime != nullptr && access(runtime, W_OK) == 0) return std::string(runtime) + "/mlstcd";
    return fmt::format("/tmp/mlstcd-{}", geteuid());
}

Fd listen_unix(const std::string& path) {
    Fd fd = attach(path, SOCK_NONBLOCK, bind);
    return fd && listen(fd.get(), 32) == 0 ? std::move(fd) : Fd();
}

Fd connect_unix(const std::string& path) {
    return attach(path, 0, connect);
}

bool is_stale_socket(const std::string& path) {
    return !connect_unix(path) && errno == ECONNREFUSED;
}

}  // namespace mlstc::platform
