#pragma once

#include "platform/child_process.hpp"
#include "protocol/leader/planning.hpp"

namespace mlstc::service {

/// Plans in a process that lives for one plan. So a slow CPU misses no hello, and a planner that
/// fails in any way leaves the daemon running.
class PlannerProcess {
public:
    using Done = std::function<void(protocol::PlanResult)>;

    /// `done` is called on the event loop, with a plan or with the failure.
    PlannerProcess(platform::EventLoop& loop, Done done);

    /// Takes the place of any request that is under way.
    void submit(protocol::PlanRequest request);

private:
    void finish(const platform::ChildProcess::Result& ended);

    platform::EventLoop& loop_;
    Done done_;
    std::uint32_t serial_ = 0;
    std::optional<platform::ChildProcess> child_;
    std::string failure_;  ///< To be reported when the timer fires.
    platform::Timer timer_;
};

}  // namespace mlstc::service
