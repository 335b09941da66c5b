#include "platform/child_process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "base/error.hpp"
#include "platform/shortage.hpp"

namespace mlstc::platform {
namespace {

/// Descriptors are given out from the lowest, and the daemon has a few dozen at most.
constexpr int descriptors_closed = 1024;
/// The exit status of a child whose output is the text of an exception.
constexpr int threw = 3;

[[noreturn]] void run_child(pid_t parent, const char* name, int out,
                            const std::function<std::string()>& work) noexcept {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(1);
    prctl(PR_SET_NAME, name);
    for (int fd = STDERR_FILENO + 1; fd < descriptors_closed; ++fd) {
        if (fd != out) close(fd);
    }
    if (const Fd score(open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC)); score)
        write_all(score.get(), "1000");
    try {
        _exit(write_all(out, work()) ? 0 : 1);
    } catch (const std::bad_alloc&) {
        write_all(out, "ran out of memory");
    } catch (const std::exception& error) {
        write_all(out, "failed: ");
        write_all(out, error.what());
    }
    _exit(threw);
}

std::string describe_failure(int status, const std::string& output) {
    if (WIFEXITED(status)) {
        const int code = WEXITSTATUS(status);
        return code == threw ? output : fmt::format("ended with status {}", code);
    }
    return WTERMSIG(status) == SIGKILL ? "was killed, perhaps for lack of memory"
                                       : fmt::format("crashed with signal {}", WTERMSIG(status));
}

}  // namespace

ChildProcess::ChildProcess(EventLoop& loop, const char* name,
                           const std::function<std::string()>& work, Done done)
    : done_(std::move(done)) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw Error("could not start: {}", last_error());
    pipe_ = Fd(ends[0]);
    const Fd writing_end(ends[1]);
    fcntl(pipe_.get(), F_SETFL, O_NONBLOCK);
    readable_.emplace(loop, pipe_.get(), Readiness::For::reading, [this] { read_output(); });

    // The child would otherwise pass its signals on to this process's event loop.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t parent = getpid();
    // If SIGCHLD was left ignored by whatever started this process, the child's status is lost.
    std::signal(SIGCHLD, SIG_DFL);
    pid_ = fork();
    if (pid_ == 0) run_child(parent, name, writing_end.get(), work);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    if (pid_ < 0) throw Error("could not start: {}", describe_failed_start());
}

ChildProcess::~ChildProcess() {
    if (pid_ == 0) return;
    kill(pid_, SIGKILL);
    reap();
}

int ChildProcess::reap() {
    int status = 0;
    while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) continue;
    pid_ = 0;
    return status;
}

void ChildProcess::read_output() {
    std::array<char, 4096> block{};
    for (ssize_t count = 0; (count = read(pipe_.get(), block.data(), block.size())) != 0;) {
        if (count < 0) return;
        output_.append(block.data(), count);
    }
    readable_.reset();
    const int status = reap();
    const Done done = std::move(done_);
    done(status == 0 ? Result{std::move(output_)} : Result{"", describe_failure(status, output_)});
}

}  // namespace mlstc::platform
