#pragma once

#include <map>

#include "protocol/config.hpp"
#include "protocol/wire/peers.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::protocol {

/// Decides from the neighbours' verdicts whether this node's driver really changes the power.
class DriverCheck {
public:
    explicit DriverCheck(const Config& config) : config_(config) {}

    /// `power` is the one in use, discovery aside.
    void receive(Clock& clock, const Arrival& arrival, Dbm power);
    /// True if the result of usable() has changed.
    bool advance(Clock& clock, Output& out);

    /// The part of these limits in which the driver is not known to misbehave.
    radio::PowerRange usable(radio::PowerRange limits) const;
    bool ignores_requests() const { return ignores_; }
    /// One of unknown, obeys, ignores or overshoots.
    std::string_view finding() const;

private:
    void decide(Clock& clock, Output& out);

    const Config& config_;
    std::map<Handle, wire::Verdict::Kind> verdicts_;
    Dbm judged_power_;
    Time decide_at_ = never;
    bool obeys_ = false;
    bool ignores_ = false;
    std::optional<Dbm> min_power_;  ///< Set if the driver overshoots.
    Time expires_at_ = never;
};

}  // namespace mlstc::protocol
