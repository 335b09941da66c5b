#include "radio/air/link_model.hpp"

#include <cmath>

#include "radio/model.hpp"

namespace mlstc::radio {
namespace {

// 802.11's timing for OFDM and best-effort traffic, in microseconds.
constexpr double ack_symbol_us = 4;
constexpr double ack_preamble_us = 20;
constexpr double gaps_us = 16 + 43;  ///< SIFS and AIFS.
constexpr double longest_aggregate_us = 4000;
constexpr double max_tries = 7;
/// The headers of UDP, IPv4, LLC and the MAC, and the checksum.
constexpr int header_bytes = 66;
constexpr int ack_bytes = 14;
constexpr double fastest_ack_mbps = 24;

// How frames fare near a rate's signal, in dB. docs/airtime.md says how these were found.
/// The standard deviation of the signal from one frame to the next.
constexpr double fading_db = 1.4;
/// Rate control takes a rate when the last frame was no further than this under the rate's signal.
constexpr double chosen_within_db = 2;
/// A frame arrives if it is no further than this under.
constexpr double data_arrives_within_db = 3;
constexpr double ack_arrives_within_db = 5;
/// The fastest acknowledgement needs this much more signal than the slowest rate.
constexpr double fastest_ack_db = 6;

/// The fixed part of 802.11s's airtime metric.
constexpr double metric_overhead_us = 185;
/// babeld and batman-adv IV count a hop as one, and more where its hellos are lost. The cost of a
/// hop dwarfs its airtime, which only breaks ties.
constexpr double hop_cost = 1e6;
constexpr double lossy_hop_cost_per_db = 1e5;

/// The chance that fading leaves a signal above a threshold that its mean passes by this much.
/// The sum of three even spreads stands in for the normal distribution, since libraries differ in
/// the last digits of erf().
double chance_above(double spare_db) {
    const double x = std::min(std::abs(spare_db) / fading_db, 3.0);
    const double tail = x > 1 ? (3 - x) * (3 - x) * (3 - x) / 48 : 0.5 - x * (9 - x * x) / 24;
    return spare_db < 0 ? tail : 1 - tail;
}

double frame_us(double preamble_us, double symbol_us, double bytes, double mbps) {
    constexpr int service_and_tail_bits = 22;
    return preamble_us +
           symbol_us * std::ceil((8 * bytes + service_and_tail_bits) / (mbps * symbol_us));
}

PacketTimes packet_times(const AirSettings& settings, const std::vector<Rate>& rates,
                         double forward_dbm, double back_dbm) {
    const int bytes = settings.packet_bytes + header_bytes;
    const auto data_frame_us = [&](double packets, double mbps) {
        return frame_us(settings.table.preamble_us, settings.table.symbol_us(), packets * bytes,
                        mbps);
    };
    double data = 0;
    double ack = 0;
    double channel = 0;
    double faster = 0;  // The chance that rate control has chosen a faster rate than this one.
    for (auto rate = rates.rbegin(); rate != rates.rend(); ++rate) {
        const double spare_db = forward_dbm - rate->signal_dbm;
        const double so_fast =
            rate + 1 == rates.rend() ? 1 : chance_above(spare_db + chosen_within_db);
        const double chosen = so_fast - faster;
        faster = so_fast;
        if (chosen <= 0) continue;

        const double ack_dbm = std::min(rate->signal_dbm, rates[0].signal_dbm + fastest_ack_db);
        const double arrives = chance_above(spare_db + data_arrives_within_db);
        const double answered = chance_above(back_dbm - ack_dbm + ack_arrives_within_db);
        const double tries = 1 / std::max(arrives * answered, 1 / max_tries);
        const double data_us = data_frame_us(1, rate->mbps);
        const double ack_us = frame_us(ack_preamble_us, ack_symbol_us, ack_bytes,
                                       std::min(rate->mbps, fastest_ack_mbps));
        const double packets =
            std::clamp<double>(std::floor(longest_aggregate_us * rate->mbps / (8 * bytes)), 1,
                               settings.packets_per_frame());
        data += chosen * tries * data_us;
        ack += chosen * std::max(1.0, tries * arrives) * ack_us;
        channel +=
            chosen * tries * (data_frame_us(packets, rate->mbps) + ack_us + gaps_us) / packets;
    }
    const auto ns = [](double us) { return static_cast<std::uint32_t>(1000 * us); };
    return {ns(data), ns(ack), ns(channel)};
}

}  // namespace

Eighths to_eighths(double decibels) {
    // A whole number of eighths must not lose one to a rounding error.
    return static_cast<Eighths>(std::floor(decibels * one_db + 1e-7));
}

LinkModel::LinkModel(const AirSettings& settings, double sensitivity_dbm)
    : rates_(settings.table.rates) {
    // To raise the sensitivity keeps weak links out of plans. The radios still receive on them.
    sensitivity_dbm = std::min(sensitivity_dbm, rates_[0].signal_dbm + lossy_range_db);
    weakest_ = to_eighths(sensitivity_dbm - lossy_range_db);
    if (settings.table.phy) {
        const double shift = sensitivity_dbm - lossy_range_db - rates_[0].signal_dbm;
        for (Rate& rate : rates_) rate.signal_dbm += shift;
    }
    const auto steps_to = [&](double dbm, Eighths step) {
        return (to_eighths(std::max(dbm, sensitivity_dbm)) - weakest_) / step + 1;
    };
    const auto dbm_at = [&](int steps, Eighths step) {
        return static_cast<double>(weakest_ + steps * step) / one_db;
    };

    last_cost_ = steps_to(rates_.back().signal_dbm, 1);
    costs_.assign(last_cost_ + 1, no_link);
    for (int i = 0; i < last_cost_; ++i) {
        double cost = metric_overhead_us + 8 * settings.packet_bytes / mbps(weakest_ + i);
        if (settings.routing == Routing::hops)
            cost +=
                hop_cost + lossy_hop_cost_per_db * std::max(0.0, sensitivity_dbm - dbm_at(i, 1));
        costs_[i + 1] = static_cast<std::uint32_t>(std::lround(cost));
    }

    // Past these signals no frame fades, and no time changes.
    rows_ = steps_to(rates_.back().signal_dbm + 3 * fading_db, cell);
    columns_ = steps_to(rates_[0].signal_dbm + fastest_ack_db, cell);
    constexpr double to_middle_db = 0.5 * cell / one_db;
    for (int row = 0; row < rows_; ++row) {
        for (int column = 0; column < columns_; ++column) {
            times_.push_back(packet_times(settings, rates_, dbm_at(row, cell) + to_middle_db,
                                          dbm_at(column, cell) + to_middle_db));
            // Under load, rate control soon leaves a faster rate that carries less.
            std::uint32_t& time = times_.back().channel_ns;
            if (row > 0) time = std::min(time, times_[(row - 1) * columns_ + column].channel_ns);
        }
    }
}

double LinkModel::mbps(Eighths signal) const {
    double fastest = rates_[0].mbps;
    for (const Rate& rate : rates_) {
        if (to_eighths(rate.signal_dbm) <= signal) fastest = rate.mbps;
    }
    return fastest;
}

}  // namespace mlstc::radio
