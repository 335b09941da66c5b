#include "daemon/control.hpp"

#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"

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
    for (std::size_t i = 0; i < counters.drops.size(); ++i) {
        out["drops"][protocol::drop_names.at(i)] = counters.drops.at(i);
    }
    return out;
}

Json status(const Controls& controls) {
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
    out["min_power_dbm"] = config.limits.min.value;
    out["max_power_dbm"] = config.limits.max.value;
    out["radiated_saving"] = share(status.radiated_saving);
    out["device_saving"] = share(status.device_saving);
    out["discovering"] = status.discovering;
    out["reason"] = text_or_null(status.reason);
    out["radio_trouble"] = text_or_null(controls.radio.trouble);
    out["link_type"] = config.flooded ? "flooded" : "one-hop";
    out["dry_run"] = controls.dry_run;
    out["counters"] = counters(controls.node.counters());
    return out;
}

Json dispatch(std::string_view text, const Controls& controls) {
    const Json request = Json::parse(text, nullptr, false);
    const auto command = request.find("command");
    if (command == request.end() || !command->is_string()) {
        throw Error(R"(send one line of JSON, such as {{"command": "status"}})");
    }
    const auto& name = command->get_ref<const std::string&>();
    if (name == "status") return status(controls);
    if (name != "reload") throw Error("{} is not a command", quote(name));
    controls.reload();
    return Json::object();
}

}  // namespace

std::string answer(std::string_view request, const Controls& controls) {
    Json reply;
    try {
        reply = dispatch(request, controls);
    } catch (const Error& error) {
        reply["error"] = error.what();
    }
    return reply.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace mlstc::service
