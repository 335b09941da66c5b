#pragma once

#include <sys/types.h>

#include <optional>

#include "platform/event_loop.hpp"
#include "platform/files.hpp"

namespace mlstc::platform {

/// Runs a function in a copy of this process, which may throw, crash, hang or run out of memory
/// without harm to this one. It shares no open file but the standard three, takes no notice of
/// signals that can be blocked, and is the first that the kernel kills for memory.
class ChildProcess {
public:
    struct Result {
        std::string output;
        std::string failure;  ///< Empty if the function returned. Otherwise why not, for people.
    };
    using Done = std::function<void(Result)>;

    /// `name` is for ps. `done` is called on the event loop, and may destroy this. Throws an Error.
    ChildProcess(EventLoop& loop, const char* name, const std::function<std::string()>& work,
                 Done done);
    ChildProcess(const ChildProcess&) = delete;
    /// Kills the process if it is still running.
    ~ChildProcess();

private:
    void read_output();
    /// Waits for the process, and gives its status.
    int reap();

    Done done_;
    pid_t pid_ = 0;
    Fd pipe_;
    std::optional<Readiness> readable_;
    std::string output_;
};

}  // namespace mlstc::platform
