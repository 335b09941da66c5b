#pragma once

#include "protocol/power/need.hpp"
#include "protocol/power/situation.hpp"

namespace mlstc::protocol {

/// Lets the routing leave each link that a lower power will take away, while it still works. Where
/// the host drops the link's hellos, that takes one wait. Elsewhere the power comes down slowly:
/// hellos are not retried, so they fail before data does.
class Descent {
public:
    static bool applies(const Config& config) {
        return config.forwarding == Forwarding::by_hellos || config.needs_two_way_links();
    }

    /// `target` is the highest of the other needs.
    void advance(Clock& clock, const Situation& node, Dbm target);
    void offer(Needs& needs) const;
    Dbm target() const { return target_; }

private:
    /// A neighbour that the target does not reach, and to which a power between these two fails.
    std::optional<std::string> dying_link(const Situation& node, Dbm upper, Dbm lower) const;

    /// The power that the routing is used to.
    Dbm power_ = radio::highest_power;
    Dbm target_ = radio::highest_power;
    Dbm next_ = radio::highest_power;  ///< Where the wait leads.
    Time wait_until_ = never;
    Time raised_at_ = never;
    std::optional<std::string> waiting_for_;
};

}  // namespace mlstc::protocol
