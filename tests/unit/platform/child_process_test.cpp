#include "platform/child_process.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "base/error.hpp"

namespace mlstc::platform {
namespace {

ChildProcess::Result result_of(const std::function<std::string()>& work) {
    EventLoop loop;
    ChildProcess::Result result{"", "it never ended"};
    const ChildProcess child(loop, "test", work, [&](auto ended) { result = std::move(ended); });
    loop.run();
    return result;
}

TEST(ChildProcess, GivesBackMoreThanAPipeHolds) {
    const auto [output, failure] = result_of([] { return std::string(300'000, 'x'); });
    EXPECT_EQ(output.size(), 300'000);
    EXPECT_EQ(failure, "");
}

TEST(ChildProcess, SaysHowItFailed) {
    EXPECT_EQ(result_of([]() -> std::string { throw Error("no way"); }).failure, "failed: no way");
    EXPECT_EQ(result_of([]() -> std::string { throw std::bad_alloc(); }).failure,
              "ran out of memory");
    EXPECT_EQ(result_of([] { return std::to_string(raise(SIGKILL)); }).failure,
              "was killed, perhaps for lack of memory");
    EXPECT_EQ(result_of([]() -> std::string { _exit(7); }).failure, "ended with status 7");
}

TEST(ChildProcess, HoldsNoneOfTheParentsFilesAndIgnoresItsSignals) {
    const Fd file(open("/dev/null", O_RDONLY | O_CLOEXEC));
    const auto work = [&] {
        raise(SIGHUP);
        return std::to_string(fcntl(file.get(), F_GETFD));
    };
    EXPECT_EQ(result_of(work).output, "-1");
}

TEST(ChildProcess, OneThatHangsIsKilledAndLeavesNoZombie) {
    EventLoop loop;
    const auto hang = [] { return std::to_string(pause()); };
    std::optional<ChildProcess> child;
    child.emplace(loop, "test", hang, [](const auto&) { FAIL(); });
    child.reset();
    loop.run();
    EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1);
}

}  // namespace
}  // namespace mlstc::platform
