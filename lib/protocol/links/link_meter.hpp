#pragma once

#include <map>

#include "protocol/links/link_estimate.hpp"
#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {

/// Measures the loss from each neighbour, and tells those that it watches whether their signal
/// followed their power.
class LinkMeter {
public:
    enum class News { none, some, fading };

    LinkMeter(Context& context, const View& view, const WatchedLinks& links)
        : context_(context), view_(view), watched_(links) {}

    void hear(const Sighting& sighting);
    void receive(const Peers::Arrival& arrival);
    /// Tells whether loss_from() has changed, and whether for the worse on a watched link.
    News advance(const View::Changes& changes);
    void forget_all();

    /// In whole dB, and changing only in steps that are worth telling; 0 if it is not measured.
    std::uint8_t loss_from(Handle node) const;
    /// How much worse than that a watched link is just now, if it is clearly so.
    Decibels fade_of(Handle node) const;
    /// The members, watched ones aside, that are heard but may well not hear this power.
    std::vector<Station> beyond(Dbm power) const;
    /// The radio has reported a signal.
    bool active() const { return !links_.empty(); }

private:
    struct Link {
        LinkEstimate estimate;
        std::uint8_t told = 0;
        Decibels fade;
        Handle node = 0;
        std::uint32_t counter = 0;
        int verdicts_sent = 0;
    };

    void review(Link& link, Peer& peer);
    const Link* link_from(Handle node) const;
    void forget_stale();

    Context& context_;
    const View& view_;
    const WatchedLinks& watched_;
    std::map<Station, Link> links_;
    News news_ = News::none;
    Time review_at_ = long_ago;
};

}  // namespace mlstc::protocol
