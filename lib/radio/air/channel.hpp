// How the links of a mesh share one channel. docs/airtime.md gives the formula.
#pragma once

#include "radio/air/routes.hpp"

namespace mlstc::radio {

class Channel {
public:
    using Index = topology::Index;

    explicit Channel(const LinkModels& models) : models_(models) {}

    /// A signal under this neither makes a sender wait nor harms a frame.
    Eighths faintest() const;

    /// Takes in the links that these routes use. Gives the nanoseconds for which each node
    /// transmits in a round, in which every flow delivers one packet.
    void load(const Routes& routes, std::vector<double>& airtime);
    /// The shortest time that such a round can take, in nanoseconds.
    double round_ns(const Routes& routes);
    /// As LoadTracker's.
    std::uint64_t take_work() { return std::exchange(work_, 0); }

private:
    struct UsedLink {
        Index receiver;
        std::int64_t time;
    };
    /// A sender that a receiver hears, and how surely it does each kind of harm there.
    struct Rival {
        std::uint16_t node;
        std::uint8_t occupies;
        std::uint8_t drowns;
    };
    /// A node's time on the channel, times how surely each way of carrier sense fails between it
    /// and the sender in hand.
    struct Hidden {
        std::int64_t from_sender;
        std::int64_t deaf_to_sender;
    };
    /// The time in a round for which a sender finds the channel taken, by others or by itself.
    struct Busy {
        double sensed;
        double with_harm;  ///< With what hidden senders cost it.
    };

    void list_rivals(const Routes& routes);
    Hidden out_of_range(Index node) const;
    Busy busy_time(const Routes& routes, Index sender);

    const LinkModels& models_;
    std::vector<UsedLink> links_;
    std::vector<std::size_t> first_link_;  ///< By sender.
    std::vector<std::int64_t> taken_;      ///< The time of all of a sender's links.
    std::vector<Rival> rivals_;
    std::vector<std::size_t> first_rival_;  ///< By receiver.
    std::vector<Hidden> hidden_;
    Eighths loudest_ = 0;
    std::uint64_t work_ = 0;
};

}  // namespace mlstc::radio
