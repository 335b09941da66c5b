#include "daemon/planner_thread.hpp"

#include <utility>

namespace mlstc::service {

void PlannerThread::submit(protocol::PlanRequest request) {
    waiting_ = std::move(request);
    if (thread_.joinable()) {
        thread_.request_stop();
    } else {
        start_next();
    }
}

void PlannerThread::start_next() {
    thread_ = std::jthread([this, request = std::move(*waiting_)]() mutable {
        loop_.post([this, result = compute_plan(std::move(request))] {
            thread_.join();
            if (waiting_) return start_next();
            done_(result);
        });
    });
    waiting_.reset();
}

}  // namespace mlstc::service
