#include "protocol/traffic/channel_use.hpp"

namespace mlstc::protocol {

bool ChannelUse::sample(Duration time) {
    const double airtime = std::min(meter_.sent().airtime, 1.0);
    announced_ = airtime >= least_announced_airtime ? to_thousandths(airtime) : 0;
    const bool leapt = airtime >= usual_airtime_ * airtime_leap_ratio + airtime_leap;
    usual_airtime_ = leapt ? airtime : smoothed(usual_airtime_, airtime, time);
    std::erase_if(reports_, [&](const auto& item) { return view_.member(item.first) == nullptr; });
    return leapt;
}

bool ChannelUse::receive(Time now, const Arrival& arrival) {
    const Peer& peer = arrival.peer;
    const std::uint32_t airtime = arrival.packet.airtime();
    if (airtime == 0 && !reports_.contains(peer.node)) return false;
    const Record* member = view_.member(peer.node);
    if (member == nullptr || !neighbours_.in_range(now, peer.node)) return false;
    Report& report = reports_[peer.node];
    if (peer.newest_counter <= report.counter) return false;
    const Duration interval =
        config_.policy->floods_multicast ? budget_.flooded_hello_round() : max_hello_interval;
    report = {member->card.station, from_thousandths(airtime), now + silence_before_check(interval),
              peer.newest_counter};
    return true;
}

double ChannelUse::mesh_airtime(Time now) const {
    double airtime = meter_.sent().airtime + meter_.received().airtime;
    for (const auto& [node, report] : reports_) {
        if (now > report.until) continue;
        const auto link = meter_.links().find(report.station);
        const double counted = link != meter_.links().end() ? link->second.received.airtime : 0;
        airtime += std::max(report.airtime - counted, 0.0);
    }
    return airtime;
}

std::optional<double> ChannelUse::foreign(Time now) const {
    if (!meter_.busy()) return std::nullopt;
    return std::max(*meter_.busy() - mesh_airtime(now), 0.0);
}

double ChannelUse::utilisation(Time now) const {
    const double room = std::max(1 - foreign(now).value_or(0), least_channel_room);
    const double used = mesh_airtime(now) / room;
    // Bytes alone do not show the frames that collide, whose share grows with the load.
    const TrafficMeter::Sources& sources = meter_.sources();
    const bool sees_collisions = sources.retries || sources.airtime || sources.busy_time;
    return std::min(sees_collisions ? used : used * (1 + used), 1.0);
}

}  // namespace mlstc::protocol
