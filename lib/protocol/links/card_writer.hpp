#pragma once

#include <map>

#include "protocol/links/neighbours.hpp"
#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {

/// Keeps this node's card true, and as still as it can: its position, its neighbours, and the
/// power that each link which failed has been shown to need.
class CardWriter {
public:
    CardWriter(Context& context, const View& view, Neighbours& neighbours, Gossip& gossip,
               const Rollout& rollout);

    void set_position(const std::optional<radio::Position>& position);
    /// The settings have changed.
    void touch();
    void advance(const View::Changes& changes, const std::vector<WatchedLinks::Event>& events,
                 LinkMeter::News news);

    /// These are for the whole cluster.
    void set_paused(bool wanted);
    bool paused() const { return pauses_ % 2 == 1; }
    void ask_for_plan();

    /// Keeps the link out of plans for a while.
    void write_off(Handle node);

    bool moving() const { return moving_; }
    bool has_position() const { return position_.has_value(); }

private:
    struct Floor {
        Dbm power;
        int failures = 0;
        Time until;
    };

    std::optional<double> distance_to(Handle node) const;
    void raise_floor(Handle node, const Watch& watch);
    void publish();

    Context& context_;
    const View& view_;
    Neighbours& neighbours_;
    Gossip& gossip_;
    const Rollout& rollout_;

    std::optional<radio::Position> position_;
    bool moving_ = false;
    Time moved_at_ = long_ago;
    Duration moving_linger_;
    std::map<Handle, Floor> floors_;
    std::uint32_t pauses_ = 0;
    std::uint32_t replans_ = 0;
    bool complete_ = false;
    Debounce changes_;
    bool urgent_ = false;
    Time published_at_ = long_ago;
};

}  // namespace mlstc::protocol
