// Boost.Asio, kept to one source file because it is slow to compile.
#pragma once

#include <chrono>
#include <functional>
#include <initializer_list>
#include <memory>

namespace mlstc::platform {

using Callback = std::function<void()>;

class EventLoop {
public:
    EventLoop();
    ~EventLoop();

    void run();
    void stop();
    /// May be called from any thread.
    void post(Callback callback);
    void on_signals(std::initializer_list<int> signals, std::function<void(int)> handler);

private:
    friend class Timer;
    friend class Readiness;
    struct State;
    std::unique_ptr<State> state_;
};

/// Calls back once for each setting. A callback may destroy its timer.
class Timer {
public:
    using Clock = std::chrono::steady_clock;

    Timer(EventLoop& loop, Callback callback);
    Timer(const Timer&) = delete;
    ~Timer();

    void set(Clock::time_point when);
    void set(Clock::duration delay) { set(Clock::now() + delay); }

private:
    struct State;
    std::shared_ptr<State> state_;
};

/// Calls back each time that a descriptor is ready. It must end before the descriptor is closed.
/// A callback may destroy it.
class Readiness {
public:
    enum class For { reading, writing };

    Readiness(EventLoop& loop, int fd, For what, Callback callback);
    Readiness(const Readiness&) = delete;
    ~Readiness();

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace mlstc::platform
