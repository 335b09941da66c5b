// The users' packets on a Network with the judge's radios, and the routes that they take. Like
// network.hpp, it is read as C++17 and as C++20.
#pragma once

#include "network.hpp"

namespace mlstc::on_ns3 {

class DataPlane {
public:
    /// Of the packets that were sent in one second.
    struct Packets {
        std::uint64_t offered = 0;
        std::uint64_t delivered = 0;
    };

    /// `routing` is the judge's: airtime or hops.
    DataPlane(const std::vector<Place>& places, const std::string& routing);
    ~DataPlane();

    /// Takes the best routes for these powers, as the judge does.
    void route(const std::vector<int>& powers_dbm);
    /// Poisson UDP traffic. An end that is not given is drawn for each packet.
    void start_flow(const std::string& name, std::optional<std::size_t> from,
                    std::optional<std::size_t> to, double mbps);
    void end_flow(const std::string& name);
    Packets packets_in(std::size_t second) const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace mlstc::on_ns3
