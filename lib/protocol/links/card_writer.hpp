#pragma once

#include "protocol/links/neighbours.hpp"
#include "protocol/links/outsiders.hpp"

namespace mlstc::protocol {

/// Writes this node's card: its position, its neighbours, its floors and the operator's orders.
/// Each change may cause a new plan, so it changes the card as seldom as it can.
class CardWriter {
public:
    CardWriter(const Config& config, const View& view, const Budget& budget,
               const Neighbours& neighbours, const Outsiders& outsiders,
               const std::optional<radio::Position>& position, Time started)
        : config_(config),
          view_(view),
          budget_(budget),
          neighbours_(neighbours),
          outsiders_(outsiders),
          started_(started),
          position_(position) {}

    /// Returns a card if it is time to publish one.
    std::optional<Card> advance(Clock& clock, const View::Changes& changes,
                                const LinkEvents& events, LinkMeter::Change losses,
                                bool neighbours_changed);
    /// Asks for a new card without the usual wait for further changes.
    void publish_soon(Clock& clock);
    /// The `backbone` neighbours set the scale for what counts as a move.
    void set_position(Clock& clock, const std::optional<radio::Position>& position,
                      std::span<const Handle> backbone);

    /// These are for the whole cluster.
    void set_paused(Clock& clock, bool wanted);
    bool paused() const { return pauses_ % 2 == 1; }
    void ask_for_plan(Clock& clock);

    /// Keeps the link out of plans for a while, by a floor above full power.
    void exclude_link(Clock& clock, Handle node);

    bool moving() const { return moving_; }
    bool has_position() const { return position_.has_value(); }

private:
    struct Floor {
        Dbm power;
        int failures = 0;
        Time until;
    };

    std::optional<double> distance_to(Handle node) const;
    void raise_floor(Clock& clock, Handle node, Dbm failed_at, Duration life);
    bool has_listened(Clock& clock) const;
    Card write() const;

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const Neighbours& neighbours_;
    const Outsiders& outsiders_;
    Time started_;

    std::optional<radio::Position> position_;
    bool moving_ = false;
    Time moved_at_ = long_ago;
    Duration rest_time_ = first_rest_time;
    std::map<Handle, Floor> floors_;
    std::uint32_t pauses_ = 0;
    std::uint32_t replans_ = 0;
    bool complete_ = false;  ///< The card lists its neighbours.
    Debounce changes_;
    bool urgent_ = true;
    bool list_truncated_ = false;  ///< It left some neighbours out, so it depends on other cards.
    Time published_at_ = long_ago;
};

}  // namespace mlstc::protocol
