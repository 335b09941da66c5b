#include "daemon/traffic_json.hpp"

#include <nlohmann/json.hpp>

namespace mlstc::service {
namespace {

using Json = nlohmann::json;

Json rounded(double value) {
    return std::round(value * 1000) / 1000;
}

}  // namespace

Json traffic_json(const protocol::Config& config, const protocol::Status& status) {
    const auto load = status.load.value_or(protocol::Status::Load{});
    Json out;
    for (const auto& [name, value] : {std::pair{"sent_mbps", load.sent.mbps},
                                      {"received_mbps", load.received.mbps},
                                      {"airtime", load.sent.airtime + load.received.airtime},
                                      {"utilisation", load.utilisation},
                                      {"utilisation_at_plan", load.at_planned_power},
                                      {"headroom", load.headroom()}}) {
        out[name] = status.load ? rounded(value) : Json();
    }
    out["other_networks"] = load.foreign ? rounded(*load.foreign) : Json();
    out["counters"] = Json::array();
    for (const auto& [name, works] : {std::pair{"bytes", load.sources.bytes},
                                      {"packets", load.sources.packets},
                                      {"retries", load.sources.retries},
                                      {"data rate", load.sources.rate},
                                      {"airtime", load.sources.airtime},
                                      {"busy time", load.sources.busy_time}}) {
        if (works) out["counters"].push_back(name);
    }
    out["followed"] = config.follows_traffic;
    out["busy"] = status.busy;
    out["planned_for_mbps"] = rounded(status.air ? status.air->demand_kbps / 1000.0 : 0);
    return out;
}

Json traffic_json(const protocol::Member& member) {
    if (member.load == nullptr) return {};
    double received_kbps = 0;
    for (const auto& link : member.load->links) received_kbps += link.received_kbps;
    Json out;
    out["sent_mbps"] = rounded(member.load->sent_mbps());
    out["received_mbps"] = rounded(received_kbps / 1000);
    out["busy"] = member.busy;
    return out;
}

// Written one flow at a time, since a large cluster has thousands.
std::string demand_json(const protocol::Node& node) {
    std::vector<protocol::Reporter> nodes;
    for (const protocol::Member& member : node.members())
        nodes.push_back({member.node, member.card, member.load});
    std::string text = R"({"flows":[)";
    for (const auto& [from, to, mbps] : infer_demand(nodes, node.config().model)) {
        Json flow;
        flow["from"] = nodes[from].card->name;
        flow["to"] = to == radio::anywhere ? Json() : Json(nodes[to].card->name);
        flow["mbps"] = rounded(mbps);
        text += (text.ends_with('[') ? "" : ",") + flow.dump();
    }
    return text + "]}";
}

}  // namespace mlstc::service
