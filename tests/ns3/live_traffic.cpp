// Runs the real protocol on the judge's 802.11n, while a scenario's flows come and go. It prints a
// line of JSON for each second. Every node's log goes to standard error.
#include <deque>
#include <nlohmann/json.hpp>

#include "base/random.hpp"
#include "base/text.hpp"
#include "cli/radio_options.hpp"
#include "data_plane.hpp"
#include "drivers.hpp"
#include "host.hpp"
#include "platform/files.hpp"
#include "tools/simulate/scenario.hpp"

namespace mlstc::on_ns3 {
namespace {

using namespace std::chrono_literals;
using Json = nlohmann::ordered_json;
using Counters = sim::Scenario::Counters;

constexpr SimTime tick = 100ms;
constexpr int ticks_per_second = 10;
/// No queue keeps a packet for longer, so by then all that will arrive have.
constexpr std::size_t late_seconds = 3;
/// Counters are read only from then on, so that runs with and without them make the same first
/// plan.
constexpr SimTime first_counters = 60s;
/// As in the daemon.
constexpr SimTime longest_inactive = 1500ms;

struct Arguments {
    std::string layout;
    std::string scenario;
    std::string gateway;
    std::string routing = "airtime";
    std::string rate_control = "ideal";
    int routing_delay_s = 5;
    int seed = 1;
    bool positions_only = false;
    std::vector<int> fixed_powers;
    cli::RadioSettings settings;
};

class Run {
public:
    Run(const Arguments& arguments, const formats::Layout& layout)
        : places_(places_in(layout)),
          network_(places_, arguments.seed, arguments.rate_control),
          data_(places_, arguments.routing),
          powers_(std::size_t{1} + arguments.routing_delay_s,
                  std::vector(places_.size(), arguments.settings.limits.max.value)) {
        std::vector<std::string> ids;
        for (const auto& node : layout.nodes) ids.push_back(node.id);
        scenario_ = sim::parse_scenario(platform::read_file(arguments.scenario, 1U << 20U), ids);
        Random random(arguments.seed);
        for (std::size_t i = 0; i < ids.size() && arguments.fixed_powers.empty(); ++i) {
            protocol::Config config = config_for(ids[i], i + 1, arguments.settings);
            config.role.gateway = ids[i] == arguments.gateway;
            config.air.routing =
                arguments.routing == "hops" ? radio::Routing::hops : radio::Routing::airtime;
            config.air.aggregation = 1;  // As the judge's radios.
            config.forwarding = protocol::Forwarding::by_hellos;
            config.measure = !arguments.positions_only;
            config.follows_traffic = scenario_.follows_traffic;
            hosts_.emplace_back(network_, i, config, places_[i], random.next());
            network_.call_after(SimTime(random.below(SimTime(1s).count())), [this, i] { poll(i); });
        }
        network_.on_datagram = [this](std::size_t to, std::size_t from, const std::string& bytes) {
            hosts_[to].receive(from, bytes);
        };
        for (const sim::Step& step : scenario_.steps) schedule(step);
        if (!arguments.fixed_powers.empty()) fix_powers(arguments.fixed_powers);
        data_.route(powers_.front());
    }

    void finish() {
        std::deque<Json> rows;
        const auto seconds = static_cast<std::size_t>(scenario_.duration / 1s);
        for (std::size_t second = 0; second < seconds + late_seconds; ++second) {
            rows.push_back(run_one_second());
            if (second < late_seconds) continue;
            const DataPlane::Packets packets = data_.packets_in(second - late_seconds);
            rows.front()["offered"] = packets.offered;
            rows.front()["delivered"] = packets.delivered;
            platform::print(rows.front().dump() + "\n");
            rows.pop_front();
        }
    }

private:
    void fix_powers(const std::vector<int>& powers) {
        if (powers.size() != places_.size()) throw Error("--no-daemon needs a power for each node");
        std::ranges::fill(powers_, powers);
        for (std::size_t node = 0; node < powers.size(); ++node)
            network_.set_power(node, powers[node]);
    }

    void schedule(const sim::Step& step) {
        using Kind = sim::Step::Kind;
        if (step.kind != Kind::flow && step.kind != Kind::end_flow)
            throw Error("the only steps here are flow and end-flow");
        const auto end = [](sim::Index node) {
            return node == sim::everyone ? std::nullopt : std::optional<std::size_t>(node);
        };
        network_.call_after(step.at, [this, &step, end] {
            data_.start_flow(step.name, end(step.node), end(step.other), step.amount);
        });
    }

