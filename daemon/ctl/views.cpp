#include "daemon/ctl/views.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "daemon/cluster_json.hpp"
#include "radio/air/shares.hpp"

namespace mlstc::ctl {

namespace {

/// An older daemon has none of these, and an older leader predicts no shares.
void add_air_rows(Json& status, std::vector<cli::Row>& rows) {
    Json& air = status["air"];
    if (!air["capacity_share"].is_null()) {
        rows.push_back({"predicted", "the " + radio::describe_trade(air["radiated_share"],
                                                                    air["capacity_share"])});
    }
    if (status["min_capacity"] > 0) {
        const bool saves_nothing =
            air["radiated_share"] == 1 && status["state"] == "applied" && status["paused"] != true;
        rows.push_back(
            {"min-capacity",
             text(status["min_capacity"]) +
                 (saves_nothing ? "; the leader found no saving that this allows" : "")});
    }
    if (!status["slowest_rate_mbps"].is_null()) {
        rows.push_back({"slowest rate", text(status["slowest_rate_mbps"]) +
                                            " Mb/s, predicted for " + text(status["rates"])});
    }
    if (status["routing"].is_null()) return;
    std::string routing = "by " + text(status["routing"]) + ": " + text(status["routing_reason"]);
    if (!air["routing"].is_null() && air["routing"] != status["routing"])
        routing += "; but the leader planned for " + text(air["routing"]);
    if (!status["route_return_s"].is_null())
        routing += "; it takes about " + text(status["route_return_s"]) + " s to take a link back";
    rows.push_back({"routing", routing});
}

std::string percent(const Json& share) {
    return fmt::format("{:.0f}%", 100 * share.get<double>());
}

std::string describe_outsider(Json& outsider) {
    const std::string station = text(outsider["station"]);
    const double silence = outsider["silence_s"];
    return (outsider["id"].is_null() ? station : text(outsider["id"]) + " (" + station + ")") +
           (outsider["forgotten"] == true ? ", forgotten"
            : outsider["kept"] == true    ? ", reached by this node"
                                          : ", left to other nodes") +
           (silence >= 5 ? fmt::format(", last heard {:.0f} s ago", silence) : "");
}

std::string time_text(int seconds) {
    return seconds < 120    ? fmt::format("{} s", seconds)
           : seconds < 7200 ? fmt::format("{} min", (seconds + 30) / 60)
                            : fmt::format("{} h", (seconds + 1800) / 3600);
}

/// The first few, and how many more there are.
std::string id_list(const Json& ids) {
    constexpr std::size_t most = 5;
    std::string list;
    for (std::size_t i = 0; i < std::min(ids.size(), most); ++i)
        list += (i > 0 ? ", " : "") + text(ids[i]);
    return ids.size() > most ? fmt::format("{} and {} more", list, ids.size() - most) : list;
}

}  // namespace

std::vector<cli::Row> radio_rows(Json facts) {
    constexpr std::array<std::pair<const char*, const char*>, 7> phrases{
        {{"band_ghz", "the {} GHz band"},
         {"standard", "{}"},
         {"width_mhz", "{} MHz wide"},
         {"streams", "{} stream(s)"},
         {"aggregation", "up to {} packet(s) in a frame"},
         {"reference_loss_db", "{} dB lost in the first metre"},
         {"sensitivity_dbm", "a sensitivity of {} dBm"}}};
    std::vector<cli::Row> rows;
    for (const char* source : {"learnt", "given", "assumed"}) {
        std::string list;
        for (const auto& [name, phrase] : phrases) {
            if (facts[name]["source"] != source) continue;
            const Json& value = facts[name]["value"];
            list += (list.empty() ? "" : ", ") +
                    fmt::format(fmt::runtime(phrase), value.is_number()
                                                          ? fmt::format("{:g}", value.get<double>())
                                                          : text(value));
        }
        if (!list.empty()) rows.push_back({source, list});
    }
    return rows;
}

std::vector<cli::Row> cluster_warnings(Json& status) {
    std::vector<cli::Row> rows;
    for (Json& id : status["duplicate_ids"]) {
        rows.push_back(
            {duplicate_id_subject,
             "more than one member has the id " + quote(text(id)) +
                 "; give each its own node-id, unless that node has only just restarted"});
    }
    for (Json& one : status["setting_differences"]) {
        rows.push_back(
            {"settings differ",
             fmt::format("{} is {} here, but {} on {}; the leader's counts", text(one["setting"]),
                         text(one["here"]), text(one["there"]), id_list(one["nodes"]))});
    }
    for (Json& one : status["planner_failures"]) {
        rows.push_back({"planner", fmt::format("{} could not plan: {}; that is forgotten in {}",
                                               text(one["id"]), text(one["reason"]),
                                               time_text(one["timer_s"]))});
    }
    if (status["cheap_plan"] == true)
        rows.push_back({"planner", "the leader uses a cheaper algorithm until then"});
    for (Json& one : status["damped"]) {
        rows.push_back(
            {"damped", fmt::format("{} keeps coming and going, and is left out of plans for {}",
                                   text(one["id"]), time_text(one["timer_s"]))});
    }
    if (status["slowdown"] >= 2) {
        rows.push_back({"overload", "datagrams go missing, so this node sends " +
                                        text(status["slowdown"]) + " times more slowly"});
    }
    return rows;
}

std::string text(const Json& value) {
    return value.is_null() ? "none" : value.is_string() ? value.get<std::string>() : value.dump();
}

void add_need_rows(Json& answer, std::vector<cli::Row>& rows) {
    const char* label = "needs";
    // An older daemon lists none.
    for (const Json& need : answer["needs"]) {
        std::string line =
            fmt::format("{} dBm: {}", text(need.at("power_dbm")), text(need.at("reason")));
        const Json& neighbour = need.at("neighbour");
        if (!neighbour.is_null() && !line.ends_with(" " + text(neighbour)) &&
            line.find(" " + text(neighbour) + " (") == std::string::npos)
            line += " (" + text(neighbour) + ")";
        rows.push_back(
            {std::exchange(label, ""), line + (need.at("brief") == true ? ", for a moment" : "")});
        const Json ends = need.value("ends", Json());
        const Json timer = need.value("timer_s", Json());
        if (ends.is_null() || need.at("brief") == true) continue;
        rows.push_back({"", "  ends " + text(ends) +
                                (timer.is_null() ? "" : "; reviewed in " + time_text(timer))});
    }
}

void add_traffic_rows(Json& answer, std::vector<cli::Row>& rows) {
    Json& traffic = answer["traffic"];  // An older daemon has none.
    if (traffic["followed"] == false) rows.push_back({"traffic", "not followed"});
    if (!traffic["sent_mbps"].is_null()) {
        rows.push_back(
            {"traffic",
             fmt::format("sends {:.2f} Mb/s and receives {:.2f}{}",
                         traffic["sent_mbps"].get<double>(), traffic["received_mbps"].get<double>(),
                         traffic["busy"] == true ? "; asks for full power" : "")});
    }
    if (!traffic["utilisation"].is_null()) {
        Json& foreign = traffic["other_networks"];
        rows.push_back(
            {"channel", percent(traffic["utilisation"]) + " full" +
                            (foreign >= 0.05 ? ", of what is left by other networks, which take " +
                                                   percent(foreign)
                                             : "")});
        rows.push_back({"headroom", fmt::format("{}: the channel is {} full at the planned powers",
                                                percent(traffic["headroom"]),
                                                percent(traffic["utilisation_at_plan"]))});
    }
    if (traffic["planned_for_mbps"] > 0) {
        rows.push_back({"planned for", fmt::format("{:.1f} Mb/s of measured traffic",
                                                   traffic["planned_for_mbps"].get<double>())});
    }
    if (!answer["battery_percent"].is_null())
        rows.push_back({"battery", text(answer["battery_percent"]) + "% left"});
}

std::string status_table(Json status) {
    std::vector<cli::Row> rows{
        {"node", text(status["node_id"])},
        {"leader", text(status["leader"])},
        {"members", text(status["members"])},
        {"state", text(status["state"])},
        {"plan", text(status["plan_version"])},
        {"power", fmt::format("{} dBm, of {} to {}{}", text(status["tx_power_dbm"]),
                              text(status["min_power_dbm"]), text(status["max_power_dbm"]),
                              status["dry_run"] == true ? " (dry run)" : "")},
        {"links",
         text(status["link_type"]) + (status["measuring"] == true ? ", measured" : ", modelled")}};
    for (cli::Row& row : radio_rows(status["radio"])) rows.push_back(std::move(row));
    for (Json& sharer : status["shared_with"])
        rows.push_back(
            {"shares radio", "with the " + text(sharer["kind"]) + " " + text(sharer["interface"])});
    add_air_rows(status, rows);
    add_traffic_rows(status, rows);
    if (status["driver"] == "unknown") status.erase("driver");
    if (!status["reason"].is_null()) rows.push_back({"because", text(status["reason"])});
    add_need_rows(status, rows);
    for (const auto& [label, key] : {std::pair{"driver", "driver"},
                                     {"driver reads", "driver_power_dbm"},
                                     {"radio", "radio_trouble"},
                                     {"network", "network_trouble"},
                                     {"pause", "pause_trouble"},
                                     {"battery", "battery_trouble"}}) {
        if (!status[key].is_null()) rows.push_back({label, text(status[key])});
    }
    for (cli::Row& row : cluster_warnings(status)) rows.push_back(std::move(row));
    for (Json& fault : status["position_faults"])
        rows.push_back({"positions", text(fault["reason"])});
    const char* label = "non-members";
    for (Json& outsider : status["outsiders"])
        rows.push_back({std::exchange(label, ""), describe_outsider(outsider)});
    std::string drops;
    for (const auto& [reason, count] : status["counters"]["drops"].items()) {
        if (count != 0)
            drops += fmt::format("{}{} {}", drops.empty() ? "" : ", ", text(count), reason);
    }
    if (!drops.empty()) rows.push_back({"dropped", drops});
    return cli::format_table(rows, "ll");
}

std::string status_line(Json status) {
    std::string line =
        fmt::format("{}, {} dBm, {} member(s), leader {}, plan {}", text(status["state"]),
                    text(status["tx_power_dbm"]), text(status["members"]), text(status["leader"]),
                    text(status["plan_version"]));
    // In steps, so that it does not make a new line for each reading.
    if (Json& traffic = status["traffic"]; traffic["utilisation_at_plan"] >= 0.05) {
        const auto tenths = [&](const char* key) {
            return std::round(traffic[key].get<double>() * 10) / 10;
        };
        line += fmt::format(", channel {} full at the planned powers, headroom {}",
                            percent(std::min(tenths("utilisation_at_plan"), 1.0)),
                            percent(tenths("headroom")));
    }
    for (const char* key : {"reason", "radio_trouble", "network_trouble"}) {
        if (!status[key].is_null()) line += ": " + text(status[key]);
    }
    return printable(line);
}

Json peers_of(Json cluster) {
    Json own;
    for (Json& node : cluster["nodes"]) {
        if (node["self"] == true) own = node;
    }
    Json peers = Json::array();
    for (Json& node : cluster["nodes"]) {
        const std::string id = text(node["id"]);
        if (node["self"] == true || (!own["hears"].contains(id) && node["watched"] != true))
            continue;
        Json& peer = peers.emplace_back();
        for (const char* key : {"id", "address", "silence_s", "watched", "power_dbm"})
            peer[key] = node[key];
        peer["loss_in_db"] = own["hears"][id];
        peer["loss_out_db"] = node["hears"][text(own["id"])];
    }
    return {{"peers", peers}};
}

std::string peers_table(Json peers) {
    if (peers["peers"].empty()) return "no neighbour has been heard\n";
    std::vector<cli::Row> rows{{"peer", "dBm", "loss in", "loss out", "heard", "link", "address"}};
    for (Json& peer : peers["peers"]) {
        rows.push_back({text(peer["id"]), text(peer["power_dbm"]), text(peer["loss_in_db"]),
                        text(peer["loss_out_db"]),
                        peer["silence_s"].is_null()
                            ? ""
                            : fmt::format("{:.0f} s ago", peer["silence_s"].get<double>()),
                        peer["watched"] == true ? "watched" : "", text(peer["address"])});
    }
    return cli::format_table(rows, "lrrrrll");
}

Json plan_of(Json cluster) {
    Json plan;
    for (const char* key : {"algorithm", "leader", "plan_version", "settled", "paused", "air",
                            "radiated_saving", "device_saving", "model", "nodes"}) {
        plan[key] = std::move(cluster[key]);
    }
    plan["links"] = Json::array();
    for (Json& node : plan["nodes"]) {
        for (const char* key : {"self", "watched", "address", "silence_s", "traffic"})
            node.erase(key);
        if (!node["parent"].is_null())
            plan["links"].push_back(Json::array({node["id"], node["parent"]}));
    }
    return plan;
}

std::string plan_table(Json plan) {
    if (plan["plan_version"].is_null()) return "there is no plan yet\n";
    std::vector<cli::Row> rows{
        {"node", "dBm", "limits dBm", "slowest Mb/s", "flows", "backbone parent"}};
    for (Json& node : plan["nodes"]) {
        rows.push_back({text(node["id"]), text(node["power_dbm"]),
                        text(node["min_power_dbm"]) + " to " + text(node["max_power_dbm"]),
                        text(node["slowest_rate_mbps"]), text(node["load"]),
                        node["id"] == plan["leader"] ? "(the leader)" : text(node["parent"])});
    }
    return cli::format_table(rows, "lrrrrl") +
           fmt::format("\nPlan {}. As the leader predicts:\n", text(plan["plan_version"])) +
           service::describe_plan(plan);
}

}  // namespace mlstc::ctl
