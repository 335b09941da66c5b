#include "daemon/cluster_json.hpp"

#include <map>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "radio/air/shares.hpp"
#include "radio/energy.hpp"

namespace mlstc::service {
namespace {

using Json = nlohmann::json;
using radio::Position;
using topology::Index;

std::optional<Position> position_of(const Json& node) {
    std::optional<Position> position;
    if (const auto at = node.find("position"); at != node.end()) {
        position = Position{Position::Frame::metres, at->at(0), at->at(1), at->at(2).get<double>()};
    }
    if (const auto at = node.find("location"); at != node.end()) {
        position = Position{Position::Frame::wgs84, at->at("lon"), at->at("lat")};
        if (at->contains("alt")) position->z = at->at("alt").get<double>();
    }
    if (const auto fault = position ? position->fault() : std::nullopt) throw Error("{}", *fault);
    return position;
}

radio::Dbm power_of(const Json& value) {
    return {static_cast<int>(
        std::clamp<double>(value, radio::lowest_power.value, radio::highest_power.value))};
}

std::optional<int> number_if_any(const Json& object, const char* key) {
    const Json value = object.value(key, Json());
    if (value.is_null()) return std::nullopt;
    return static_cast<int>(std::clamp<double>(value, -1000, 1000));
}

}  // namespace

std::string describe_plan(const Json& plan) {
    const auto air = plan.find("air");
    if (air == plan.end() || air->is_null() || air->at("capacity_share").is_null())
        return radio::describe_savings(plan.at("radiated_saving"), plan.at("device_saving"));
    return radio::describe(radio::Shares{air->at("radiated_share"), air->at("capacity_share"),
                                         air->at("device_share")});
}

radio::RadioNetwork network_of(const Json& cluster) {
    const Json& m = cluster.at("model");
    const radio::Model model{{m.at("reference_loss")},  m.at("path_loss_exponent"),
                             m.at("sensitivity"),       {m.at("margin")},
                             {m.at("measured_margin")}, number_if_any(m, "width_mhz")};
    std::map<std::string, Index> index;
    radio::Survey survey{{}, {}, false};
    for (const Json& node : cluster.at("nodes")) {
        index[node.at("id")] = static_cast<Index>(survey.sites.size());
        survey.sites.push_back(
            {position_of(node),
             {power_of(node.at("min_power_dbm")), power_of(node.at("max_power_dbm"))}});
        radio::RadioTraits& traits = survey.sites.back().traits;
        if (const auto width = number_if_any(node, "width_mhz"))
            traits.phy = radio::Phy{radio::Standard::ax, *width}.allowed();
        traits.least_signal_dbm = number_if_any(node, "least_signal_dbm");
        traits.reference_loss_db = number_if_any(node, "reference_loss_db");
        if (!node.at("hears").empty()) survey.sites.back().horizon = radio::Decibels{};
    }
    std::map<topology::Link, radio::Observation> pairs;
    for (Index u = 0; u < survey.sites.size(); ++u) {
        for (const std::string_view list : {"hears", "floors"}) {
            for (const auto& [id, value] :
                 cluster.at("nodes").at(u).at(std::string(list)).items()) {
                if (!index.contains(id) || index[id] == u) continue;
                const topology::Link link(u, index[id]);
                auto& seen = pairs.try_emplace(link, radio::Observation{link}).first->second;
                seen.heard = seen.heard || list == "hears";
                if (list == "floors") {
                    (u == link.a ? seen.a : seen.b).floor = power_of(value);
                } else if (!value.is_null() && m.at("measure") == true) {
                    (u == link.a ? seen.b : seen.a).loss = radio::Decibels{value};
                }
            }
        }
    }
    for (const Json& node : cluster.at("nodes")) {
        if (!node.value("wired_to_parent", false)) continue;
        const auto parent = index.find(node.at("parent"));
        if (parent == index.end() || node.at("parent") == node.at("id")) continue;
        const topology::Link link(index[node.at("id")], parent->second);
        pairs.insert_or_assign(link, radio::Observation::of_wire(link));
    }
    for (const auto& [link, seen] : pairs) survey.observations.push_back(seen);
    return {model, std::move(survey)};
}

}  // namespace mlstc::service
