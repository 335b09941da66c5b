#pragma once

#include "protocol/links/link_meter.hpp"

namespace mlstc::protocol {

/// The nodes that this node's radio has heard. On one-hop links they are the verified peers, and
/// the members that it has heard while it was at full power itself. On flooded links they come from
/// the radio's own list of peers. A neighbour may be silent only because its power is low. So it is
/// dropped only if it is silent while it is known to be at full power.
class Neighbours {
public:
    Neighbours(const Config& config, const View& view, const LinkMeter& meter, Peers& peers)
        : config_(config), view_(view), meter_(meter), peers_(peers) {}

    void hear(Clock& clock, const Sighting& sighting);
    /// Whether the radio has just heard this member, or never reports stations at all.
    bool in_range(Time now, Handle node) const;
    /// When the radio last reported this node, on flooded links.
    Time heard_at(Handle node) const;
    /// True if the neighbours have changed. `recheck_since` is as Rollout gives it.
    bool advance(Clock& clock, const View::Changes& changes, const LinkEvents& events,
                 const ClusterPlan* plan, std::optional<Time> recheck_since);
    /// Fills in the card's neighbours and horizon, going by measured loss, or else by position.
    void list(Card& card) const;
    bool measuring() const { return meter_.active(); }
    /// Whether some neighbour's loss is still to be measured.
    bool awaits_readings() const;
    /// The radios that are heard now, members or not.
    std::size_t heard_since(Time since) const;

private:
    struct Candidate {
        double loss;
        Handle node;

        auto operator<=>(const Candidate&) const = default;
    };

    /// Every driver of 802.11s lists its stations, so there an empty list means that none is heard.
    bool radio_reports() const { return radio_reports_ || config_.peering; }
    void forget_silent(Time now, const ClusterPlan* plan, Time all_at_full_power_since);
    std::vector<Candidate> candidates(const Card& card) const;
    void list_far_links(Card& card, std::span<const Candidate> farther) const;

    const Config& config_;
    const View& view_;
    const LinkMeter& meter_;
    Peers& peers_;
    std::map<Station, Time> stations_;
    bool radio_reports_ = false;
    bool changed_ = false;
    bool anyone_moving_ = false;
    std::uint32_t plan_ = 0;
    Time loud_since_ = long_ago;  ///< That plan has had this node near full power since then.
    std::uint32_t peers_generation_ = 0;
    Time review_at_ = long_ago;
};

}  // namespace mlstc::protocol
