#include "platform/power_keeper.hpp"

#include "base/error.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;
using Kind = ReadBack::Kind;

/// Stands for automatic power among the requests: more than any limit allows.
constexpr Dbm automatic = radio::highest_power;
/// The most that automatic power is taken to be.
constexpr Dbm loudest_hardware{30};
/// The first request is this far under the power that was found, to see what the read-back does.
constexpr int test_step_db = 3;
/// Some drivers take a moment to show a new power.
constexpr auto longest_lag = 3s;
/// A read-back that tells nothing cannot show a reset either, so the request is repeated blind.
constexpr auto repeat_interval = 60s;
constexpr auto refusal_patience = 5s;
constexpr auto contest_memory = 10min;
/// The record keeps the last few, so that it is not rewritten for each discovery burst.
constexpr std::size_t readings_remembered = 3;

}  // namespace

void PowerKeeper::choose_scope(Scope scope, bool may_widen) {
    if (record_) return;
    scope_ = scope;
    may_widen_ = may_widen;
}

Dbm PowerKeeper::found_power() const {
    const bool believed = found_ && (read_back_.kind != Kind::stuck || scope_ != Scope::wiphy);
    return believed ? std::min(*found_, *limit_) : std::min(*limit_, loudest_hardware);
}

Dbm PowerKeeper::original_request() const {
    if (!found_ || (read_back_.kind == Kind::stuck && scope_ == Scope::wiphy)) return automatic;
    return {found_->value + read_back_.offset_db()};
}

Dbm PowerKeeper::wanted_request() const {
    // From Linux 6.12 such a request may take effect at the next scan, and then for good.
    if (read_back_.kind == Kind::stuck && scope_ == Scope::interface) return original_request();
    if (wish_->max_given) return read_back_.past_ceiling(wish_->power);
    if (wish_->safe || wish_->power >= found_power()) return original_request();
    return {wish_->power.value + read_back_.offset_db()};
}

Dbm PowerKeeper::expected_reading(Dbm request) const {
    return {std::min(request, *limit_).value - read_back_.offset_db()};
}

void PowerKeeper::remember(std::optional<Dbm> reading) {
    RestoreRecord record{"", scope_};
    // nl80211 does not tell whether a power is automatic, but one that is reads as the limit.
    if (original_request() < limit_when_found_) record.power = original_request();
    if (record_ && read_back_.kind == Kind::follows) record.left_at = record_->left_at;
    if (reading && read_back_.kind == Kind::follows &&
        std::ranges::count(record.left_at, *reading) == 0) {
        if (record.left_at.size() == readings_remembered)
            record.left_at.erase(record.left_at.begin());
        record.left_at.push_back(*reading);
    }
    if (record != record_) driver_.remember(record);
    record_ = std::move(record);
}

void PowerKeeper::send(Dbm request, protocol::Time now) {
    remember(expected_reading(request));
    // ath11k and ath12k skip a request for 0 dBm, and then stay at this.
    if (request == Dbm{0}) driver_.set(scope_, Dbm{1});
    driver_.set(scope_, request == automatic ? std::nullopt : std::optional(request));
    asked_ = request;
    asked_at_ = now;
    const auto before = std::exchange(settled_, driver_.read());
    lagging_ = settled_ == before;
    if (!settled_) return;
    if (!lagging_) read_back_.moved(request, *settled_);
    if (!lagging_ || *settled_ == request) read_back_.learn(request, *settled_);
    remember(settled_);
}

void PowerKeeper::take_as_found(std::optional<Dbm> reading) {
    if (read_back_.kind == Kind::stuck) read_back_.kind = Kind::untested;
    const bool limit_known = *limit_ < radio::highest_power;
    found_ = is_plausible(reading, limit_known ? limit_ : std::nullopt) ? reading : std::nullopt;
    limit_when_found_ = *limit_;
    asked_ = original_request();
    settled_ = reading;
    foreign_.reset();
    overridden_ = record_.has_value();
}

void PowerKeeper::notice(std::optional<Dbm> reading, protocol::Time now) {
    if (!reading || reading == settled_) return foreign_.reset();
    const bool late = lagging_ && now <= asked_at_ + longest_lag;
    if (late || (settled_ && *reading == expected_reading(asked_))) {
        foreign_.reset();
        settled_ = reading;
        lagging_ = false;
        if (!record_) return;
        read_back_.moved(std::min(asked_, *limit_), *reading);
        read_back_.learn(asked_, *reading);
    } else if (std::exchange(foreign_, reading) == reading) {
        // It has lasted, unlike the reading of another channel during a scan.
        take_as_found(reading);
    }
}

