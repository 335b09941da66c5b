#pragma once

#include <functional>

#include "platform/radio.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::platform {

/// Keeps a radio at the power that is wanted, whatever its driver reads back and whoever else
/// sets it. It does no I/O of its own.
class PowerKeeper {
public:
    struct Driver {
        /// Throws an Error if the request is refused.
        std::function<void(Dbm)> set;
        std::function<std::optional<Dbm>()> read;
    };

    explicit PowerKeeper(Driver driver) : driver_(std::move(driver)) {}

    void want(Dbm power, protocol::Time now);
    /// Takes the state as it was read, and adds what is known of the power.
    void review(RadioState& state, protocol::Time now);
    /// The radio is away. Its power is set again when it is next reviewed.
    void suspend();

private:
    /// The hardware's own maximum, if a read-back that can be believed shows one.
    std::optional<Dbm> ceiling() const;
    void apply(protocol::Time now);
    void learn(Dbm asked, std::optional<Dbm> read);

    Driver driver_;
    bool present_ = false;
    std::optional<Dbm> wanted_;
    std::optional<Dbm> asked_;    ///< What the driver last accepted.
    std::optional<Dbm> settled_;  ///< And what it read back after that.
    protocol::Time asked_at_ = protocol::long_ago;
    std::optional<Dbm> limit_;         ///< The regulator's.
    std::optional<Dbm> lowest_exact_;  ///< The lowest request that was read back as it was.
    /// The highest request that read back lower, and as what.
    std::optional<std::pair<Dbm, Dbm>> shortfall_;
    protocol::RateLimit retries_{{std::chrono::minutes(2), 5}};
    protocol::Time contested_until_ = protocol::long_ago;
    protocol::Time refused_since_ = protocol::never;
    std::string refusal_;
};

}  // namespace mlstc::platform
