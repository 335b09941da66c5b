#include "protocol/traffic/load_writer.hpp"

namespace mlstc::protocol {
namespace {

double seconds(Duration time) {
    return std::chrono::duration<double>(time).count();
}

bool far_apart(double a, double b, double share, double least) {
    return std::abs(a - b) >= std::max(share * std::max(a, b), least);
}

}  // namespace

void LoadWriter::sample(Clock& clock, const Sample& sample) {
    Period& period = periods_[0];
    const double length = seconds(sample.time);
    for (const auto& [station, link] : meter_.links()) {
        const double mbps = link.sent.mbps + link.received.mbps;
        if (mbps == 0) continue;
        period.links[station].sent += link.sent.mbps * length;
        period.links[station].received += link.received.mbps * length;
        period.total += mbps * length;
    }
    period.utilisation += sample.utilisation * length;
    period.at_full_power += sample.at_full_power * length;
    period.power += sample.power.value * length;
    period.seconds += length;
    if (period.seconds < seconds(load_period)) return;
    std::shift_right(periods_.begin(), periods_.end(), 1);
    periods_[0] = {};
    must_review_ = true;
    clock.wake_now();
}

void LoadWriter::set_charge(Clock& clock, std::optional<int> percent) {
    if (std::exchange(charge_, percent) == percent) return;
    must_review_ = true;
    clock.wake_now();
}

LoadWriter::Period LoadWriter::usual_periods() const {
    const auto past = std::span(periods_).subspan(1);
    double lasting = 0;
    for (const Period& period : past) {
        const auto as_busy = [&](const Period& other) { return other.mbps() >= period.mbps(); };
        if (std::ranges::count_if(past, as_busy) >= lasting_load_periods)
            lasting = std::max(lasting, period.mbps());
    }
    const double lately =
        std::ranges::max_element(past.first(recent_load_periods), {}, &Period::mbps)->mbps();
    const double usual = std::min(lasting, lately);
    Period sum;
    std::size_t taken = 0;
    for (const Period& period : past) {
        if (period.mbps() > usual * usual_load_ratio || period.mbps() * usual_load_ratio < usual)
            continue;
        if (taken++ == recent_load_periods) break;
        for (const auto& [station, link] : period.links) {
            sum.links[station].sent += link.sent;
            sum.links[station].received += link.received;
        }
        sum.total += period.total;
        sum.utilisation += period.utilisation;
        sum.at_full_power += period.at_full_power;
        sum.power += period.power;
        sum.seconds += period.seconds;
    }
    return sum;
}

LoadReport LoadWriter::write() const {
    LoadReport report{.charge_percent = charge_};
    const Period usual = usual_periods();
    const double least = idle_utilisation * (view_.own().load.idle() ? 1 : idle_again_share);
    // The traffic of some nodes alone would mislead the leader, so if one reports, all do.
    const auto is_loaded = [&](const Record* member) {
        return member->node != view_.self() && member->load.utilisation > 0;
    };
    if (usual.total + usual.at_full_power == 0 ||
        (usual.utilisation < least * usual.seconds &&
         std::ranges::none_of(view_.members(), is_loaded)))
        return report;
    const auto kbps = [&](double megabits) {
        return static_cast<std::uint32_t>(1000 * megabits / usual.seconds);
    };
    const auto both_ways = [](const LoadReport::Link& link) {
        return link.sent_kbps + link.received_kbps;
    };
    for (const auto& [station, link] : usual.links) {
        const Record* member = view_.member_at(station);
        if (member == nullptr) {
            report.other_kbps += kbps(link.sent);
            continue;
        }
        const LoadReport::Link rates{member->node, kbps(link.sent), kbps(link.received)};
        report.links.insert(
            std::ranges::upper_bound(report.links, both_ways(rates), std::greater(), both_ways),
            rates);
    }
    for (auto& links = report.links;
         links.size() > max_reported_links ||
         (!links.empty() && both_ways(links.back()) < least_reported_kbps);
         links.pop_back()) {
        report.other_kbps += links.back().sent_kbps;
    }
    if (report.other_kbps < least_reported_kbps) report.other_kbps = 0;
    // A relay that a raise has passed by reports the traffic around it, if that too has lasted.
    const auto needed_power = [](const Period& period) { return period.at_full_power > 0; };
    if (report.idle() &&
        (usual.at_full_power == 0 || std::ranges::count_if(std::span(periods_).subspan(1),
                                                           needed_power) < lasting_load_periods))
        return report;
    report.power = {static_cast<int>(std::lround(usual.power / usual.seconds))};
    report.utilisation = usual.at_full_power / usual.seconds;
    return report;
}

bool LoadWriter::differs(const LoadReport& fresh, const LoadReport& published) const {
    double whole = std::max(fresh.other_kbps, published.other_kbps);
    double common = std::min(fresh.other_kbps, published.other_kbps);
    for (const auto& link : fresh.links) whole += link.sent_kbps + link.received_kbps;
    for (const auto& [node, sent, received] : published.links) {
        const LoadReport::Link now = fresh.link_to(node);
        const double shared = std::min(sent, now.sent_kbps) + std::min(received, now.received_kbps);
        common += shared;
        whole += sent + received - shared;
    }
    return far_apart(whole, common, load_change_share, least_reported_kbps) ||
           far_apart(fresh.utilisation, published.utilisation, utilisation_change_share,
                     least_utilisation_change) ||
           fresh.charge_percent.has_value() != published.charge_percent.has_value() ||
           far_apart(charge_.value_or(0), published.charge_percent.value_or(0), charge_change_share,
                     least_charge_change);
}

std::optional<LoadReport> LoadWriter::advance(Clock& clock) {
    if (const bool works = meter_.works(clock.now()); std::exchange(counting_, works) && !works) {
        periods_ = {};
        must_review_ = true;
    }
    if (!must_review_ || !clock.due(published_at_ + load_report_gap(budget_.gossip_time())))
        return std::nullopt;
    must_review_ = false;
    LoadReport fresh = write();
    if (!differs(fresh, view_.own().load)) return std::nullopt;
    published_at_ = clock.now();
    return fresh;
}

}  // namespace mlstc::protocol