    void poll(std::size_t index) {
        network_.call_after(1s, [this, index] { poll(index); });
        const Drivers::Radio& radio = drivers_.of(index);
        std::vector<protocol::Sighting> sightings;
        protocol::RadioCounters counters;
        const auto milliseconds = [](SimTime time) {
            return std::chrono::floor<protocol::Duration>(time);
        };
        for (auto [link, heard_at] : radio.stations) {
            if (!link.signal_dbm) continue;
            if (const SimTime age = network_.now() - heard_at; age < longest_inactive)
                sightings.push_back({link.station, link.signal_dbm, milliseconds(age), true});
            for (auto* way : {&link.sent, &link.received}) {
                if (scenario_.counters == Counters::bytes) *way = {way->bytes, way->packets};
            }
            if (scenario_.counters != Counters::none) counters.links.push_back(link);
        }
        if (scenario_.counters == Counters::all) {
            counters.channel_ms = milliseconds(network_.now()).count();
            counters.busy_ms = milliseconds(radio.busy).count();
        }
        if (network_.now() < first_counters) counters = {};
        hosts_[index].take_reading(sightings, counters);
    }

    /// `changes` are those of the nodes' steady powers, as [seconds, node, dBm].
    Json run_one_second() {
        Json row{{"changes", Json::array()}};
        std::vector<int> powers = powers_.back();
        for (int i = 0; i < ticks_per_second; ++i) {
            network_.run_for(tick);
            for (std::size_t node = 0; node < hosts_.size(); ++node) {
                const int power = hosts_[node].steady_power().value;
                if (std::exchange(powers[node], power) != power)
                    row["changes"].push_back({network_.now() / 1.0s, node, power});
            }
        }
        // The routing knows the powers of some seconds ago.
        powers_.push_back(powers);
        if (powers_[0] != powers_[1]) data_.route(powers_[1]);
        powers_.pop_front();

        row["powers_dbm"] = powers;
        for (std::size_t node = 0; node < places_.size(); ++node)
            row["radiated_j"].push_back(drivers_.of(node).radiated_joules);
        for (const Host& host : hosts_) {
            if (!host.node()) continue;
            const protocol::Status status = host.node()->status();
            row["plan"] = status.plan_version.value_or(0);
            row["planned_dbm"].push_back(status.planned_power.value_or(radio::Dbm{}).value);
            row["utilisation"].push_back(
                status.load ? std::round(status.load->utilisation * 100) / 100 : 0);
            row["control_bytes"].push_back(host.node()->counters().bytes_sent);
        }
        return row;
    }

    std::vector<Place> places_;
    Network network_;
    DataPlane data_;
    Drivers drivers_;
    sim::Scenario scenario_;
    std::deque<Host> hosts_;
    std::deque<std::vector<int>> powers_;  ///< At the end of each of the last seconds.
};

int run(std::span<char* const> words) {
    Arguments a;
    cli::Command command{
        "ns3_live_traffic",
        "Runs the protocol and a scenario's flows on ns-3's 802.11n.",
        {cli::text_option("LAYOUT", "FILE", "The nodes", a.layout),
         cli::text_option("SCENARIO", "FILE",
                          "Its duration, follow-traffic, counters and flows count", a.scenario),
         cli::text_option("--gateway", "ID", "As mlstcd's, on this node", a.gateway),
         cli::text_option("--routing", "METRIC", "airtime or hops (airtime)", a.routing),
         cli::text_option("--rate-control", "NAME", "ideal or minstrel (ideal)", a.rate_control),
         {"--routing-delay", "SECONDS", "Routes follow the powers this late (5)",
          [&](auto text) { a.routing_delay_s = integer_within(text, 0, 600); }},
         {"--seed", "N", "The same seed gives the same run (1)",
          [&](auto text) { a.seed = integer_within(text, 1, 1'000'000'000); }},
         cli::switch_option("--positions-only", "As mlstcd's --link-source positions",
                            a.positions_only),
         {"--no-daemon", "DBM,...", "The radios stay at these powers, in the layout's order",
          [&](auto text) {
              for (const auto word : split(text, ','))
                  a.fixed_powers.push_back(cli::parse_power(word).value);
          }}}};
    a.settings.add_options(command.options);
    if (cli::parse(words, command) == nullptr) return 0;
    cli::choose(a.routing, {"airtime", "hops"});
    cli::choose(a.rate_control, {"ideal", "minstrel"});
    a.settings.complete();
    Run(a, formats::read_layout(a.layout)).finish();
    return 0;
}

}  // namespace
}  // namespace mlstc::on_ns3

int main(int argc, char** argv) {
    return mlstc::cli::guarded("ns3_live_traffic", [&] {
        return mlstc::on_ns3::run({argv, argv + argc});
    });
}
