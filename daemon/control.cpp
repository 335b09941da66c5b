#include "daemon/control.hpp"

#include <unistd.h>

#include <climits>
#include <map>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"
#include "daemon/metrics.hpp"
#include "daemon/radio_json.hpp"
#include "daemon/traffic_json.hpp"
#include "platform/udp.hpp"

namespace mlstc::service {
namespace {

using Json = nlohmann::json;

Json to_json(const std::optional<radio::Dbm>& power) {
    return power ? Json(power->value) : Json();
}

Json share(const std::optional<double>& value) {
    return value ? Json(std::round(*value * 1e4) / 1e4) : Json();
}

Json text_or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json counters(const protocol::Counters& counters) {
    Json out;
    out["datagrams_sent"] = counters.datagrams_sent;
    out["bytes_sent"] = counters.bytes_sent;
    out["datagrams_received"] = counters.datagrams_received;
    out["plans_applied"] = counters.plans_applied;
    out["fallbacks"] = counters.fallbacks;
    out["traffic_raises"] = counters.traffic_raises;
    for (std::size_t i = 0; i < counters.drops.size(); ++i) {
        out["drops"][protocol::drop_names.at(i)] = counters.drops.at(i);
    }
    return out;
}

/// In whole seconds; null if no timer is running.
Json time_left(std::optional<protocol::Time> until, protocol::Time now) {
    if (until.value_or(protocol::never) == protocol::never) return {};
    return std::chrono::ceil<std::chrono::seconds>(std::max(*until, now) - now).count();
}

Json needs(const protocol::Needs& needs, protocol::Time now) {
    Json list = Json::array();
    for (const protocol::Need& need : needs) {
        Json& out = list.emplace_back();
        out["cause"] = need.cause;
        out["power_dbm"] = need.power.value;
        out["reason"] = need.reason;
        out["neighbour"] = text_or_null(need.neighbour);
        out["brief"] = need.brief();
        out["ends"] = text_or_null(std::string(need.ends()));
        out["timer_s"] = time_left(need.until, now);
    }
    return list;
}

Json planner_failures(const protocol::Status& status, protocol::Time now) {
    Json list = Json::array();
    for (const auto& [id, reason, until] : status.planner_failures) {
        Json& out = list.emplace_back();
        out["id"] = id;
        out["reason"] = reason;
        out["timer_s"] = time_left(until, now);
    }
    return list;
}

Json damped(const Controls& controls) {
    Json list = Json::array();
    for (const protocol::Member& member : controls.node.members()) {
        if (!member.damped_until) continue;
        Json& out = list.emplace_back();
        out["id"] = member.card->name;
        out["timer_s"] = time_left(member.damped_until, controls.now);
    }
    return list;
}

Json setting_differences(const protocol::Node& node) {
    Json list = Json::array();
    for (const auto& [setting, own, theirs, nodes] : node.setting_differences()) {
        Json& out = list.emplace_back();
        out["setting"] = setting;
        out["here"] = own;
        out["there"] = theirs;
        out["nodes"] = nodes;
    }
    return list;
}

Json duplicate_ids(const protocol::Node& node) {
    Json list = Json::array();
    std::string_view last;
    for (const protocol::Member& member : node.members()) {
        const std::string& id = member.card->name;
        if (std::exchange(last, id) == id && (list.empty() || list.back() != id))
            list.push_back(id);
    }
    return list;
}

Json position_faults(const protocol::Node& node) {
    Json list = Json::array();
    for (const auto& [kind, nodes, text] : node.position_faults()) {
        Json& out = list.emplace_back();
        out["kind"] = kind;
        out["nodes"] = nodes;
        out["reason"] = text;
    }
    return list;
}

Json outsiders(const protocol::Status& status) {
    Json list = Json::array();
    for (const auto& outsider : status.outsiders) {
        Json& out = list.emplace_back();
        out["station"] = outsider.station;
        out["id"] = text_or_null(outsider.id);
        out["loss_db"] = outsider.loss != 0 ? Json(outsider.loss) : Json();
        out["kept"] = outsider.kept;
        out["forgotten"] = outsider.forgotten;
        out["silence_s"] = std::chrono::duration<double>(outsider.silence).count();
    }
    return list;
}

Json sharers(const protocol::Sharers& sharers) {
    Json list = Json::array();
    for (const auto& [name, kind, stations] : sharers) {
        Json& out = list.emplace_back();
        out["interface"] = name;
        out["kind"] = kind;
    }
    return list;
}

/// To the tenth that the wire carries.
Json rate(float mbps) {
    return mbps > 0 ? Json(std::round(mbps * 10.0) / 10) : Json();
}

Json air(const std::optional<protocol::AirFigures>& figures) {
    Json out;
    out["radiated_share"] = figures ? share(figures->shares.radiated) : Json();
    out["capacity_share"] = figures ? share(figures->shares.capacity) : Json();
    out["device_share"] = figures ? share(figures->shares.device) : Json();
    out["routing"] = figures ? Json(name_of(figures->routing)) : Json();
    return out;
}

Json status(const Controls& controls) {
    const std::string pause_trouble = controls.pause_trouble();
    const protocol::Status status = controls.node.status();
    const protocol::Config& config = controls.node.config();
    Json out;
    out["node_id"] = config.name;
    out["leader"] = text_or_null(status.leader.value_or(""));
    out["members"] = status.members;
    out["state"] = status.state;
    out["settled"] = status.settled;
    out["plan_version"] =
        status.plan_version ? Json(fmt::format("{:08x}", *status.plan_version)) : Json();
    out["tx_power_dbm"] = status.power.value;
    out["planned_power_dbm"] = to_json(status.planned_power);
    out["driver_power_dbm"] = to_json(controls.radio.power);
    out["found_power_dbm"] = to_json(controls.radio.found_power);
    out["min_power_dbm"] = config.limits.min.value;
    out["max_power_dbm"] = config.limits.max.value;
    out["air"] = air(status.air);
    out["slowest_rate_mbps"] = rate(status.slowest_mbps);
    out["min_capacity"] = config.planner.min_capacity;
    out["rates"] = printable(config.air.table.name);
    out["radio"] = radio_json(controls.settings, controls.radio);
    out["routing"] = name_of(config.air.routing);
    out["routing_reason"] = controls.routing_reason;
    const protocol::Duration interval = config.originator_interval;
    out["route_return_s"] =
        interval.count() > 0
            ? time_left(controls.now + protocol::route_settling_time(interval), controls.now)
            : Json();
    out["radiated_saving"] = share(status.radiated_saving);
    out["device_saving"] = share(status.device_saving);
    out["paused"] = status.paused;
    out["pause_trouble"] = text_or_null(pause_trouble);
    out["measuring"] = status.measuring;
    out["driver"] = status.driver;
    out["stations"] = controls.radio.stations.size();
    out["discovering"] = status.discovering;
    out["keeping_lost_link"] = status.keeping_lost_link;
    out["reason"] = text_or_null(status.reason);
    out["needs"] = needs(status.needs, controls.now);
    out["damped"] = damped(controls);
    out["planner_failures"] = planner_failures(status, controls.now);
    out["cheap_plan"] = status.cheap_plan;
    out["setting_differences"] = setting_differences(controls.node);
    out["duplicate_ids"] = duplicate_ids(controls.node);
    out["position_faults"] = position_faults(controls.node);
    out["slowdown"] = std::round(status.slowdown * 10) / 10;
    out["traffic"] = traffic_json(config, status);
    out["battery_percent"] = status.charge_percent ? Json(*status.charge_percent) : Json();
    out["battery_trouble"] = text_or_null(controls.battery_trouble);
    out["radio_trouble"] = text_or_null(controls.radio.trouble);
    out["shared_with"] = sharers(controls.radio.sharers);
    out["outsiders"] = outsiders(status);
    out["device"] = text_or_null(controls.device);
    out["network_trouble"] = text_or_null(controls.network_trouble);
    out["link_type"] = config.policy->name;
    out["dry_run"] = controls.dry_run;
    out["counters"] = counters(controls.node.counters());
    return out;
}

std::string text_of(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

using Names = std::map<protocol::Handle, std::string_view>;

Json member_json(const protocol::Member& member, const Names& names) {
    const protocol::Card& card = *member.card;
    Json out;
    out["id"] = card.name;
    out["self"] = member.self;
    out["min_power_dbm"] = card.limits.min.value;
    out["max_power_dbm"] = card.limits.max.value;
    out["moving"] = card.moving;
    out["gateway"] = card.role.gateway;
    const auto& [phy, least_signal, reference_loss] = card.traits;
    out["reference_loss_db"] = reference_loss ? Json(*reference_loss) : Json();
    out["shares_radio_with"] = text_or_null(card.shared_with);
    out["rates"] = phy ? Json(radio::preset_of(*phy).name) : Json();
    out["width_mhz"] = phy ? Json(phy->width_mhz) : Json();
    out["streams"] = phy ? Json(phy->streams) : Json();
    out["least_signal_dbm"] = least_signal ? Json(*least_signal) : Json();
    if (const auto& at = card.position) {
        const bool degrees = at->frame == radio::Position::Frame::wgs84;
        Json& place = out[degrees ? "location" : "position"];
        place =
            degrees ? Json{{"lat", at->y}, {"lon", at->x}} : Json{at->x, at->y, at->z.value_or(0)};
        if (degrees && at->z) place["alt"] = *at->z;
    }
    out["power_dbm"] = member.assignment != nullptr ? Json(member.assignment->power.value) : Json();
    out["load"] = member.assignment != nullptr ? Json(member.assignment->load) : Json();
    out["slowest_rate_mbps"] =
        rate(member.assignment != nullptr ? member.assignment->slowest_mbps : 0);
    out["parent"] = member.parent != member.node && names.contains(member.parent)
                        ? Json(names.at(member.parent))
                        : Json();
    out["wired_to_parent"] = member.assignment != nullptr && member.assignment->wired;
    out["traffic"] = traffic_json(member);
    out["battery_percent"] = member.load != nullptr && member.load->charge_percent
                                 ? Json(*member.load->charge_percent)
                                 : Json();
    out["watched"] = member.watched;
    out["address"] = member.address ? Json(platform::to_string(*member.address)) : Json();
    out["silence_s"] =
        member.silence ? Json(std::chrono::duration<double>(*member.silence).count()) : Json();
    out["hears"] = out["floors"] = Json::object();
    for (const auto& [node, loss] : card.heard) {
        if (names.contains(node))
            out["hears"][std::string(names.at(node))] = loss != 0 ? Json(loss) : Json();
    }
    for (const auto& [node, power, kept] : card.floors) {
        if (names.contains(node)) out["floors"][std::string(names.at(node))] = power.value;
    }
    return out;
}

/// Written one member at a time, since a thousand at once would take megabytes.
std::string cluster(const Controls& controls) {
    const protocol::Config& config = controls.node.config();
    Json out = status(controls);
    out["algorithm"] = name_of(config.planner.algorithm);
    out["model"] = {{"reference_loss", config.model.reference_loss.value},
                    {"path_loss_exponent", config.model.exponent},
                    {"sensitivity", config.model.sensitivity_dbm},
                    {"width_mhz", config.model.width_mhz ? Json(*config.model.width_mhz) : Json()},
                    {"margin", config.model.margin.value},
                    {"measured_margin", config.model.measured_margin.value},
                    {"measure", config.measure}};
    std::string text = text_of(out);
    text.pop_back();
    text += R"(,"nodes":[)";
    const auto members = controls.node.members();
    Names names;
    for (const auto& member : members) names[member.node] = member.card->name;
    for (const auto& member : members) {
        text += (text.ends_with('[') ? "" : ",") + text_of(member_json(member, names));
    }
    return text + "]}";
}

Json arguments(const Controls& controls) {
    std::array<char, PATH_MAX> folder{};
    Json out;
    out["arguments"] =
        std::vector<std::string>(controls.arguments.begin(), controls.arguments.end());
    out["folder"] = getcwd(folder.data(), folder.size()) != nullptr ? folder.data() : "/";
    return out;
}

Json forget(const Json& request, const Controls& controls) {
    const Json name = request.value("name", Json(""));
    if (!name.is_string()) throw Error("the name to forget must be a string");
    const auto& text = name.get_ref<const std::string&>();
    const auto names = controls.node.forget(controls.now, text);
    if (names.empty() && !text.empty()) {
        throw Error("this node keeps no power for {}; mlstcctl status lists those that it does",
                    quote(text));
    }
    return {{"forgotten", names}};
}

std::string dispatch(std::string_view text, const Controls& controls) {
    const Json request = Json::parse(text, nullptr, false);
    const auto command = request.find("command");
    if (command == request.end() || !command->is_string()) {
        throw Error(R"(send one line of JSON, such as {{"command": "status"}})");
    }
    const auto& name = command->get_ref<const std::string&>();
    if (name == "status") return text_of(status(controls));
    if (name == "cluster") return cluster(controls);
    if (name == "demand") return demand_json(controls.node);
    if (name == "arguments") return text_of(arguments(controls));
    if (name == "forget") return text_of(forget(request, controls));
    if (name == "metrics")
        return text_of({{"text", format_metrics(controls.node, controls.radio)}});
    if (name == "reload") {
        controls.reload();
    } else if (name == "pause" || name == "resume") {
        controls.node.set_paused(controls.now, name == "pause");
        if (const std::string trouble = controls.pause_trouble(); !trouble.empty())
            return text_of({{"warning", trouble}});
    } else if (name == "replan") {
        controls.node.ask_for_plan(controls.now);
    } else {
        throw Error("{} is not a command", quote(name));
    }
    return "{}";
}

}  // namespace

std::string answer(std::string_view request, const Controls& controls) {
    try {
        return dispatch(request, controls) + "\n";
    } catch (const Error& error) {
        return text_of({{"error", error.what()}}) + "\n";
    }
}

}  // namespace mlstc::service
