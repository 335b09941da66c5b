#include "base/text.hpp"
#include "cli/table.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {

std::string write_table(const Report& report) {
    const bool radio = !report.problem.options.paper_model;
    std::vector<cli::Row> rows{{"node", radio ? "dBm" : "cost", "range", "load", "energy"}};
    for (topology::Index u = 0; u < report.network().size(); ++u) {
        const double level = report.solved.plan.levels[u];
        rows.push_back(
            {report.problem.nodes[u].id,
             radio ? std::to_string(radio::to_dbm(level).value) : fmt::format("{:.3f}", level),
             fmt::format("{:.2f}", report.network().range(level)),
             fmt::format("{:.0f}", report.solved.plan.load[u]),
             fmt::format("{:.1f}", report.energy(u))});
    }
    std::vector<cli::Row> summary{
        {"algorithm", report.algorithm()},
        {"network",
         fmt::format("{} nodes, {} links, {} piece(s); traffic {}", report.network().size(),
                     report.solved.plan.links.size(), report.components,
                     report.network().has_gateways() ? "to gateways" : "between all pairs")},
        {"e_max", fmt::format("{:.1f} on the plan's own links", report.e_max)}};
    if (const auto& bound = report.solved.lower_bound) {
        summary.push_back({"proof", report.solved.optimal
                                        ? "optimal"
                                        : fmt::format("no plan is under {:.1f}", *bound)});
    }
    std::string closing =
        fmt::format("Above {} nodes, the saving against full power is not computed.\n",
                    topology::max_dense_nodes);
    if (const auto& savings = report.savings) {
        const auto against = [](const radio::Comparison& figures) {
            return fmt::format("{:.1f}, against {:.1f} at full power", figures.plan,
                               figures.full_power);
        };
        summary.push_back({"e_max_worst", fmt::format("{:.1f} under any shortest-path routing",
                                                      *report.e_max_worst())});
        summary.push_back({"  radiated", against(savings->radiated)});
        summary.push_back(
            {"  device", fmt::format("{} ({})", against(savings->device),
                                     report.problem.options.settings.objective.device_name())});
        closing = savings->describe();
    }
    return cli::format_table(rows, "lrrrr") + "\n" + cli::format_table(summary, "ll") + "\n" +
           closing;
}

std::string write_csv(const Report& report) {
    const auto& nodes = report.problem.nodes;
    const bool radio = !report.problem.options.paper_model;
    const bool degrees = std::ranges::any_of(nodes, [](const auto& node) {
        return node.position && node.position->frame == radio::Position::Frame::wgs84;
    });
    std::string out = fmt::format("id,{},{},range,load,energy\n", degrees ? "lat,lon,alt" : "x,y,z",
                                  radio ? "power_dbm" : "cost");
    for (topology::Index u = 0; u < nodes.size(); ++u) {
        const double level = report.solved.plan.levels[u];
        std::string place = ",,";
        if (const auto& at = nodes[u].position) {
            place = fmt::format("{},{},{}", degrees ? at->y : at->x, degrees ? at->x : at->y,
                                at->z ? fmt::format("{}", *at->z) : "");
        }
        out +=
            fmt::format("{},{},{},{},{},{}\n", to_csv_cell(nodes[u].id), place,
                        radio ? radio::to_dbm(level).value : level, report.network().range(level),
                        report.solved.plan.load[u], report.energy(u));
    }
    return out;
}

}  // namespace mlstc::tools
