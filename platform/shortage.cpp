#include "platform/shortage.hpp"

#include <cerrno>
#include <system_error>

#include "platform/files.hpp"

namespace mlstc::platform {

std::string describe_failed_start() {
    if (errno == ENOMEM) return out_of_memory;
    if (errno != EAGAIN) return last_error();
    return "ran out of threads and processes; raise their limit (ulimit -u, or the service's "
           "TasksMax)";
}

std::string describe_exception(const std::exception& error) {
    if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) return out_of_memory;
    // A thread fails with this code whatever it lacked, but leaves the real cause in errno.
    const auto* system = dynamic_cast<const std::system_error*>(&error);
    if (system == nullptr || system->code() != std::errc::resource_unavailable_try_again)
        return error.what();
    if (errno != ENOMEM) errno = EAGAIN;
    return describe_failed_start();
}

}  // namespace mlstc::platform
