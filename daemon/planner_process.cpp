#include "daemon/planner_process.hpp"

#include "base/error.hpp"
#include "platform/clock.hpp"

namespace mlstc::service {
namespace {

using protocol::PlanResult;

constexpr char for_gain = 'g';

/// Empty if there is no plan. Otherwise a letter, and the plan's chunks, each after two bytes of
/// length.
std::string to_bytes(PlanResult result) {
    if (!result.plan) return "";
    result.plan->version = 1;  // None is valid without one. The leader gives the real one.
    std::string bytes(1, result.for_gain ? for_gain : ' ');
    for (const std::string& chunk : encode(*result.plan)) {
        bytes += {static_cast<char>(chunk.size() >> 8U), static_cast<char>(chunk.size())};
        bytes += chunk;
    }
    return bytes;
}

PlanResult from_bytes(std::string_view bytes) {
    PlanResult result;
    if (bytes.empty()) return result;
    result.for_gain = bytes[0] == for_gain;
    std::vector<std::string_view> chunks;
    for (std::size_t at = 1; at + 2 <= bytes.size(); at += 2 + chunks.back().size()) {
        const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
        chunks.push_back(bytes.substr(at + 2, std::size_t{byte(at)} << 8U | byte(at + 1)));
    }
    result.plan = protocol::decode_plan(chunks);
    if (!result.plan) result.failure = "the planner's plan is not valid";
    return result;
}

}  // namespace

PlannerProcess::PlannerProcess(platform::EventLoop& loop, Done done)
    : loop_(loop), done_(std::move(done)), timer_(loop, [this] {
          if (!failure_.empty()) finish({"", failure_});
      }) {}

void PlannerProcess::submit(protocol::PlanRequest request) {
    child_.reset();
    serial_ = request.serial;
    const auto plan = [&, deadline = platform::now() + request.config.search_limit] {
        return to_bytes(
            compute_plan(std::move(request), [&] { return platform::now() >= deadline; }));
    };
    try {
        child_.emplace(loop_, "mlstcd-planner", plan, [this](const auto& ended) { finish(ended); });
        failure_ = "does not answer";
        timer_.set(request.timeout);
    } catch (const Error& error) {
        failure_ = error.what();
        timer_.set(protocol::Duration{});
    }
}

void PlannerProcess::finish(const platform::ChildProcess::Result& ended) {
    PlanResult result = from_bytes(ended.output);
    result.serial = serial_;
    if (!ended.failure.empty()) result.failure = "the planner " + ended.failure;
    child_.reset();
    failure_.clear();
    done_(std::move(result));
}

}  // namespace mlstc::service
