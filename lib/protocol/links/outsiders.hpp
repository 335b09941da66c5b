#pragma once

#include <map>

#include "protocol/links/link_meter.hpp"

namespace mlstc::protocol {

/// A mesh neighbour that is no member: it runs no daemon, or its daemon has died or has another
/// key. A damped member counts too. No plan covers it, so those that hear it best keep the power to
/// reach it.
struct Outsider {
    std::string id;  ///< If it was a member.
    /// The most that may be lost to it, in dB, or 0 if that is not known. It ignores small changes.
    std::uint8_t loss = 0;
    /// The power that it is taken to send with.
    Dbm power;
    /// It is this node's to reach.
    bool kept = false;
    bool forgotten = false;
    bool announced = false;  ///< It has lasted, so it is in the log and on the card.
    Time heard_at = long_ago;
    Time linked_at = long_ago;  ///< When it was last heard as a peer.

    /// It has been a peer since it stopped being a member.
    bool linked() const { return linked_at != long_ago; }
};

/// As `iw` writes a MAC address.
std::string to_string(Station station);

class Outsiders {
public:
    Outsiders(const Config& config, const View& view, const LinkMeter& meter)
        : config_(config), view_(view), meter_(meter) {}

    void hear(Clock& clock, const Sighting& sighting);
    /// True if list() has changed.
    bool advance(Clock& clock, Output& out, const View::Changes& changes);
    /// Keeps no more power for the one with this MAC address or id, in the whole cluster, for as
    /// long as it stays. With no name, for all that are silent. Returns their names.
    std::vector<std::string> forget(Clock& clock, std::string_view name);

    void list(Card& card) const;
    /// Calls back with the station and the Outsider, for each that has been a peer.
    template <typename Visit>
    void for_each(const Visit& visit) const {
        for (const auto& [station, entry] : entries_) {
            if (entry.linked()) visit(station, static_cast<const Outsider&>(entry));
        }
    }
    /// It needs no discovery, since this node or another member has the power to reach it.
    bool served(Station station) const;
    /// Another member lists it, and this node has not heard it as a peer.
    bool only_others_hear(Station station) const;
    /// The power that keeps the link with its margin; 0 dB of loss asks for all there is.
    Dbm power_to_keep(const Outsider& outsider) const;
    /// The power without which the link would work one way, if routing cannot cope with that.
    std::optional<Dbm> power_to_answer(const Outsider& outsider) const;
    /// Those that are not kept, and that would not hear this power or be heard. For one that
    /// another member serves, only the planned power counts.
    void add_out_of_reach(Dbm power, Dbm planned, std::vector<Station>& stations) const;

private:
    struct Entry : Outsider {
        Time since;
        double signal_dbm = 0;
        int readings = 0;
        /// These two are from its time as a member.
        std::optional<double> outward_loss;
        std::optional<double> inward_loss;
    };

    bool listed_by_another(Station station) const;
    Entry* admit(Time now, Station station);
    void recall(Time now, const Record& departed);
    void estimate(Entry& entry) const;
    void decide(Time now, Station station, Entry& entry) const;

    const Config& config_;
    const View& view_;
    const LinkMeter& meter_;
    std::map<Station, Entry> entries_;
    Time review_at_ = never;
    std::vector<Card::Outsider> listed_;
    std::optional<Dbm> held_power_;
};

/// With its id, if it had one.
std::string name_of(Station station, const Outsider& outsider);

}  // namespace mlstc::protocol
