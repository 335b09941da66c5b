#include "daemon/ctl/run.hpp"

#include <ctime>
#include <thread>

#include "base/text.hpp"
#include "cli/table.hpp"
#include "daemon/ctl/doctor.hpp"
#include "daemon/ctl/keygen.hpp"
#include "daemon/ctl/views.hpp"
#include "daemon/options.hpp"

namespace mlstc::ctl {
namespace {

using namespace std::chrono_literals;

/// The exit status when the question was answered, and the answer is no.
constexpr int not_so = 3;
constexpr auto poll_interval = 250ms;

struct Arguments {
    std::string socket;
    std::string instance;
    bool json = false;
    std::string output;
    std::string node;
    double timeout = 120;
    int members = 1;
    std::vector<std::string> daemon_flags;

    std::string path() const { return socket.empty() ? find_socket(instance) : socket; }
    Json ask(const char* command, Json arguments = {}) const {
        return ctl::ask(path(), command, std::move(arguments));
    }
    int show(Json answer, const std::function<std::string(Json)>& table) const {
        platform::print(json ? answer.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n"
                             : table(std::move(answer)));
        return 0;
    }
    int order(const char* command, const char* done) const {
        const Json answer = ask(command);
        if (answer.contains("warning"))
            fmt::print(stderr, "mlstcctl: warning: {}\n", printable(text(answer["warning"])));
        return show(answer, [&](const Json&) { return fmt::format("{}\n", done); });
    }
};

[[noreturn]] void watch(const Arguments& a) {
    std::string last;
    for (Json status = a.ask("status");; std::this_thread::sleep_for(poll_interval)) {
        std::string line;
        try {
            status = a.ask("status");
            line = status_line(status);
        } catch (const Error& error) {
            status = {{"error", line = error.what()}};
        }
        if (std::exchange(last, line) == line) continue;
        const std::time_t now = std::time(nullptr);
        std::array<char, 16> clock{};
        std::strftime(clock.data(), clock.size(), "%T", std::localtime(&now));
        a.show(status, [&](const Json&) { return fmt::format("{} {}\n", clock.data(), line); });
    }
}

int wait(const Arguments& a) {
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::duration<double>(a.timeout);
    for (;; std::this_thread::sleep_for(poll_interval)) {
        const bool late = std::chrono::steady_clock::now() >= deadline;
        Json status;
        try {
            status = a.ask("status");
        } catch (const Error&) {
            if (late) throw;
            continue;  // It may be starting.
        }
        if (status["settled"] == true && status["members"] >= a.members) {
            return a.show(status, [](const Json& shown) { return status_line(shown) + "\n"; });
        }
        if (!late) continue;
        fmt::print(stderr, "mlstcctl: not settled within {:g} s: {}\n", a.timeout,
                   status_line(status));
        return not_so;
    }
}

int list(const Arguments& a) {
    Json all = Json::array();
    std::vector<cli::Row> rows{{"instance", "device", "status"}};
    for (const auto& [name, socket] : find_instances()) {
        Json& one = all.emplace_back(Json{{"name", name}, {"socket", socket}});
        try {
            Json& status = one["status"] = ask(socket, "status");
            rows.push_back({name, text(status["device"]), status_line(status)});
        } catch (const Error& error) {
            one["error"] = error.what();
            rows.push_back({name, "", error.what()});
        }
    }
    return a.show({{"instances", all}}, [&](const Json&) {
        return all.empty() ? "no daemon runs here\n" : cli::format_table(rows, "lll");
    });
}

int forget(const Arguments& a) {
    return a.show(a.ask("forget", {{"name", a.node}}), [](Json answer) {
        std::string lines;
        for (const Json& name : answer["forgotten"])
            lines += "forgot " + printable(text(name)) + "\n";
        return lines.empty() ? "no power is kept for any node that has gone\n" : lines;
    });
}

int survey(const Arguments& a) {
    Json cluster = a.ask("cluster");
    // An older daemon knows of no demand.
    Json flows = cluster.contains("traffic") ? a.ask("demand")["flows"] : Json::array();
    const std::string name = a.output.empty() ? "survey" : a.output;
    return a.show(write_survey(std::move(cluster), std::move(flows), name), [](Json done) {
        const bool idle = done["demand"].is_null();
        return cli::format_table(
            {{text(done["layout"]), text(done["nodes"]) + " node(s)"},
             {text(done["links"]), text(done["measurements"]) + " measurement(s)"},
             {idle ? "no demand" : text(done["demand"]),
              idle ? "no traffic has lasted five minutes" : text(done["flows"]) + " flow(s)"}},
            "ll");
    });
}

/// mlstcd's own, to be passed on as they are.
std::vector<cli::Option> daemon_options(Arguments& a) {
    service::Options unused;
    auto options = service::declare_options(unused);
    options.insert(options.begin(),
                   {"--config", "PATH", "The config to check, and any flags that go with it"});
    for (cli::Option& option : options) {
        option.set = [&a, name = option.name](auto value) {
            a.daemon_flags.push_back(fmt::format("{}={}", name, value));
        };
    }
    return options;
}

std::vector<cli::Command> commands(Arguments& a) {
    return {
        {"status",
         "This node's leader, plan and power, with every reason for that power",
         {},
         [&] { return a.show(a.ask("status"), status_table); }},
        {"peers",
         "Its neighbours, and the loss to each",
         {},
         [&] { return a.show(peers_of(a.ask("cluster")), peers_table); }},
        {"plan",
         "Every member's power; mlstc map draws the JSON",
         {},
         [&] { return a.show(plan_of(a.ask("cluster")), plan_table); }},
        {"why",
         "What sets a node's power, and what load it carries",
         {cli::text_option("NODE", "[ID]", "A member (this node)", a.node)},
         [&] { return a.show(why_of(a.ask("cluster"), a.node), why_table); }},
        {"watch",
         "A line for each change of status, until interrupted",
         {},
         [&]() -> int { watch(a); }},
        {"wait",
         "Until the cluster has settled; exit 3 if it does not",
         {{"--timeout", "SECONDS", "How long (120)",
           [&](auto text) { a.timeout = number_within(text, 0, 1e7); }},
          {"--members", "N", "And has at least this many (1)",
           [&](auto text) { a.members = integer_within(text, 1, protocol::max_members); }}},
         [&] { return wait(a); }},
        {"replan",
         "Ask the leader for a fresh plan",
         {},
         [&] { return a.order("replan", "asked for a fresh plan"); }},
        {"pause",
         "Hold the whole cluster at safe power",
         {},
         [&] { return a.order("pause", "the cluster goes to safe power until it is resumed"); }},
        {"resume",
         "End a pause, from any node",
         {},
         [&] { return a.order("resume", "the cluster resumes"); }},
        {"forget",
         "Keep no more power for a neighbour that is no member",
         {cli::text_option("STATION", "[NAME]", "Its MAC address or id (all that have gone)",
                           a.node)},
         [&] { return forget(a); }},
        {"list", "The daemons on this node, one for each radio", {}, [&] { return list(a); }},
        {"reload",
         "Have the daemon read its config and key files again",
         {},
         [&] { return a.order("reload", "reloaded"); }},
        {"metrics",
         "In Prometheus's text format",
         {},
         [&] {
             return a.show(a.ask("metrics"), [](Json answer) { return text(answer["text"]); });
         }},
        {"survey",
         "Save the cluster's layout, measured links and demand, for mlstc",
         {cli::text_option("--output", "NAME",
                           "Write NAME.csv, NAME.links.csv and NAME.demand.csv (survey)",
                           a.output)},
         [&] { return survey(a); }},
        {"doctor", "Is this node fit to run? Exit 3 if not", daemon_options(a),
         [&] {
             const Json report = examine(a.path(), a.instance, a.daemon_flags);
             a.show(report, findings_table);
             return report.at("fit") == true ? 0 : not_so;
         }},
        {"keygen",
         "Print a new cluster key",
         {cli::text_option("--output", "PATH", "Write it to a new file that only you can read",
                           a.output)},
         [&] {
             make_key(a.output);
             return 0;
         }},
    };
}

int obey(std::span<char* const> words) {
    Arguments a;
    const cli::Command program{
        "mlstcctl",
        "Shows and steers a running mlstcd.",
        {cli::text_option("--socket", "PATH", "The daemon's socket (/run/mlstcd/control.sock)",
                          a.socket),
         cli::text_option("--instance", "NAME", "Or its name, on a node that runs several",
                          a.instance),
         cli::switch_option("--json", "Answer in JSON, for scripts", a.json)}};
    const auto all = commands(a);
    const cli::Command* command = cli::parse(words, program, all);
    return command != nullptr ? command->run() : 0;
}

}  // namespace

int run(std::span<char* const> arguments) {
    return cli::guarded("mlstcctl", [&] { return obey(arguments); });
}

}  // namespace mlstc::ctl
