#pragma once

#include <map>

#include "protocol/wire/peers.hpp"

namespace mlstc::protocol {

/// What the neighbours' verdicts say of this node's own radio.
class DriverCheck {
public:
    explicit DriverCheck(Context& context) : context_(context) {}

    void receive(const Peers::Arrival& arrival, Dbm power);
    /// True if narrow() has changed.
    bool advance();

    /// The part of these limits in which the radio has not been found wanting.
    radio::PowerRange narrow(radio::PowerRange limits) const;
    bool ignores_requests() const { return ignores_; }
    /// One of unknown, obeys, ignores or overshoots.
    std::string_view finding() const;

private:
    void decide();

    Context& context_;
    std::map<Handle, wire::Verdict::Kind> verdicts_;
    Dbm judged_power_;
    Time decide_at_ = never;
    bool obeys_ = false;
    bool ignores_ = false;
    std::optional<Dbm> floor_;
    Time forgive_at_ = never;
};

}  // namespace mlstc::protocol
