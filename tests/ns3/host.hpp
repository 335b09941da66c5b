#pragma once

#include "cli/radio_options.hpp"
#include "network.hpp"
#include "protocol/node.hpp"
#include "tools/formats/layout.hpp"

namespace mlstc::on_ns3 {

/// Throws an Error if a node has no position.
std::vector<Place> places_in(const formats::Layout& layout);
protocol::Config config_for(const std::string& name, protocol::Station station,
                            const cli::RadioSettings& settings);

/// Does for one Node what the daemon does, on ns-3's network and time.
class Host {
public:
    /// It boots at a random time within the first second.
    Host(Network& network, std::size_t index, protocol::Config config, const Place& place,
         std::uint64_t seed);
    Host(const Host&) = delete;

    void receive(std::size_t from, const std::string& datagram);
    void take_reading(const std::vector<protocol::Sighting>& sightings,
                      const protocol::RadioCounters& counters);
    radio::Dbm steady_power() const { return steady_power_; }
    /// Empty until it has booted.
    const std::optional<protocol::Node>& node() const { return node_; }

private:
    protocol::Time now() const;
    void carry_out(protocol::Actions actions);
    void start_planning(protocol::PlanRequest request);
    void set_timer();

    Network& network_;
    std::size_t index_;
    radio::Dbm steady_power_;
    std::optional<protocol::Node> node_;
    protocol::Time timer_ = protocol::never;
    std::uint32_t latest_request_ = 0;
};

}  // namespace mlstc::on_ns3
