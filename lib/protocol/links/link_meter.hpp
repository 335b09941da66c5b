#pragma once

#include <functional>
#include <map>

#include "protocol/links/hello_threshold.hpp"
#include "protocol/links/link_estimate.hpp"
#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {

/// Drivers that do not know a station's signal give nonsense for it.
bool has_signal(const Sighting& sighting);

/// The power that answers a station with this power, over this loss: enough to carry data to it, or
/// else as much as its own. Nothing if the station is not heard.
std::optional<Dbm> power_to_answer(const radio::Model& model, Dbm theirs, Decibels loss);

/// Measures the loss from each neighbour. It also sends each watched neighbour a verdict on
/// whether its signal fell when it lowered its power.
class LinkMeter {
public:
    /// In rising order of urgency.
    enum class Change { none, some, watched_link_worse };

    LinkMeter(const Config& config, const View& view, const WatchedLinks& links)
        : config_(config), view_(view), watched_(links) {}

    void hear(Time now, const Sighting& sighting);
    /// `utilisation` is the channel's.
    void receive(Clock& clock, Output& out, const Arrival& arrival, double utilisation = 0);
    /// Returns how loss_from() has changed since the last call.
    Change advance(Time now, const View::Changes& changes);
    void forget_all();

    /// The loss to publish, in whole dB, or 0 if it is not measured. It ignores small changes.
    std::uint8_t loss_from(Handle node) const;
    /// How much worse than that a watched link is just now, if it is clearly so.
    Decibels fade_of(Handle node) const;
    /// Whether the loss from this node has been changing lately.
    bool changing(Time now, Handle node) const;
    /// The worse of the two directions, if the loss from this member is measured.
    std::optional<Decibels> worse_loss(const Record& member) const;
    /// The members that this node hears, over a link that would fail at the power that is given
    /// for each. One that is given none is left out.
    std::vector<Station> out_of_reach(
        const std::function<std::optional<Dbm>(Handle)>& power_of) const;
    /// This node's own.
    radio::RadioTraits traits() const;
    /// With the sensitivity of the link to this node. For any other station, give no node.
    radio::Model model_for(Handle node = 0) const;
    /// The radio has reported a signal.
    bool active() const { return !links_.empty(); }

private:
    struct Link {
        LinkEstimate estimate;
        std::uint8_t published = 0;
        bool corrected = false;  ///< Since a card first carried it.
        /// It follows a worse loss at once, and a better one only past the noise.
        Decibels cautious_loss;
        Decibels fade;
        /// The newest packet that has announced a power. Older ones may be replays.
        Handle node = 0;
        std::uint32_t counter = 0;
        int verdicts_sent = 0;
        /// Packet.multicasts of that packet, and when it came.
        std::uint32_t multicasts = 0;
        Time counted_at = long_ago;
    };

    void update_loss(Clock& clock, Link& link, bool watched);
    void count_hellos(Clock& clock, Output& out, Link& link, const wire::Packet& packet,
                      bool quiet);
    static void send_verdict(Clock& clock, Output& out, Link& link, const Peer& peer);
    const Link* link_from(Handle node) const;
    void forget_stale(Time now);

    const Config& config_;
    const View& view_;
    const WatchedLinks& watched_;
    std::map<Station, Link> links_;
    HelloThreshold hellos_;
    Change change_ = Change::none;
    Time review_at_ = long_ago;
};

}  // namespace mlstc::protocol
