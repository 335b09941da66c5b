#include <nlohmann/json.hpp>

#include "tools/plan/report.hpp"

namespace mlstc::tools {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}

Json node_json(const Report& report, topology::Index u) {
    const Problem& problem = report.problem;
    const double level = report.plan.levels[u];
    Json node{{"id", problem.nodes[u].id}, {"range", report.network().range(level)}};
    if (!problem.options.paper_model) {
        const auto limits = limits_of(problem.nodes[u], problem.options.settings.limits);
        node["power_dbm"] = radio::to_dbm(level).value;
        node["min_power_dbm"] = limits.min.value;
        node["max_power_dbm"] = limits.max.value;
    }
    node["load"] = report.plan.load[u];
    node["energy"] = report.energy(u);
    if (const auto& point = report.network().node(u).point) node["position"] = *point;
    return node;
}

}  // namespace

std::string write_json(const Report& report) {
    const auto& nodes = report.problem.nodes;
    Json out{{"algorithm", report.algorithm},
             {"model", report.problem.options.paper_model ? "paper" : "radio"},
             {"e_max", report.e_max},
             {"e_max_worst", or_null(report.e_max_worst)},
             {"components", report.components},
             {"radiated",
              {{"plan", or_null(report.e_max_worst)},
               {"full_power", or_null(report.full_power_worst)},
               {"saving", or_null(report.saving())}}},
             {"left_out", report.problem.left_out},
             {"warnings", report.warnings},
             {"nodes", Json::array()},
             {"links", Json::array()}};
    for (topology::Index u = 0; u < nodes.size(); ++u) out["nodes"].push_back(node_json(report, u));
    for (const auto& [a, b] : report.plan.links) {
        out["links"].push_back(Json::array({nodes[a].id, nodes[b].id}));
    }
    return out.dump() + "\n";
}

}  // namespace mlstc::tools
