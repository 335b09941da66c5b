#include "daemon/planner_thread.hpp"

#include <utility>

namespace mlstc::service {

void PlannerThread::submit(protocol::PlanRequest request,
                           std::chrono::duration<double> time_limit) {
    time_limit_ = time_limit;
    waiting_ = std::move(request);
    if (thread_.joinable()) {
        thread_.request_stop();
    } else {
        start_next();
    }
}

void PlannerThread::start_next() {
    const auto deadline = std::chrono::steady_clock::now() + time_limit_;
    thread_ = std::jthread(
        [this, deadline, request = std::move(*waiting_)](const std::stop_token& token) mutable {
            const auto must_stop = [&] {
                return token.stop_requested() || std::chrono::steady_clock::now() >= deadline;
            };
            loop_.post([this, result = compute_plan(std::move(request), must_stop)] {
                thread_.join();
                if (waiting_) return start_next();
                done_(result);
            });
        });
    waiting_.reset();
}

}  // namespace mlstc::service
