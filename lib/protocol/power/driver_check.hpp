#pragma once

#include <map>

#include "protocol/config.hpp"
#include "protocol/wire/peers.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::protocol {

/// Decides from the neighbours' verdicts whether this node's driver really changes the power.
/// A signal that does not fall may only show that the hardware was under the request all along, so
/// that verdict starts a test between two powers that any hardware has. A signal that falls too far
/// may only show that a node has moved, so that lowering is made again, as a test.
class DriverCheck {
public:
    explicit DriverCheck(const Config& config) : config_(config) {}

    /// `power` is the one in use, discovery aside.
    void receive(Clock& clock, const Arrival& arrival, Dbm power);
    /// True if the result of usable() has changed. `applied` tells that a plan's power is in use.
    bool advance(Clock& clock, Output& out, bool applied);

    /// The part of these limits in which the driver is not known to misbehave.
    radio::PowerRange usable(radio::PowerRange limits) const;
    /// During a test, the power to use in place of the plan's.
    std::optional<Dbm> test_power() const;
    bool ignores_requests() const { return ignores_; }
    /// While the driver is found to misbehave, the least power at which it does not, and until
    /// when.
    std::optional<Dbm> least_power() const { return ignores_ ? config_.limits.max : min_power_; }
    Time expires_at() const { return expires_at_; }
    /// One of unknown, obeys, ignores or overshoots.
    std::string_view finding() const;

private:
    struct Test {
        Dbm upper;
        Dbm lower;
        Time lowers_at;
        bool lowered = false;
    };

    void decide(Clock& clock, Output& out);
    /// False if no test is needed to believe that the driver ignores requests.
    bool start_test(Clock& clock);

    const Config& config_;
    std::map<Handle, wire::Verdict::Kind> verdicts_;
    Dbm judged_power_;
    Time decide_at_ = never;
    std::optional<Test> test_;
    int tests_undecided_ = 0;
    Time next_test_at_ = long_ago;
    wire::Verdict::Kind suspicion_ = wire::Verdict::OBEYED;  ///< That the last test was for.
    bool passed_ = false;
    bool obeys_ = false;
    bool ignores_ = false;
    std::optional<Dbm> min_power_;  ///< Set if the driver overshoots.
    Time expires_at_ = never;
    int findings_ = 0;  ///< Of misbehaviour, since the driver last passed a test.
};

}  // namespace mlstc::protocol