void PowerKeeper::end_test(protocol::Time now) {
    if (read_back_.kind != Kind::testing || now < asked_at_ + longest_lag) return;
    const bool widen = scope_ == Scope::interface && may_widen_;
    if (widen) scope_ = Scope::wiphy;
    read_back_.kind = widen ? Kind::untested : Kind::stuck;
    away_ = true;
}

void PowerKeeper::raise_while_away() {
    if (!record_ || scope_ != Scope::wiphy || !wish_->safe || wanted_request() <= asked_) return;
    const Dbm request = wanted_request();
    try {
        remember(expected_reading(request));
        driver_.set(scope_, request == automatic ? std::nullopt : std::optional(request));
    } catch (const Error&) {
        return;  // Some drivers refuse while they are down.
    }
    asked_ = request;
    if (read_back_.kind == Kind::follows) settled_ = expected_reading(request);
}

void PowerKeeper::apply(protocol::Time now, bool again) {
    if (!wish_) return;
    if (!present_) return raise_while_away();
    const auto due = [&] {
        if (!record_) return wish_->max_given || wanted_request() != asked_;
        return again || wanted_request() != asked_;
    };
    // A power that something else has just set must not be lost unseen.
    if (due() && !foreign_) notice(driver_.read(), now);
    if (foreign_ || !due()) return;
    if (overridden_ && !retries_.take(now)) {
        contested_until_ = now + contest_memory;
        return;
    }
    try {
        if (read_back_.kind == Kind::untested && found_) {
            const Dbm probe{found_->value - test_step_db};
            read_back_.kind = Kind::testing;
            send(probe > Dbm{0} ? probe : wanted_request(), now);
        }
        // A request that is close to the reading would leave the test undecided.
        const bool holding = read_back_.kind == Kind::testing && !wish_->safe &&
                             std::abs(wanted_request().value - found_->value) < test_step_db;
        if (!holding) send(wanted_request(), now);
        // The reading may have corrected the offset.
        if (!holding && wanted_request() != asked_) send(wanted_request(), now);
    } catch (const Error& error) {
        if (read_back_.kind == Kind::testing) read_back_.kind = Kind::untested;
        refusal_ = error.what();
        refused_since_ = std::min(refused_since_, now);
        return;
    }
    refused_since_ = protocol::never;
    away_ = overridden_ = false;
}

void PowerKeeper::want(const PowerWish& wish, protocol::Time now) {
    if (std::exchange(wish_, wish) != wish) apply(now, false);
}

void PowerKeeper::suspend() {
    present_ = false;
    away_ = true;
}

void PowerKeeper::review(RadioState& state, protocol::Time now) {
    const auto old_limit = std::exchange(limit_, state.limits.max);
    if (old_limit != limit_) read_back_.forget_ceiling();
    const auto before = settled_;
    if (old_limit) notice(state.power, now);
    if (!old_limit) take_as_found(state.power);
    end_test(now);
    state.in_doubt = !std::exchange(present_, true) || foreign_ || settled_ != before ||
                     read_back_.kind == Kind::testing || refused_since_ != protocol::never;
    const bool blind = read_back_.kind != Kind::follows && wish_ &&
                       (wish_->max_given || !wish_->safe) && now >= asked_at_ + repeat_interval;
    apply(now, blind || (away_ && !overridden_) || refused_since_ != protocol::never);
    try {
        if (record_) remember();
    } catch (const Error& error) {
        state.trouble = error.what();
    }

    state.found_power = found_power();
    const bool max_given = wish_ && wish_->max_given;
    if (const auto most = read_back_.ceiling(); most && max_given)
        state.limits.max = state.limits.clamp(*most);
    const bool futile = read_back_.kind == Kind::stuck && scope_ == Scope::interface;
    if (futile) {
        state.trouble =
            "a power for the mesh interface alone has no effect, so this node is planned as fixed; "
            "give --power-scope wiphy to set the whole radio's";
    } else if (read_back_.kind == Kind::stuck) {
        state.quirk =
            "the driver's read-back is stuck, so its own power is taken to be automatic; if you "
            "had "
            "set another, give --max-power and --restore-power";
    }
    if (now < contested_until_)
        state.trouble = "something else keeps setting the power, so this node is planned as fixed";
    if (futile || (overridden_ && now < contested_until_)) state.real_power = found_power();
    if (refused_since_ != protocol::never) state.trouble = refusal_;
    // So low a reading cannot be tested. It may be stuck, and the radio far louder.
    const bool untestable = !max_given && found_power().value <= test_step_db;
    state.uncontrolled =
        futile || untestable || now < contested_until_ || now - refusal_patience >= refused_since_;
}

}  // namespace mlstc::platform
