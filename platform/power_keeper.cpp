#include "platform/power_keeper.hpp"

#include "base/error.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;

/// A read-back that tells nothing cannot show a reset either, so the request is repeated blind.
constexpr auto repeat_interval = 60s;
constexpr auto refusal_patience = 5s;
constexpr auto contest_memory = 10min;

}  // namespace

std::optional<Dbm> PowerKeeper::ceiling() const {
    // A read-back that is stuck, or shows some other value, never matches a lower request.
    const bool believed = shortfall_ && lowest_exact_ && *lowest_exact_ < shortfall_->second;
    return believed ? std::optional(shortfall_->second) : std::nullopt;
}

void PowerKeeper::learn(Dbm asked, std::optional<Dbm> read) {
    if (!read) return;
    if (*read == asked) lowest_exact_ = std::min(lowest_exact_.value_or(asked), asked);
    if (shortfall_ && *read > shortfall_->second) shortfall_.reset();
    if (*read < asked && (!shortfall_ || asked >= shortfall_->first)) shortfall_ = {asked, *read};
}

void PowerKeeper::apply(protocol::Time now) {
    // Should the ceiling be wrong, safe power is still as much as was ever asked for.
    const Dbm request =
        ceiling() && wanted_ >= ceiling() ? std::max(*wanted_, shortfall_->first) : *wanted_;
    try {
        driver_.set(request);
    } catch (const Error& error) {
        refusal_ = error.what();
        refused_since_ = std::min(refused_since_, now);
        asked_.reset();
        return;
    }
    refused_since_ = protocol::never;
    asked_ = request;
    asked_at_ = now;
    settled_ = driver_.read();
    learn(request, settled_);
}

void PowerKeeper::want(Dbm power, protocol::Time now) {
    if (std::exchange(wanted_, power) != power && present_) apply(now);
}

void PowerKeeper::suspend() {
    present_ = false;
    asked_.reset();
}

void PowerKeeper::review(RadioState& state, protocol::Time now) {
    present_ = true;
    if (std::exchange(limit_, state.limits.max) != state.limits.max) {
        shortfall_.reset();
        lowest_exact_.reset();
        asked_.reset();
    }
    // Some drivers take a moment to show a new power.
    if (asked_ && state.power == asked_ && settled_ != asked_) learn(*asked_, settled_ = asked_);
    const bool reset = asked_ && state.power && settled_ && state.power != settled_;
    const bool blind = asked_ && settled_ != asked_ && now >= asked_at_ + repeat_interval;
    state.in_doubt = reset || !asked_;
    if (reset && !retries_.take(now)) {
        contested_until_ = now + contest_memory;
        state.real_power = state.power;
    } else if (wanted_ && (reset || blind || !asked_)) {
        apply(now);
    }
    if (const auto most = ceiling()) state.limits.max = state.limits.clamp(*most);
    if (now < contested_until_) {
        state.trouble = "something else keeps setting the power, so this node is planned as fixed";
    }
    if (refused_since_ != protocol::never) state.trouble = refusal_;
    state.uncontrolled = now < contested_until_ || now - refusal_patience >= refused_since_;
}

}  // namespace mlstc::platform
