#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "tools/plan/report.hpp"

namespace mlstc::tools {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) {
    return value ? Json(*value) : Json();
}

Json comparison(const Report& report, radio::Comparison radio::Savings::*kind) {
    if (!report.savings) return {{"plan", nullptr}, {"full_power", nullptr}, {"saving", nullptr}};
    const radio::Comparison& figures = *report.savings.*kind;
    return {
        {"plan", figures.plan}, {"full_power", figures.full_power}, {"saving", figures.saving()}};
}

Json air_json(const Report& report) {
    const cli::RadioSettings& settings = report.problem.options.settings;
    const radio::Forecast air = report.air.value_or(radio::Forecast{});
    Json out{{"radiated_share", air.shares.radiated},
             {"capacity_share", air.shares.capacity},
             {"device_share", air.shares.device},
             {"objective_share", air.objective_share},
             {"capacity_mbps", air.capacity_mbps},
             {"full_power_capacity_mbps", air.full_power_capacity_mbps},
             {"min_capacity", settings.planner.min_capacity},
             {"routing", name_of(settings.air.routing)},
             {"rates", printable(settings.air.table.name)},
             {"streams", settings.air.table.phy ? Json(settings.air.table.phy->streams) : Json()},
             {"packet_bytes", settings.air.packet_bytes},
             {"aggregation", settings.air.packets_per_frame()}};
    if (!report.air) std::fill(out.begin(), out.end(), nullptr);
    return out;
}

Json denied_links(const Problem& problem) {
    Json links = Json::array();
    for (const auto& [link, metres] : problem.listed.denied) {
        links.push_back({{"source", problem.nodes[link.a].id},
                         {"target", problem.nodes[link.b].id},
                         {"length", or_null(metres)}});
    }
    return links;
}

}  // namespace

std::string to_line(const Json& json) {
    return printable_json(json.dump(-1, ' ', false, Json::error_handler_t::replace)) + "\n";
}

Json node_json(const Report& report, topology::Index u) {
    const Problem& problem = report.problem;
    const double level = report.solved.plan.levels[u];
    Json node{{"id", problem.nodes[u].id}, {"range", report.network().range(level)}};
    if (!problem.nodes[u].name.empty()) node["name"] = problem.nodes[u].name;
    if (!problem.options.paper_model) {
        const auto limits = limits_of(problem.nodes[u], problem.options.settings.limits);
        node["power_dbm"] = radio::to_dbm(level).value;
        node["min_power_dbm"] = limits.min.value;
        node["max_power_dbm"] = limits.max.value;
    }
    node["load"] = report.solved.plan.load[u];
    node["energy"] = report.energy(u);
    if (report.air) {
        const radio::NodeForecast& air = report.air->nodes[u];
        node["slowest_rate_mbps"] = air.slowest_mbps > 0 ? Json(air.slowest_mbps) : Json();
        node["airtime_ms_per_mbit"] = air.airtime_ms_per_mbit;
        node["radiated_mj_per_mbit"] = air.radiated_mj_per_mbit;
    }
    if (const auto& point = report.network().node(u).point) node["position"] = *point;
    if (report.network().node(u).gateway) node["gateway"] = true;
    if (std::ranges::binary_search(problem.listed.held, u)) node["held_at_full_power"] = true;
    return node;
}

Json summary_json(const Report& report) {
    const radio::Objective& objective = report.problem.options.settings.objective;
    Json out{{"algorithm", report.algorithm()},
             {"model", report.problem.options.paper_model ? "paper" : "radio"},
             {"objective", report.network().gamma() > 0 ? "device" : "radiated"},
             {"traffic", report.network().has_gateways() ? "gateways" : "pairs"},
             {"e_max", report.e_max},
             {"e_max_worst", or_null(report.e_max_worst())},
             {"components", report.components},
             {"air", air_json(report)},
             {"radiated", comparison(report, &radio::Savings::radiated)},
             {"device", comparison(report, &radio::Savings::device)},
             {"left_out", Json::array()},
             {"left_out_causes", Json::array()},
             {"isolated", Json::array()},
             {"denied_links", denied_links(report.problem)},
             {"suggested_flags", report.problem.listed.flags},
             {"warnings", report.warnings}};
    for (const LeftOut& node : report.problem.left_out) {
        out["left_out"].push_back(node.id);
        out["left_out_causes"].push_back(node.cause);
    }
    for (const topology::Index u : report.isolated)
        out["isolated"].push_back(report.problem.nodes[u].id);
    if (report.demand_mbps() > 0) {
        out["demand"] = {{"flows", report.problem.air->demand().size()},
                         {"mbps", report.demand_mbps()},
                         {"headroom", report.headroom()}};
    }
    out["device"]["name"] = objective.device_name();
    out["device"]["gamma"] = objective.device_gamma();
    if (report.solved.lower_bound) {
        out["optimal"] = report.solved.optimal;
        out["lower_bound"] = *report.solved.lower_bound;
    }
    return out;
}

std::string write_json(const Report& report) {
    const auto& nodes = report.problem.nodes;
    Json out = summary_json(report);
    out["nodes"] = Json::array();
    out["links"] = Json::array();
    for (topology::Index u = 0; u < nodes.size(); ++u) out["nodes"].push_back(node_json(report, u));
    for (const auto& [a, b] : report.solved.plan.links) {
        out["links"].push_back(Json::array({nodes[a].id, nodes[b].id}));
    }
    return to_line(out);
}

std::string write_netjson(const Report& report) {
    const auto& nodes = report.problem.nodes;
    Json out{{"type", "NetworkGraph"},
             {"protocol", "static"},
             {"version", nullptr},
             {"metric", nullptr},
             {"label", report.algorithm() + " plan"},
             {"properties",
              {{"air", air_json(report)},
               {"radiated", comparison(report, &radio::Savings::radiated)},
               {"device", comparison(report, &radio::Savings::device)}}},
             {"nodes", Json::array()},
             {"links", Json::array()}};
    for (topology::Index u = 0; u < nodes.size(); ++u) {
        Json node{{"id", nodes[u].id}, {"properties", node_json(report, u)}};
        node["properties"].erase("id");
        if (const auto& at = nodes[u].position; at && at->frame == radio::Position::Frame::wgs84) {
            node["location"] = {{"lat", at->y}, {"lng", at->x}};
            if (at->z) node["location"]["alt"] = *at->z;
        }
        out["nodes"].push_back(std::move(node));
    }
    for (const auto& [a, b] : report.solved.plan.links) {
        out["links"].push_back({{"source", nodes[a].id}, {"target", nodes[b].id}, {"cost", 1}});
    }
    return to_line(out);
}

}  // namespace mlstc::tools
