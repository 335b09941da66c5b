// Simulates a mesh at one load on ns-3's 802.11, with rate control, retries, collisions and fading,
// and prints what arrived and what it cost as one JSON object. judge_plan.py builds and runs it.
//
// It shares no code with the planner, so that it can contradict it. It is C++17, because ns-3
// 3.37's headers do not compile as C++20.
#include <ns3/command-line.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/mobility-helper.h>
#include <ns3/mobility-model.h>
#include <ns3/neighbor-cache-helper.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>

#include "radios.hpp"
#include "routes.hpp"
#include "scenario.hpp"
#include "traffic.hpp"

namespace judge {
namespace {

using namespace ns3;

/// How long the run goes on after the measured time, for the last packets to arrive.
constexpr double drain_seconds = 0.5;

void require(bool condition, const std::string& message) {
    if (condition) return;
    std::cerr << "air_judge: " << message << std::endl;
    std::_Exit(2);
}

std::vector<Site> read_sites(const std::string& path) {
    std::ifstream file(path);
    std::vector<Site> sites;
    for (std::string line; std::getline(file >> std::ws, line);) {
        Site& site = sites.emplace_back();
        std::istringstream fields(line);
        fields >> site.x >> site.y >> site.z >> site.power_dbm;
        require(!fields.fail(), "--nodes: expected \"x y z dBm\", but found: " + line);
    }
    require(sites.size() >= 2, "--nodes must name a file with two nodes or more");
    return sites;
}

/// Also seeds ns-3's random numbers.
Scenario read_command_line(int argc, char** argv) {
    Scenario scenario;
    std::string nodes_path;
    int seed = 1;
    CommandLine line;
    line.AddValue("nodes", "A file with a line for each node: x y z dBm", nodes_path);
    line.AddValue("routing", "airtime or hops (fixed routes), or hwmp (ns-3's 802.11s)",
                  scenario.routing);
    line.AddValue("rate-control", "ideal or minstrel", scenario.rate_control);
    line.AddValue("aggregation", "Send queued frames together, as A-MPDUs", scenario.aggregation);
    line.AddValue("standard", "n, ac or ax. Routes go by the rates of 802.11n at 20 MHz",
                  scenario.standard);
    line.AddValue("width", "The channel's, in MHz", scenario.width_mhz);
    line.AddValue("streams", "The spatial streams, and the antennas", scenario.streams);
    line.AddValue("mbps", "The load that is offered to the whole mesh", scenario.offered_mbps);
    line.AddValue("gateway", "The node, counted from 0, that all traffic is to or from; or -1",
                  scenario.gateway);
    line.AddValue("seconds", "The measured time", scenario.measured_seconds);
    line.AddValue("warm-up", "Seconds before the measured time", scenario.warm_up_seconds);
    line.AddValue("reference-loss", "Path loss at one metre, in dB", scenario.reference_loss_db);
    line.AddValue("exponent", "The path loss exponent", scenario.path_loss_exponent);
    line.AddValue("fading", "Nakagami's m, or 0 for no fading", scenario.nakagami_m);
    line.AddValue("run", "The seed", seed);
    line.Parse(argc, argv);
    RngSeedManager::SetRun(seed);

    scenario.sites = read_sites(nodes_path);
    const std::string& routing = scenario.routing;
    require(routing == "airtime" || routing == "hops" || routing == "hwmp",
            "--routing must be airtime, hops or hwmp");
    require(scenario.rate_control == "ideal" || scenario.rate_control == "minstrel",
            "--rate-control must be ideal or minstrel");
    require(scenario.standard == "n" || scenario.standard == "ac" || scenario.standard == "ax",
            "--standard must be n, ac or ax");
    require(!scenario.aggregation || routing != "hwmp",
            "--aggregation needs 802.11n, and --routing=hwmp has only 802.11a");
    require(scenario.gateway < static_cast<int>(scenario.sites.size()),
            "--gateway is beyond the last node; the first is 0");
    require(scenario.offered_mbps > 0 && scenario.measured_seconds > 0,
            "--mbps and --seconds must be above 0");
    require(scenario.warm_up_seconds >= 0, "--warm-up must not be negative");
    return scenario;
}

NodeContainer place_nodes(const std::vector<Site>& sites) {
    NodeContainer nodes(sites.size());
    MobilityHelper().Install(nodes);
    for (std::size_t i = 0; i < sites.size(); ++i) {
        nodes.Get(i)->GetObject<MobilityModel>()->SetPosition({sites[i].x, sites[i].y, sites[i].z});
    }
    return nodes;
}

/// The ARP caches are filled in advance, so that no packet waits for an address.
Ipv4InterfaceContainer install_ip(const NodeContainer& nodes, const NetDeviceContainer& devices) {
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    stack.Install(nodes);
    Ipv4InterfaceContainer addresses = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
    NeighborCacheHelper().PopulateNeighborCache(addresses);
    return addresses;
}

void install_routes(const Scenario& scenario, const Ipv4InterfaceContainer& addresses) {
    const auto next = next_hops(scenario);
    for (std::size_t a = 0; a < next.size(); ++a) {
        const auto [ip, interface] = addresses.Get(a);
        const auto table = Ipv4StaticRoutingHelper().GetStaticRouting(ip);
        for (std::size_t b = 0; b < next.size(); ++b) {
            if (a == b) continue;
            table->AddHostRouteTo(addresses.GetAddress(b), addresses.GetAddress(next[a][b]),
                                  interface);
        }
    }
}

void print_results(const Scenario& scenario, const PacketCounts& packets,
                   const std::vector<Transmitted>& radios) {
    require(packets.offered > 0,
            "no packet was sent in the measured time; raise --mbps or --seconds");
    Transmitted all;
    double hottest_joules = 0;
    for (const Transmitted& radio : radios) {
        all.seconds += radio.seconds;
        all.joules += radio.joules;
        hottest_joules = std::max(hottest_joules, radio.joules);
    }
    // JSON has no infinity. If nothing arrived, "delivery" is 0 and the rest is as for one packet.
    const double delivered = std::max<double>(packets.delivered, 1);
    const double megabits = delivered * 8 * payload_bytes / 1e6;
    std::cout << "{\"delivery\": " << static_cast<double>(packets.delivered) / packets.offered
              << ", \"goodput_mbps\": " << megabits / scenario.measured_seconds
              << ", \"throughput_mbps\": "
              << static_cast<double>(packets.arrivals) * 8 * payload_bytes / 1e6 /
                     scenario.measured_seconds
              << ", \"delay_ms\": " << 1e3 * packets.total_delay_seconds / delivered
              << ", \"hottest_mj_per_mbit\": " << 1e3 * hottest_joules / megabits
              << ", \"total_mj_per_mbit\": " << 1e3 * all.joules / megabits
              << ", \"airtime_ms_per_mbit\": " << 1e3 * all.seconds / megabits << "}" << std::endl;
}

void simulate(const Scenario& scenario) {
    const NodeContainer nodes = place_nodes(scenario.sites);
    const Ipv4InterfaceContainer addresses = install_ip(nodes, install_radios(scenario, nodes));
    if (scenario.routing != "hwmp") install_routes(scenario, addresses);
    std::vector<Transmitted> radios(nodes.GetN());
    for (std::size_t i = 0; i < radios.size(); ++i) meter_radio(scenario, *nodes.Get(i), radios[i]);
    Traffic traffic(scenario, nodes, addresses);

    Simulator::Stop(Seconds(scenario.warm_up_seconds + scenario.measured_seconds + drain_seconds));
    Simulator::Run();
    print_results(scenario, traffic.counts(), radios);
}

}  // namespace
}  // namespace judge

int main(int argc, char** argv) {
    judge::simulate(judge::read_command_line(argc, argv));
    std::_Exit(0);  // ns-3's teardown is slow, and of no use here.
}
