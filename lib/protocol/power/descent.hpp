#pragma once

#include "protocol/power/need.hpp"
#include "protocol/power/situation.hpp"

namespace mlstc::protocol {

/// Brings the power down slowly past each link that it is about to lose. Hellos are not retried, so
/// they fail before data does, and the routing leaves the link while it still works.
class Descent {
public:
    /// `target` is the highest of the other needs.
    void advance(Clock& clock, const Situation& node, Dbm target);
    void offer(Needs& needs) const;

private:
    /// A neighbour that the target does not reach, and to which this power is starting to fail.
    static std::optional<std::string> dying_link(const Situation& node, Dbm power, Dbm target);

    /// The power that the routing is used to.
    Dbm power_ = radio::highest_power;
    Time stepped_at_ = never;
    Time raised_at_ = never;
    std::optional<std::string> waiting_for_;
};

}  // namespace mlstc::protocol
