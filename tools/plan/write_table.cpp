#include <cmath>

#include "cli/table.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {
namespace {

std::string verdict(double saving) {
    if (saving > 0) {
        return fmt::format("The hottest node radiates {:.1f}% less than at full power.\n",
                           100 * saving);
    }
    return fmt::format(
        "Lowering power does not pay: the hottest node radiates {:.1f}% more than at "
        "full power.\n",
        std::abs(100 * saving));
}

}  // namespace

std::string write_table(const Report& report) {
    const bool radio = !report.problem.options.paper_model;
    std::vector<cli::Row> rows{{"node", radio ? "dBm" : "cost", "range", "load", "energy"}};
    for (topology::Index u = 0; u < report.network().size(); ++u) {
        const double level = report.plan.levels[u];
        rows.push_back(
            {report.problem.nodes[u].id,
             radio ? std::to_string(radio::to_dbm(level).value) : fmt::format("{:.3f}", level),
             fmt::format("{:.2f}", report.network().range(level)),
             fmt::format("{:.0f}", report.plan.load[u]), fmt::format("{:.1f}", report.energy(u))});
    }
    std::vector<cli::Row> summary{
        {"algorithm", report.algorithm},
        {"network", fmt::format("{} nodes, {} links, {} piece(s)", report.network().size(),
                                report.plan.links.size(), report.components)},
        {"e_max", fmt::format("{:.1f} on the plan's own links", report.e_max)}};
    if (report.e_max_worst) {
        summary.push_back(
            {"e_max_worst", fmt::format("{:.1f}, against {:.1f} at full power", *report.e_max_worst,
                                        *report.full_power_worst)});
    }
    return cli::format_table(rows, "lrrrr") + "\n" + cli::format_table(summary, "ll") +
           (report.saving() ? verdict(*report.saving()) : "");
}

}  // namespace mlstc::tools
