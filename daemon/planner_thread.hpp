#pragma once

#include <functional>
#include <optional>
#include <thread>

#include "platform/event_loop.hpp"
#include "protocol/leader/planning.hpp"

namespace mlstc::service {

/// Plans off the event loop, so that a slow CPU misses no hello. A thread lives for one plan.
class PlannerThread {
public:
    using Done = std::function<void(protocol::PlanResult)>;

    /// `done` is called on the event loop.
    PlannerThread(platform::EventLoop& loop, Done done) : loop_(loop), done_(std::move(done)) {}

    /// Takes the place of any request that is waiting or under way.
    void submit(protocol::PlanRequest request, std::chrono::duration<double> time_limit);

private:
    void start_next();

    platform::EventLoop& loop_;
    Done done_;
    std::optional<protocol::PlanRequest> waiting_;
    std::chrono::duration<double> time_limit_{};
    std::jthread thread_;
};

}  // namespace mlstc::service
