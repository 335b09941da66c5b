#include "protocol/traffic/traffic_meter.hpp"

namespace mlstc::protocol {
namespace {

double microseconds(Duration time) {
    return std::chrono::duration<double, std::micro>(time).count();
}

}  // namespace

std::optional<Traffic> TrafficMeter::between(const Direction& before, const Direction& now,
                                             std::optional<int> signal_dbm, Duration time) {
    // A counter that has gone back gives a huge difference. Whether it has wrapped or has started
    // again cannot be told, and a wrong guess would look like heavy traffic.
    const auto grown = [&](std::uint64_t Direction::*counter) {
        return static_cast<double>(now.*counter - before.*counter);
    };
    const double us = microseconds(time);
    double bits = 8 * grown(&Direction::bytes);
    double packets = grown(&Direction::packets);
    if (bits > fastest_link_mbps * us || packets > us) return std::nullopt;
    const double retries = grown(&Direction::retries) < us ? grown(&Direction::retries) : 0;
    const double frames_us =
        grown(&Direction::airtime_us) < 2 * us ? grown(&Direction::airtime_us) : 0;
    const bool has_rate = now.rate_mbps >= 1 && now.rate_mbps <= fastest_link_mbps;
    sources_ = {sources_.bytes || bits > 0,        sources_.packets || packets > 0,
                sources_.retries || retries > 0,   sources_.rate || has_rate,
                sources_.airtime || frames_us > 0, sources_.busy_time};

    const radio::AirSettings& air = config_.air;
    if (packets == 0) packets = bits / (8 * air.packet_bytes);
    if (now.bytes == 0) bits = packets * 8 * air.packet_bytes;
    if (packets == 0) return Traffic{};
    const double tries = 1 + std::min(retries / packets, max_retries_per_packet);
    // A radio aggregates only packets that queue, so that is assumed only on the operator's word.
    const double frames = tries * packets / air.aggregation.value_or(1);
    // Packets that take less time than the gaps would must have been aggregated.
    double taken_us = frames_us + std::min(frames * frame_gaps_us, frames_us);
    if (frames_us == 0) {
        const radio::Model& model = config_.model;
        const double signal =
            signal_dbm ? *signal_dbm : model.sensitivity_dbm + model.measured_margin.value;
        taken_us = frames * (air.table.preamble_us + frame_gaps_us) +
                   tries * bits / (has_rate ? now.rate_mbps : air.table.mbps_at(signal));
    }
    return Traffic{bits / us, std::min(taken_us / us, 1.0)};
}

std::optional<Duration> TrafficMeter::read_channel(Time now, const RadioCounters& counters) {
    if (now > channel_read_at_ + counter_life) busy_.reset();
    if (counters.channel_ms == 0 || counters.channel_ms == channel_ms_) return std::nullopt;
    const std::uint64_t total =
        counters.channel_ms - std::exchange(channel_ms_, counters.channel_ms);
    const std::uint64_t busy = counters.busy_ms - std::exchange(busy_ms_, counters.busy_ms);
    const Duration time = now - std::exchange(channel_read_at_, now);
    if (time > counter_life || total > static_cast<std::uint64_t>(2 * time.count()) ||
        busy > 2 * total || busy_ms_ == 0)
        return std::nullopt;
    busy_ = std::min(static_cast<double>(busy) / static_cast<double>(total), 1.0);
    sources_.busy_time = true;
    return std::chrono::ceil<Duration>(*busy_ * time);
}

void TrafficMeter::bound_airtime(double busy_share) {
    // The gaps between frames are not busy, and take up to as long as the frames.
    const double most = 2 * busy_share;
    const double counted = sent_.airtime + received_.airtime;
    // A count that leaves too little time for the bytes is wrong itself.
    const double least = (sent_.mbps + received_.mbps) / config_.air.table.rates.back().mbps;
    if (counted <= most || busy_share < least) return;
    for (Traffic* sum : {&sent_, &received_}) sum->airtime *= most / counted;
    for (auto& [station, link] : links_) {
        for (Traffic* way : {&link.sent, &link.received}) way->airtime *= most / counted;
    }
}

std::optional<Duration> TrafficMeter::read(Time now, const RadioCounters& counters) {
    const Duration time = now - read_at_;
    if (time < shortest_counter_interval) return std::nullopt;
    const bool first = std::exchange(read_at_, now) == long_ago;
    const auto busy_time = read_channel(now, counters);
    const auto before = std::exchange(links_, {});
    sent_ = received_ = {};
    for (const RadioCounters::Link& counted : counters.links) {
        if (links_.size() == max_table_size) break;
        Link& link = links_[counted.station] = {{}, {}, counted};
        const auto old = before.find(counted.station);
        if (old == before.end()) continue;
        const auto& [sent, received, last] = old->second;
        link.sent = between(last.sent, counted.sent, counted.signal_dbm, time).value_or(sent);
        link.received =
            between(last.received, counted.received, counted.signal_dbm, time).value_or(received);
        if (link.received.mbps < background_mbps) link.received = {};
        sent_ = {sent_.mbps + link.sent.mbps, sent_.airtime + link.sent.airtime};
        received_ = {received_.mbps + link.received.mbps,
                     received_.airtime + link.received.airtime};
    }
    if (busy_time) bound_airtime(microseconds(*busy_time) / microseconds(time));
    return first ? std::nullopt : std::optional(time);
}

}  // namespace mlstc::protocol
