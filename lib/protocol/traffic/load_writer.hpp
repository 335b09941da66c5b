#pragma once

#include "protocol/traffic/traffic_meter.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"

namespace mlstc::protocol {

/// Writes this node's load report. It gives only traffic that lasts, since the nodes deal with a
/// burst by themselves. Each new report goes to the whole cluster, so small changes are left out.
class LoadWriter {
public:
    /// What goes with one of the meter's readings.
    struct Sample {
        Duration time;  ///< That it covers.
        double utilisation = 0;
        double at_full_power = 0;  ///< As LoadReport::utilisation.
        Dbm power;
    };

    LoadWriter(const View& view, const Budget& budget, const TrafficMeter& meter)
        : view_(view), budget_(budget), meter_(meter) {}

    void sample(Clock& clock, const Sample& sample);
    void set_charge(Clock& clock, std::optional<int> percent);
    /// Returns a report if it is time to publish one.
    std::optional<LoadReport> advance(Clock& clock);

private:
    /// Each figure is multiplied by the seconds for which it held.
    struct Period {
        struct Link {
            double sent = 0;
            double received = 0;
        };

        std::map<Station, Link> links;
        double total = 0;
        double utilisation = 0;
        double at_full_power = 0;
        double power = 0;
        double seconds = 0;

        double mbps() const { return seconds > 0 ? total / seconds : 0; }
    };

    /// The sum of the last few periods whose traffic is near the usual. Older ones may have had
    /// other routes.
    Period usual_periods() const;
    LoadReport write() const;
    bool differs(const LoadReport& fresh, const LoadReport& published) const;

    const View& view_;
    const Budget& budget_;
    const TrafficMeter& meter_;
    /// Newest first. The first is still being filled.
    std::array<Period, load_periods + 1> periods_;
    std::optional<int> charge_;
    bool counting_ = false;
    bool must_review_ = false;
    Time published_at_ = long_ago;
};

}  // namespace mlstc::protocol
