#include "tools/simulate/channel.hpp"

#include <cmath>

namespace mlstc::sim {
namespace {

using namespace std::chrono_literals;

// 802.11g on 2.4 GHz, with the long slot that ad hoc networks use.
constexpr Microseconds slot = 20us;
constexpr Microseconds difs = 50us;
constexpr int first_window_slots = 16;
constexpr int max_tries = 7;
constexpr Microseconds mean_wait = difs + slot * (first_window_slots - 1) / 2;
constexpr Microseconds dsss_preamble = 192us;
constexpr Microseconds ofdm_preamble = 26us;
constexpr double slowest_ofdm_mbps = 6;
constexpr Microseconds sifs = 10us;
constexpr std::size_t ack_bytes = 14;
/// UDP, IPv6, LLC, and the 802.11 header with its checksum.
constexpr std::size_t header_bytes = 8 + 40 + 8 + 30;
/// A frame survives another that is this much weaker at the receiver.
constexpr double capture_db = 6;
/// On a channel of unlimited capacity, this is all that a frame takes.
constexpr Microseconds unlimited_frame_time = 20us;

Microseconds time_for(std::size_t bytes, double mbps) {
    return (mbps < slowest_ofdm_mbps ? dsss_preamble : ofdm_preamble) +
           Microseconds(std::lround(8 * static_cast<double>(bytes) / mbps));
}

}  // namespace

Channel::Channel(const Air& air, const std::vector<std::optional<Dbm>>& powers,
                 const ChannelSettings& settings, std::uint64_t seed)
    : air_(air), powers_(powers), settings_(settings), random_(seed), stations_(air.size()) {
    usage_.heard.resize(air.size());
}

Microseconds Channel::airtime(const Frame& frame) const {
    const std::size_t bytes = frame.packet->bytes.size() + header_bytes;
    if (!frame.to) return time_for(bytes, settings_.multicast_mbps);
    return time_for(bytes, settings_.unicast_mbps) + sifs +
           time_for(ack_bytes, settings_.unicast_mbps);
}

void Channel::send(Microseconds now, Frame frame) {
    now_ = std::max(now_, now);
    const Index node = frame.from;
    auto& queue = stations_[node].queue;
    if (settings_.shared && queue.size() >= settings_.queue_frames) {
        ++usage_.overflows;
        return;
    }
    queue.push_back(std::move(frame));
    if (queue.size() == 1) contend(node);
}

void Channel::drain(Index node) {
    if (!stations_[node].queue.empty()) stations_[node].draining_at = powers_[node];
}

void Channel::contend(Index node) {
    const Station& station = stations_[node];
    if (!settings_.shared) return events_.push({now_, node});
    const int window = first_window_slots << std::min(station.tries, max_tries - 1);
    events_.push({std::max(now_, station.busy_until) + difs + slot * random_.below(window), node});
}

const Channel::Outcome* Channel::step() {
    const Index node = events_.top().node;
    now_ = events_.top().at;
    events_.pop();
    Station& station = stations_[node];
    if (station.sending) {
        finish(node);
        return &outcome_;
    }
    if (!powers_[node] && !station.draining_at) {
        station = {};
    } else if (settings_.shared && now_ < station.busy_until && now_ >= station.busy_from + slot) {
        contend(node);  // A frame that began in this very slot is not sensed in time.
    } else {
        start(node);
    }
    return nullptr;
}

void Channel::start(Index node) {
    Station& station = stations_[node];
    const Frame& frame = station.queue.front();
    const Dbm power = *(station.sending = powers_[node] ? powers_[node] : station.draining_at);
    const Microseconds length = airtime(frame);
    // The other network's frames come between ours, and all who sense this one wait for them too.
    const double stretch = foreign_share_ / (1 - foreign_share_);
    const Microseconds free_at =
        now_ + length + std::chrono::duration_cast<Microseconds>((length + mean_wait) * stretch);
    const auto sense = [&](Index listener) {
        Station& other = stations_[listener];
        if (other.busy_until <= now_) other.busy_from = now_;
        other.busy_until = std::max(other.busy_until, free_at);
        usage_.heard[listener] += length + mean_wait;
    };
    sense(node);
    for (const auto& path : air_.audience(node, power)) sense(path.to);
    usage_.total += length + mean_wait;
    if (station.tries == 0 && !frame.packet->solicitation)
        usage_.bytes += frame.packet->bytes.size();
    events_.push({now_ + (settings_.shared ? length : unlimited_frame_time), node});
    if (!settings_.shared) return;
    for (const Index other : on_air_) {
        stations_[other].overlapping.push_back({node, power});
        station.overlapping.push_back({other, *stations_[other].sending});
    }
    on_air_.push_back(node);
}

bool Channel::collides(Index from, Index to) const {
    const Station& station = stations_[from];
    return std::ranges::any_of(station.overlapping, [&](const Signal& other) {
        const double wanted = station.sending->value - air_.loss(from, to);
        return (other.from == to ||
                other.power.value - air_.loss(other.from, to) > wanted - capture_db) &&
               !air_.cabled(from, to);
    });
}

void Channel::finish(Index node) {
    Station& station = stations_[node];
    outcome_.frame = station.queue.front();
    outcome_.receivers.clear();
    const std::optional<Index> to = outcome_.frame.to;
    bool collided = false;
    const auto receives = [&](Index listener) {
        if (!powers_[listener]) return false;
        const bool lost = collides(node, listener);
        collided = collided || lost;
        return !lost;
    };
    bool done = true;
    if (to) {
        const bool arrived = air_.reaches(node, *to, *station.sending) && receives(*to);
        if (arrived && !std::exchange(station.delivered, true)) outcome_.receivers.push_back(*to);
        const bool acknowledged = arrived && air_.reaches(*to, node, *powers_[*to]);
        done = acknowledged || ++station.tries == max_tries;
    } else {
        for (const auto& path : air_.audience(node, *station.sending)) {
            if (receives(path.to)) outcome_.receivers.push_back(path.to);
        }
    }
    usage_.collisions += collided ? 1 : 0;
    std::erase(on_air_, node);
    station.sending.reset();
    station.overlapping.clear();
    if (done) {
        station.queue.pop_front();
        station.tries = 0;
        station.delivered = false;
    }
    if (station.queue.empty()) return station.draining_at.reset();
    contend(node);
}

}  // namespace mlstc::sim
