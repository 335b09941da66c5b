#include "daemon/ctl/service_access.hpp"

#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <climits>

#include "base/text.hpp"
#include "cli/config_file.hpp"

namespace mlstc::ctl {
namespace {

// These follow systemd/mlstcd.service.
constexpr const char* service_user = "mlstcd";
constexpr const char* config_folder = "/etc/mlstcd/";
constexpr std::array hidden_folders{"/home/", "/root/", "/run/user/", "/tmp/", "/var/tmp/"};
constexpr std::array keys_of_read_files{"key-file", "position-file", "battery-file", "rate-table"};

/// With no links in the part of it that exists. The service works in /.
std::string real_path(const std::string& given) {
    std::string path = given.starts_with('/') ? given : "/" + given;
    std::array<char, PATH_MAX> real{};
    for (auto end = path.size(); end != 0; end = path.rfind('/', end - 1)) {
        if (realpath(path.substr(0, end).c_str(), real.data()) != nullptr)
            return real.data() + path.substr(end);
    }
    return path;
}

/// mlstcd@NAME, whose config is NAME.conf, has folders of its own within the main service's.
std::array<std::string, 2> writable_folders(const std::string& config) {
    const auto start = std::string_view(config_folder).size();
    const std::string name = config.substr(start, config.rfind('.') - start);
    const std::string own = name == "mlstcd" ? "" : name + "/";
    return {"/run/mlstcd/" + own, "/var/lib/mlstcd/" + own};
}

/// Tries as that user, which only root can do.
bool denied_to(const passwd& user, const std::string& path) {
    std::vector<gid_t> groups(std::max(getgroups(0, nullptr), 0));
    const gid_t group = getegid();
    if (geteuid() != 0 || getgroups(static_cast<int>(groups.size()), groups.data()) < 0)
        return false;
    const bool denied = initgroups(user.pw_name, user.pw_gid) == 0 && setegid(user.pw_gid) == 0 &&
                        seteuid(user.pw_uid) == 0 &&
                        !platform::Fd(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) &&
                        errno == EACCES;
    if (seteuid(0) != 0 || setegid(group) != 0 || setgroups(groups.size(), groups.data()) != 0)
        throw Error("cannot become root again: {}", platform::last_error());
    return denied;
}

}  // namespace

std::vector<Finding> check_service_access(const std::string& config, const std::string& socket) {
    const passwd* user = getpwnam(service_user);
    struct stat daemon {};
    if (user == nullptr || !config.starts_with(config_folder) ||
        (stat(socket.c_str(), &daemon) == 0 && daemon.st_uid != user->pw_uid))
        return {};

    std::vector<Finding> findings;
    // A drop-in may have opened the sandbox.
    const bool altered = platform::exists("/etc/systemd/system/mlstcd.service.d") ||
                         platform::exists("/etc/systemd/system/mlstcd@.service.d");
    const auto check_reading = [&](const std::string& given) {
        const std::string path = real_path(given);
        const auto* hidden = std::ranges::find_if(hidden_folders, [&](const char* folder) {
            return given.starts_with(folder) || path.starts_with(folder);
        });
        if (hidden != hidden_folders.end()) {
            findings.push_back({altered ? Grade::warning : Grade::fault,
                                fmt::format("its sandbox hides {}, and so {}; move that to {}",
                                            *hidden, quote(given), config_folder)});
        } else if (denied_to(*user, path)) {
            findings.push_back(
                {Grade::fault, fmt::format("its user cannot read {}; run chgrp {} and chmod g+r on "
                                           "it, and let that group into its folders",
                                           quote(given), service_user)});
        }
    };
    check_reading(config);
    for (const auto& line : cli::read_config_file(config)) {
        if (!line.value) continue;
        if (std::ranges::count(keys_of_read_files, line.key) != 0) check_reading(*line.value);
        if (line.key != "metrics-file") continue;
        const auto [run, state] = writable_folders(config);
        if (const auto path = real_path(*line.value);
            !path.starts_with(run) && !path.starts_with(state)) {
            findings.push_back(
                {Grade::warning,
                 fmt::format("its sandbox cannot write {}; put metrics-file in {}, and link to it",
                             quote(*line.value), printable(run))});
        }
    }
    if (findings.empty() && geteuid() == 0)
        findings.push_back({Grade::ok, "its user can read the files that the config names"});
    return findings;
}

}  // namespace mlstc::ctl
