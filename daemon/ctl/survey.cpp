#include <map>

#include "base/error.hpp"
#include "base/text.hpp"
#include "daemon/ctl/views.hpp"
#include "platform/files.hpp"

namespace mlstc::ctl {

Json write_survey(Json cluster, Json flows, const std::string& prefix) {
    int degrees_lead = 0;
    std::map<std::string, int> max_power;
    for (Json& node : cluster["nodes"]) {
        degrees_lead += int{node.contains("location")} - int{node.contains("position")};
        max_power[text(node["id"])] = node["max_power_dbm"];
    }
    const bool degrees = degrees_lead > 0;
    std::string layout =
        fmt::format("id,{},min_power,max_power,gateway\n", degrees ? "lat,lon,alt" : "x,y,z");
    std::string links = "from,to,tx_dbm,rssi_dbm\n";
    int measured = 0;
    for (Json& node : cluster["nodes"]) {
        const std::string id = to_csv_cell(text(node["id"]));
        layout += id;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const Json& value = degrees ? node["location"][std::array{"lat", "lon", "alt"}.at(axis)]
                                        : node["position"][axis];
            layout += "," + (value.is_null() ? "" : value.dump());
        }
        layout += fmt::format(",{},{},{}\n", text(node["min_power_dbm"]),
                              text(node["max_power_dbm"]), node["gateway"] == true ? "yes" : "");
        for (const auto& [from, loss] : node["hears"].items()) {
            if (loss.is_null()) continue;
            links += fmt::format("{},{},{},{}\n", to_csv_cell(from), id, max_power[from],
                                 max_power[from] - loss.get<int>());
            ++measured;
        }
    }
    std::string demand = "from,to,mbps\n";
    for (Json& flow : flows) {
        demand += fmt::format("{},{},{}\n", to_csv_cell(text(flow["from"])),
                              flow["to"].is_null() ? "*" : to_csv_cell(text(flow["to"])),
                              text(flow["mbps"]));
    }
    std::vector paths{prefix + ".csv", prefix + ".links.csv"};
    if (!flows.empty()) paths.push_back(prefix + ".demand.csv");
    for (const std::string& path : paths) {
        if (platform::exists(path))
            throw Error("{} exists; remove it, or give another --output", quote(path));
    }
    platform::write_file(paths[0], layout);
    platform::write_file(paths[1], links);
    if (!flows.empty()) platform::write_file(paths[2], demand);
    return {{"layout", paths[0]},
            {"demand", flows.empty() ? Json() : Json(paths[2])},
            {"flows", flows.size()},
            {"links", paths[1]},
            {"nodes", cluster["nodes"].size()},
            {"measurements", measured}};
}

}  // namespace mlstc::ctl
