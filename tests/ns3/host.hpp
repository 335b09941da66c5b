#pragma once

#include "network.hpp"
#include "protocol/node.hpp"

namespace mlstc::on_ns3 {

/// Does for one Node what the daemon does, on ns-3's network and time.
class Host {
public:
    /// It boots at a random time within the first second.
    Host(Network& network, std::size_t index, protocol::Config config, const Place& place,
         std::uint64_t seed);
    Host(const Host&) = delete;

    void receive(std::size_t from, const std::string& datagram);
    /// Empty until it has booted.
    const std::optional<protocol::Node>& node() const { return node_; }

private:
    protocol::Time now() const;
    void carry_out(protocol::Actions actions);
    void start_planning(protocol::PlanRequest request);
    void set_timer();

    Network& network_;
    std::size_t index_;
    std::optional<protocol::Node> node_;
    protocol::Time timer_ = protocol::never;
    std::uint32_t latest_request_ = 0;
};

}  // namespace mlstc::on_ns3
