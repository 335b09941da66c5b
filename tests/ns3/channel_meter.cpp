#include "channel_meter.hpp"

#include <algorithm>

namespace mlstc::on_ns3 {
namespace {

using namespace std::chrono_literals;

constexpr SimTime window = 5s;
/// The window moves on by this much at a time.
constexpr SimTime slot_length = 10ms;
constexpr std::size_t slots_in_window = window / slot_length;

}  // namespace

void ChannelMeter::Airtime::add(SimTime start, SimTime end) {
    while (start < end) {
        const auto slot = start / slot_length;
        const SimTime until = std::min(end, (slot + 1) * slot_length);
        slots_.resize(std::max<std::size_t>(slots_.size(), slot + 1));
        slots_[slot] += until - start;
        start = until;
    }
}

double ChannelMeter::Airtime::peak_share() const {
    SimTime sum{}, peak{};
    for (std::size_t i = 0; i < slots_.size(); ++i) {
        sum += slots_[i];
        if (i >= slots_in_window) sum -= slots_[i - slots_in_window];
        peak = std::max(peak, sum);
    }
    return std::chrono::duration<double>(peak) / window;
}

void ChannelMeter::add(const Frame& frame) {
    const SimTime end = frame.start + frame.length;
    all_.add(frame.start, end);
    for (const std::size_t node : frame.sensed_by) {
        auto& [busy, busy_until] = sensed_[node];
        busy.add(std::max(frame.start, busy_until), end);
        busy_until = std::max(busy_until, end);
    }
}

double ChannelMeter::peak_share() const {
    double peak = 0;
    for (const Sensed& node : sensed_) peak = std::max(peak, node.busy.peak_share());
    return peak;
}

}  // namespace mlstc::on_ns3
