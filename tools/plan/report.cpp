#include "tools/plan/report.hpp"

namespace mlstc::tools {

using topology::Index;

Report::Report(const Problem& planned, std::string name, topology::Plan result)
    : problem(planned),
      algorithm(std::move(name)),
      plan(std::move(result)),
      e_max(topology::e_max(network(), plan)),
      warnings(problem.warnings) {
    if (network().size() <= topology::max_dense_nodes) {
        e_max_worst = topology::e_max_worst(network(), plan.levels);
        full_power_worst = topology::e_max_worst(network(), full_levels(network()));
    }
    topology::Pieces pieces(network().size(), plan.links);
    components = pieces.count();
    if (components == 1) return;
    warnings.push_back(fmt::format(
        "the layout cannot be connected: it is planned as {} pieces that no solid link joins",
        components));
    std::vector<std::string> isolated;
    for (Index u = 0; u < network().size(); ++u) {
        if (pieces.size_of(u) == 1) isolated.push_back(problem.nodes[u].id);
    }
    if (!isolated.empty()) warnings.push_back("isolated, at full power: " + list_ids(isolated));
    std::vector<std::string> weak;
    for (const auto& [a, b] : problem.bridges) {
        weak.push_back(problem.nodes[a].id + "-" + problem.nodes[b].id);
    }
    if (!weak.empty()) {
        warnings.push_back("at full power for links that work without their margin: " +
                           list_ids(weak));
    }
}

double Report::energy(Index node) const {
    return network().energy(node, plan.load[node], plan.levels[node]);
}

std::optional<double> Report::saving() const {
    if (!e_max_worst) return std::nullopt;
    return *full_power_worst > 0 ? 1 - *e_max_worst / *full_power_worst : 0;
}

}  // namespace mlstc::tools
