#include "tools/simulate/timeline_plot.hpp"

#include "tools/picture/plot.hpp"

namespace mlstc::sim {

std::string draw_timeline(const std::vector<Moment>& moments) {
    using picture::Plot;
    const auto panel = [](const char* y_label, std::initializer_list<const char*> names) {
        Plot plot{"Load, delivery and power over time", "minutes", y_label};
        for (const char* name : names) plot.series.push_back({name});
        plot.markers = false;
        return plot;
    };
    Plot load = panel("load, Mb/s", {"offered", "delivered"});
    Plot delivery = panel("delivered, %", {"of what is offered"});
    Plot power = panel("power, dBm", {"mean", "highest", "lowest"});
    for (const auto& [at, offered, delivered, dbm] : moments) {
        const double minutes = std::chrono::duration<double, std::ratio<60>>(at).count();
        load.series[0].points.push_back({minutes, offered});
        load.series[1].points.push_back({minutes, delivered});
        // A mesh that is offered nothing loses nothing.
        const double share = offered > 0 ? std::min(delivered / offered, 1.0) : 1;
        delivery.series[0].points.push_back({minutes, 100 * share});
        if (!dbm) continue;
        power.series[0].points.push_back({minutes, dbm->mean});
        power.series[1].points.push_back({minutes, dbm->highest});
        power.series[2].points.push_back({minutes, dbm->lowest});
    }
    return picture::draw_stacked({load, delivery, power});
}

}  // namespace mlstc::sim
