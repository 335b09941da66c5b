#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "daemon/cluster_json.hpp"
#include "daemon/ctl/views.hpp"

namespace mlstc::ctl {
namespace {

using topology::Grade;
using topology::Index;

/// The link as the plan's powers keep it; null if they do not.
Json link_json(const radio::RadioNetwork& network, Json& nodes, Index u, Index v) {
    const auto kept = [&](Grade grade) {
        return std::ranges::all_of(
            std::array{std::pair(u, v), std::pair(v, u)}, [&](const auto& way) {
                const Json& power = nodes[way.first]["power_dbm"];
                return !power.is_null() &&
                       network.level(way.first, way.second, grade) <= radio::milliwatts({power});
            });
    };
    const bool backbone =
        nodes[u]["parent"] == nodes[v]["id"] || nodes[v]["parent"] == nodes[u]["id"];
    if (u == v || (!backbone && !kept(Grade::working))) return {};
    const Grade grade = kept(Grade::solid) || (backbone && network.span(u, v, Grade::solid) !=
                                                               topology::unreachable)
                            ? Grade::solid
                            : Grade::working;
    const bool critical = backbone && grade == Grade::working;
    const double level = critical ? topology::unreachable : network.level(u, v, grade);
    Json link;
    link["peer"] = nodes[v]["id"];
    link["kind"] = grade == Grade::solid ? "solid" : "weak";
    link["backbone"] = backbone;
    link["wired"] =
        backbone && nodes[nodes[u]["parent"] == nodes[v]["id"] ? u : v]["wired_to_parent"] == true;
    link["needs_dbm"] = level == topology::unreachable ? nodes[u]["max_power_dbm"]
                                                       : Json(radio::to_dbm(level).value);
    link["measured_loss_db"] = nodes[v]["hears"].value(text(nodes[u]["id"]), Json());
    link["floor_dbm"] = nodes[u]["floors"].value(text(nodes[v]["id"]), Json());
    const auto& p = network.node(u).point;
    const auto& q = network.node(v).point;
    link["metres"] =
        p && q ? Json(std::round(std::sqrt(topology::distance_squared(*p, *q)))) : Json();
    return link;
}

std::string cause_of(Json& why) {
    Json& link = why["set_by"];
    if (!why["shares_radio_with"].is_null() && why["fixed"] == true)
        return "its radio, which it shares with " + text(why["shares_radio_with"]);
    if (link.is_null()) return "no link needs more than its lowest power";
    std::string name = "the link to " + text(link["peer"]);
    if (link["needs_dbm"] < why["planned_power_dbm"]) {
        return "the algorithm's choice, as for a faster data rate, or an earlier plan; the most "
               "that a link needs now is for " +
               text(link["peer"]);
    }
    if (link["floor_dbm"] == link["needs_dbm"]) return name + ", which failed at a lower power";
    if (link["kind"] == "solid") return name;
    return name + (link["backbone"] == true ? ", which has no margin but holds the cluster together"
                                            : ", which is weak but spares busier nodes");
}

}  // namespace

Json why_of(Json cluster, const std::string& id) {
    Json& nodes = cluster["nodes"];
    const auto found = std::find_if(nodes.begin(), nodes.end(), [&](const Json& node) {
        return id.empty() ? node["self"] == true : node["id"] == id;
    });
    if (found == nodes.end()) throw Error("no member is {}; mlstcctl plan lists them", quote(id));
    const auto u = static_cast<Index>(found - nodes.begin());
    const radio::RadioNetwork network = service::network_of(cluster);
    Json why;
    why["node_id"] = nodes[u]["id"];
    why["planned_power_dbm"] = nodes[u]["power_dbm"];
    why["load"] = nodes[u]["load"];
    why["members"] = nodes.size();
    why["tx_power_dbm"] = nodes[u]["self"] == true ? cluster["tx_power_dbm"] : Json();
    why["reason"] = nodes[u]["self"] == true ? cluster["reason"] : Json();
    why["needs"] = nodes[u]["self"] == true ? cluster["needs"] : Json();
    for (const char* key : {"traffic", "battery_percent"})
        why[key] = nodes[u]["self"] == true ? cluster[key] : nodes[u][key];
    why["shares_radio_with"] = nodes[u]["shares_radio_with"];
    why["fixed"] = nodes[u]["min_power_dbm"] == nodes[u]["max_power_dbm"];
    why["set_by"] = nullptr;
    why["links"] = Json::array();
    std::pair most{nodes[u]["min_power_dbm"].get<int>() + 1, -1};
    for (Index v = 0; v < network.size(); ++v) {
        Json link = link_json(network, nodes, u, v);
        if (link.is_null()) continue;
        const std::pair rank{link["needs_dbm"].get<int>(),
                             int{link["kind"] == "solid"} + int{link["backbone"] == true}};
        if (rank > most) {
            most = rank;
            why["set_by"] = link;
        }
        why["links"].push_back(std::move(link));
    }
    return why;
}

std::string why_table(Json why) {
    std::vector<cli::Row> rows{{"node", text(why["node_id"])}};
    if (!why["reason"].is_null())
        rows.push_back({"now", text(why["tx_power_dbm"]) + " dBm: " + text(why["reason"])});
    if (!why["shares_radio_with"].is_null())
        rows.push_back({"shares radio", "with " + text(why["shares_radio_with"])});
    add_need_rows(why, rows);
    add_traffic_rows(why, rows);
    if (why["planned_power_dbm"].is_null()) {
        rows.push_back({"planned", "not yet"});
        return cli::format_table(rows, "ll");
    }
    rows.push_back({"planned", text(why["planned_power_dbm"]) + " dBm"});
    rows.push_back({"set by", cause_of(why)});
    rows.push_back({"load", "sends for up to " + text(why["load"]) + " flows, its own included"});
    std::vector<cli::Row> links{{"link to", "needs dBm", "measured dB", "metres", "kind"}};
    for (Json& link : why["links"]) {
        links.push_back({text(link["peer"]), text(link["needs_dbm"]),
                         text(link["measured_loss_db"]), text(link["metres"]),
                         (link["wired"] == true ? "wired" : text(link["kind"])) +
                             (link["backbone"] == true ? ", backbone" : "")});
    }
    return cli::format_table(rows, "ll") + "\n" + cli::format_table(links, "lrrrl");
}

}  // namespace mlstc::ctl
