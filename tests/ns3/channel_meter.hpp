#pragma once

#include "network.hpp"

namespace mlstc::on_ns3 {

/// Finds the largest share of any 5 s that frames take.
class ChannelMeter {
public:
    explicit ChannelMeter(std::size_t nodes) : sensed_(nodes) {}

    /// Frames must come in the order of their starts.
    void add(const Frame& frame);
    /// As the busiest node senses it, so frames that overlap there count once.
    double peak_share() const;
    /// Of the sum of all frames, which passes 1 if enough of them overlap.
    double peak_total_share() const { return all_.peak_share(); }

private:
    class Airtime {
    public:
        void add(SimTime start, SimTime end);
        double peak_share() const;

    private:
        std::vector<SimTime> slots_;
    };
    struct Sensed {
        Airtime busy;
        SimTime busy_until{};
    };

    Airtime all_;
    std::vector<Sensed> sensed_;
};

}  // namespace mlstc::on_ns3
