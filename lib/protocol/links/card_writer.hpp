#pragma once

#include "protocol/links/floors.hpp"
#include "protocol/links/outsiders.hpp"
#include "protocol/view/pause.hpp"

namespace mlstc::protocol {

/// Writes this node's card: its position, its neighbours, its floors and the operator's orders.
/// Each change may cause a new plan, so it changes the card as seldom as it can.
class CardWriter {
public:
    CardWriter(const Config& config, const View& view, const Budget& budget, const LinkMeter& meter,
               const Neighbours& neighbours, const Outsiders& outsiders, const Floors& floors,
               const Pause& pause, const std::optional<radio::Position>& position, Time started)
        : config_(config),
          view_(view),
          budget_(budget),
          meter_(meter),
          neighbours_(neighbours),
          outsiders_(outsiders),
          floors_(floors),
          pause_(pause),
          started_(started),
          position_(position) {}

    /// Returns a card if it is time to publish one.
    std::optional<Card> advance(Clock& clock, const View::Changes& changes,
                                LinkMeter::Change losses, bool neighbours_changed);
    /// Asks for a new card without the usual wait for further changes.
    void publish_soon(Clock& clock);
    /// The highest of the node's needs that the cluster is told of.
    void set_raised_power(Clock& clock, std::optional<Dbm> power);
    /// An interface that shares the radio, if any, and the power that is kept for such interfaces.
    void set_shared(Clock& clock, const std::string& interface, std::optional<Dbm> power);
    /// True if that counts as a move. The `backbone` neighbours set the scale.
    bool set_position(Clock& clock, const std::optional<radio::Position>& position,
                      std::span<const Handle> backbone);

    /// For the whole cluster.
    void ask_for_plan(Clock& clock);

    bool moving() const { return moving_; }
    Time rests_at() const { return moved_at_ + rest_time_; }
    bool has_position() const { return position_.has_value(); }

private:
    std::optional<double> distance_to(Handle node) const;
    bool has_listened(Clock& clock) const;
    Card write() const;

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const LinkMeter& meter_;
    const Neighbours& neighbours_;
    const Outsiders& outsiders_;
    const Floors& floors_;
    const Pause& pause_;
    Time started_;

    std::optional<radio::Position> position_;
    bool moving_ = false;
    Time moved_at_ = long_ago;
    Duration rest_time_ = first_rest_time;
    std::optional<Dbm> raised_power_;
    std::string shared_with_;
    std::optional<Dbm> shared_power_;
    std::uint32_t replans_ = 0;
    bool complete_ = false;  ///< The card lists its neighbours.
    Debounce changes_;
    bool urgent_ = true;
    bool list_truncated_ = false;  ///< It left some neighbours out, so it depends on other cards.
    Time published_at_ = long_ago;
};

}  // namespace mlstc::protocol
