#include "cli/command_line.hpp"
#include "cli/table.hpp"
#include "daemon/ctl/client.hpp"
#include "daemon/ctl/keygen.hpp"
#include "platform/files.hpp"

namespace mlstc::ctl {
namespace {

std::string text(const Json& value) {
    return value.is_null() ? "none" : value.is_string() ? value.get<std::string>() : value.dump();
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
                              status["dry_run"] == true ? " (dry run)" : "")}};
    for (const auto& [label, key] : {std::pair{"because", "reason"},
                                     {"driver reads", "driver_power_dbm"},
                                     {"radio", "radio_trouble"}}) {
        if (!status[key].is_null()) rows.push_back({label, text(status[key])});
    }
    std::string drops;
    for (const auto& [reason, count] : status["counters"]["drops"].items()) {
        if (count != 0)
            drops += fmt::format("{}{} {}", drops.empty() ? "" : ", ", text(count), reason);
    }
    if (!drops.empty()) rows.push_back({"dropped", drops});
    return cli::format_table(rows, "ll");
}

int run(std::span<char* const> arguments) {
    std::string socket;
    std::string output;
    bool json = false;
    const auto show = [&](const char* command, std::string (*table)(Json)) {
        return [&, command, table] {
            Json answer = ask(socket, command);
            platform::print(json ? answer.dump() + "\n" : table(std::move(answer)));
            return 0;
        };
    };
    const cli::Command program{
        "mlstcctl",
        "Shows and steers a running mlstcd.",
        {cli::text_option("--socket", "PATH", "The daemon's socket (/run/mlstcd/control.sock)",
                          socket),
         cli::switch_option("--json", "Answer in JSON, for scripts", json)}};
    const std::vector<cli::Command> commands{
        {"status", "This node's leader, plan and power", {}, show("status", status_table)},
        {"reload",
         "Have the daemon read its config and key files again",
         {},
         show("reload", [](Json) { return std::string("reloaded\n"); })},
        {"keygen",
         "Print a new cluster key",
         {cli::text_option("--output", "PATH", "Write it to a new file that only you can read",
                           output)},
         [&] {
             make_key(output);
             return 0;
         }},
    };
    const cli::Command* command = cli::parse(arguments, program, commands);
    return command != nullptr ? command->run() : 0;
}

}  // namespace
}  // namespace mlstc::ctl

int main(int argc, char** argv) {
    return mlstc::cli::guarded("mlstcctl", [&] { return mlstc::ctl::run({argv, argv + argc}); });
}
