#include "base/text.hpp"
#include "tools/picture/map.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {

std::string write_svg(const Report& report) {
    const topology::Plan& plan = report.solved.plan;
    picture::Map map{fmt::format("{}: {} nodes, {} links", report.algorithm(), plan.levels.size(),
                                 plan.links.size()),
                     {},
                     report.problem.options.paper_model ? "" : " m",
                     {},
                     plan.links};
    if (const auto& savings = report.savings) {
        map.notes = savings->describe();
        map.weak_links = incidental_links(report.network(), plan.levels, plan.links);
    }
    for (topology::Index u = 0; u < plan.levels.size(); ++u) {
        const topology::Node& node = report.network().node(u);
        map.nodes.push_back(
            {report.problem.nodes[u].id, node.point, report.network().range(plan.levels[u]),
             report.savings ? report.network().energy(u, report.savings->load[u], plan.levels[u])
                            : report.energy(u),
             report.problem.options.paper_model
                 ? ""
                 : fmt::format("{} dBm", radio::to_dbm(plan.levels[u]).value),
             node.gateway});
    }
    return draw(map);
}

}  // namespace mlstc::tools
