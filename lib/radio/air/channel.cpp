#include "radio/air/channel.hpp"

#include <cmath>

namespace mlstc::radio {
namespace {

using topology::Index;

/// A threshold, which fading blurs. It is counted from the weakest link's signal.
struct Threshold {
    Eighths middle;
    Eighths width;

    constexpr Eighths start() const { return middle - width / 2; }
    /// From 0 for never to `width` for always.
    int passed_by(Eighths signal) const { return std::clamp(signal - start(), 0, width); }
};

/// A sender waits while it senses another.
constexpr Threshold senses{-4 * one_db, 5 * one_db};
/// A receiver that has locked on to another's preamble misses the frame that is meant for it.
constexpr Threshold occupies{-2 * one_db, 4 * one_db};
/// A frame that starts later spoils the one that is being received.
constexpr Threshold drowns{4 * one_db, 6 * one_db};

/// What a hidden sender's time costs in retries and backoff, against 1 for a sender that is sensed.
constexpr double price_of_occupying = 7;
constexpr double price_of_drowning = 2.8;
/// The share of the channel's time that is left by backoff and by senders that pick the same slot.
constexpr double efficiency = 0.88;

/// Times are added up in this unit, so that no sum overflows.
constexpr int tick_ns = 128;

/// The start of the node's list, up to this loss.
std::span<const Neighbour> within(const Routes& routes, Index u, Eighths loss) {
    const auto& list = routes.neighbours()[u];
    return {list.begin(), std::ranges::upper_bound(list, loss, {}, &Neighbour::least_loss)};
}

}  // namespace

Eighths Channel::faintest() const {
    return models_.weakest_link() + senses.start();
}

void Channel::load(const Routes& routes, std::vector<double>& airtime) {
    const auto& powers = routes.powers();
    const auto size = static_cast<Index>(powers.size());
    links_.clear();
    first_link_.assign(1, 0);
    taken_.assign(size, 0);
    airtime.assign(size, 0);
    for (Index u = 0; u < size; ++u) {
        std::int64_t sending = 0;
        for (const Neighbour& to : routes.in_reach(u)) {
            if (to.flows == 0) continue;
            const std::int64_t flows = to.flows;
            const PacketTimes& times =
                models_.between(u, to.node)
                    .times(powers[u] - to.loss_out, powers[to.node] - to.loss_in);
            sending += flows * times.data_ns;
            airtime[to.node] += static_cast<double>(flows * times.ack_ns);
            links_.push_back({to.node, flows * (times.channel_ns / tick_ns)});
            taken_[u] += links_.back().time;
        }
        airtime[u] += static_cast<double>(sending);
        first_link_.push_back(links_.size());
        work_ += 10 + routes.in_reach(u).size();
    }
    work_ += 5 * links_.size();
}

void Channel::list_rivals(const Routes& routes) {
    const auto& powers = routes.powers();
    const Eighths weakest = models_.weakest_link();
    rivals_.clear();
    first_rival_.assign(1, 0);
    for (Index v = 0; v < powers.size(); ++v) {
        // A node cannot receive while it sends.
        rivals_.push_back({static_cast<std::uint16_t>(v), occupies.width, drowns.width});
        for (const Neighbour& from : within(routes, v, loudest_ - weakest - occupies.start())) {
            const Eighths signal = powers[from.node] - from.loss_in - weakest;
            work_ += 2;
            if (signal <= occupies.start()) continue;
            rivals_.push_back({from.node, static_cast<std::uint8_t>(occupies.passed_by(signal)),
                               static_cast<std::uint8_t>(drowns.passed_by(signal))});
        }
        first_rival_.push_back(rivals_.size());
    }
}

Channel::Hidden Channel::out_of_range(Index node) const {
    return {senses.width * taken_[node], senses.width * taken_[node]};
}

Channel::Busy Channel::busy_time(const Routes& routes, Index sender) {
    const auto& powers = routes.powers();
    const Eighths weakest = models_.weakest_link();
    const auto near = within(routes, sender, loudest_ - faintest());
    std::int64_t sensed = senses.width * taken_[sender];
    std::size_t in_plain_view = 1;
    hidden_[sender] = {};
    for (const Neighbour& other : near) {
        const std::int64_t time = taken_[other.node];
        const int in = senses.passed_by(powers[other.node] - other.loss_in - weakest);
        const int out = senses.passed_by(powers[sender] - other.loss_out - weakest);
        sensed += in * time;
        hidden_[other.node] = {(senses.width - in) * time, (senses.width - out) * time};
        in_plain_view += in + out == 2 * senses.width ? 1 : 0;
    }

    double harm = 0;
    const std::size_t last = in_plain_view == powers.size() ? 0 : first_link_[sender + 1];
    for (std::size_t link = first_link_[sender]; link < last; ++link) {
        const auto& [receiver, time] = links_[link];
        const std::span rivals(&rivals_[first_rival_[receiver]],
                               first_rival_[receiver + 1] - first_rival_[receiver]);
        std::int64_t occupied = 0;
        std::int64_t drowned = 0;
        for (const Rival& rival : rivals) {
            occupied += rival.occupies * hidden_[rival.node].from_sender;
            drowned += rival.drowns * hidden_[rival.node].deaf_to_sender;
        }
        harm += static_cast<double>(time) *
                (price_of_occupying / occupies.width * static_cast<double>(occupied) +
                 price_of_drowning / drowns.width * static_cast<double>(drowned));
        work_ += 10 + rivals.size();
    }

    hidden_[sender] = out_of_range(sender);
    for (const Neighbour& other : near) hidden_[other.node] = out_of_range(other.node);
    work_ += 30 + 4 * near.size();
    return {
        static_cast<double>(sensed) / senses.width,
        (static_cast<double>(sensed) + harm / static_cast<double>(taken_[sender])) / senses.width};
}

double Channel::round_ns(const Routes& routes) {
    const auto size = static_cast<Index>(taken_.size());
    loudest_ = std::ranges::max(routes.powers());
    list_rivals(routes);
    hidden_.resize(size);
    for (Index u = 0; u < size; ++u) hidden_[u] = out_of_range(u);

    // A mesh is full when a twentieth of its traffic is lost, not when its first queue overflows.
    // So the busiest senders count most, but not they alone.
    double squares = 0;
    double total = 0;
    double fullest = 0;
    for (Index u = 0; u < size; ++u) {
        if (taken_[u] == 0) continue;
        const auto [sensed, busy] = busy_time(routes, u);
        // A known flow is lost as a whole where the channel is fullest.
        if (routes.has_demand()) fullest = std::max(fullest, sensed);
        squares += static_cast<double>(taken_[u]) * busy * busy;
        total += static_cast<double>(taken_[u]);
    }
    return total > 0 ? std::max(std::sqrt(squares / total), fullest) * tick_ns / efficiency : 0;
}

}  // namespace mlstc::radio
