#pragma once

#include <functional>

#include "platform/radio.hpp"
#include "platform/read_back.hpp"
#include "platform/restore_record.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::platform {

/// Keeps a radio at the power that is wanted, and knows the power that it would have otherwise,
/// whatever its driver reads back and whoever else sets it. It does no I/O of its own.
class PowerKeeper {
public:
    using Scope = Nl80211::Scope;
    struct Driver {
        /// No power means automatic. Throws an Error if the request is refused.
        std::function<void(Scope, std::optional<Dbm>)> set;
        std::function<std::optional<Dbm>()> read;
        /// Stores how to undo the requests, for a record that names no interface. Throws an Error.
        std::function<void(const RestoreRecord&)> remember;
    };

    explicit PowerKeeper(Driver driver) : driver_(std::move(driver)) {}

    /// It counts until the first request, since mixing scopes confuses the read-back. `may_widen`
    /// allows the whole radio, should requests for the interface have no effect.
    void choose_scope(Scope scope, bool may_widen);
    Scope scope() const { return scope_; }

    void want(const PowerWish& wish, protocol::Time now);
    /// Takes the state of a radio that has joined, and adds what is known of the power.
    void review(RadioState& state, protocol::Time now);
    /// The interface is away. Its power is set again when it is next reviewed. Until then only safe
    /// power is set, for the sake of the radio's other interfaces.
    void suspend();

private:
    Dbm found_power() const;
    /// The request that gives the radio the power at which it was found.
    Dbm original_request() const;
    Dbm wanted_request() const;
    Dbm expected_reading(Dbm request) const;
    void take_as_found(std::optional<Dbm> reading);
    void notice(std::optional<Dbm> reading, protocol::Time now);
    void end_test(protocol::Time now);
    void apply(protocol::Time now, bool again);
    void raise_while_away();
    void send(Dbm request, protocol::Time now);
    void remember(std::optional<Dbm> reading = {});

    Driver driver_;
    Scope scope_ = Scope::wiphy;
    bool may_widen_ = false;
    ReadBack read_back_;
    std::optional<PowerWish> wish_;

    bool present_ = false;
    std::optional<Dbm> limit_;  ///< The regulator's. Empty until the first review.
    std::optional<Dbm> found_;  ///< The reading without this daemon, unless that was nonsense.
    Dbm limit_when_found_;
    std::optional<RestoreRecord> record_;  ///< As stored. Empty until the first request.

    Dbm asked_;  ///< What the driver last accepted, or else the original request.
    protocol::Time asked_at_ = protocol::long_ago;
    std::optional<Dbm> settled_;  ///< What it read back after that.
    bool lagging_ = false;        ///< That reading had yet to change.
    bool away_ = false;           ///< It may have lost the request.
    std::optional<Dbm> foreign_;  ///< A reading that no request explains, seen once so far.
    bool overridden_ = false;     ///< Something else has replaced the last request.

    protocol::RateLimit retries_{{std::chrono::minutes(2), 5}};
    protocol::Time contested_until_ = protocol::long_ago;
    protocol::Time refused_since_ = protocol::never;
    std::string refusal_;
};

}  // namespace mlstc::platform
