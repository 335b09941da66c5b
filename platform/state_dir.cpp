#include "platform/state_dir.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/unix_socket.hpp"

namespace mlstc::platform {
namespace {

bool make_writable_folder(const std::string& path) {
    for (auto end = path.find('/', 1); end != std::string::npos; end = path.find('/', end + 1)) {
        mkdir(path.substr(0, end).c_str(), 0755);
    }
    return (mkdir(path.c_str(), 0755) == 0 || errno == EEXIST) && access(path.c_str(), W_OK) == 0;
}

}  // namespace

StateDir::StateDir(std::string path, bool dry_run) : path_(std::move(path)) {
    bool shared_parent = false;
    if (path_.empty()) {
        shared_parent = dry_run && !make_writable_folder(system_state_dir());
        path_ = shared_parent ? user_state_dir() : system_state_dir();
    }
    if (make_writable_folder(path_)) {
        lock_ = Fd(open(path_.c_str(),
                        O_RDONLY | O_DIRECTORY | O_CLOEXEC | (shared_parent ? O_NOFOLLOW : 0)));
    }
    if (!lock_) {
        throw Error("cannot use the state folder {}: {}; run as root, or give another --state-dir",
                    quote(path_), last_error());
    }
    struct stat folder {};
    if (shared_parent && (fstat(lock_.get(), &folder) != 0 || folder.st_uid != geteuid())) {
        throw Error("{} belongs to another user; give another --state-dir", quote(path_));
    }
    if (flock(lock_.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Error("another mlstcd is using {}; stop it, or give this one its own --state-dir",
                    quote(path_));
    }
}

}  // namespace mlstc::platform
