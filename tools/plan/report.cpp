#include "tools/plan/report.hpp"

namespace mlstc::tools {

using topology::Index;

Report::Report(const Problem& planned, Solved result)
    : problem(planned),
      solved(std::move(result)),
      e_max(topology::e_max(network(), solved.plan)),
      air(problem.forecast(solved.plan.levels)),
      warnings(problem.warnings) {
    warnings.insert(warnings.end(), solved.warnings.begin(), solved.warnings.end());
    if (network().size() <= topology::max_dense_nodes) {
        savings.emplace(network(), solved.plan.levels,
                        problem.options.settings.objective.device_gamma());
    }
    const double asked = problem.options.settings.planner.min_capacity;
    if (asked > 0 && !plans_by_airtime(solved.algorithm)) {
        if (!air || air->shares.capacity < asked)
            warnings.push_back(algorithm() + " takes no notice of --min-capacity; romst-air does");
    } else if (asked > 0 && solved.plan.levels == full_levels(network())) {
        warnings.push_back(fmt::format(
            "the plan is full power: {} found no saving that --min-capacity {:g} and the margins "
            "allow",
            algorithm(), asked));
    }
    if (demand_mbps() > 0 && !plans_by_airtime(solved.algorithm)) {
        warnings.push_back(
            algorithm() +
            " takes no notice of --demand, which only the predictions follow; romst-air does");
    } else if (problem.demand_capacity > 1) {
        warnings.push_back(fmt::format(
            "even full power carries only {:.2f} times the demand, where --headroom asks for {:g}",
            1 / air->demand_share, problem.options.headroom));
    }
    if (air && air->shares.radiated > 1 && air->objective_share < 1) {
        warnings.push_back(fmt::format(
            "the hottest node radiates more than at full power, because the plan spares the "
            "batteries: the first to empty spends {:.2f} of full power's energy",
            air->objective_share));
    }
    topology::Pieces pieces(network().size(), solved.plan.links);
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
    if (network().has_gateways())
        warnings.emplace_back("a piece with no gateway is planned for traffic between all pairs");
    std::vector<std::string> weak;
    for (const auto& [a, b] : problem.critical_links) {
        weak.push_back(problem.nodes[a].id + "-" + problem.nodes[b].id);
    }
    if (!weak.empty()) {
        warnings.push_back("at full power for links that work without their margin: " +
                           list_ids(weak));
    }
}

double Report::energy(Index node) const {
    return network().energy(node, solved.plan.load[node], solved.plan.levels[node]);
}

std::optional<double> Report::e_max_worst() const {
    if (!savings) return std::nullopt;
    return max_energy(network(), solved.plan.levels, savings->load);
}

std::string Report::describe() const {
    return air ? radio::describe(air->shares) : savings ? savings->describe() : "";
}

Index Report::max_degree() const {
    std::vector<Index> degrees(network().size());
    Index most = 0;
    for (const auto& [a, b] : solved.plan.links)
        most = std::max({most, ++degrees[a], ++degrees[b]});
    return most;
}

}  // namespace mlstc::tools
