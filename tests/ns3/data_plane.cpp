#include "data_plane.hpp"

#include <ns3/inet-socket-address.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-routing-table-entry.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/neighbor-cache-helper.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>
#include <ns3/udp-socket-factory.h>

#include <cmath>
#include <cstring>
#include <map>

#include "../judge/routes.hpp"

namespace mlstc::on_ns3 {
namespace {

using namespace ns3;

constexpr std::uint16_t port = 9000;

}  // namespace

struct DataPlane::Parts {
    struct Flow {
        std::optional<std::size_t> from;
        std::optional<std::size_t> to;
        double mbps = 0;
        EventId next;
    };

    /// Any node but this one.
    std::size_t other_than(std::size_t node) const {
        return (node + random->GetInteger(1, sockets.size() - 1)) % sockets.size();
    }

    void schedule(Flow& flow) {
        const double gap =
            -std::log(1 - random->GetValue()) * 8 * judge::payload_bytes / (flow.mbps * 1e6);
        flow.next = Simulator::Schedule(Seconds(gap), [this, &flow] { send(flow); });
    }

    void send(Flow& flow) {
        const std::size_t from = flow.from ? *flow.from
                                 : flow.to ? other_than(*flow.to)
                                           : random->GetInteger(0, sockets.size() - 1);
        const std::size_t to = flow.to ? *flow.to : other_than(from);
        const auto second = static_cast<std::size_t>(Simulator::Now().GetSeconds());
        std::vector<std::uint8_t> payload(judge::payload_bytes);
        std::memcpy(payload.data(), &second, sizeof second);
        sockets[from]->SendTo(payload.data(), payload.size(), 0,
                              InetSocketAddress(addresses.GetAddress(to), port));
        ++packets[second].offered;
        schedule(flow);
    }

    void receive(const Ptr<Socket>& socket) {
        while (const Ptr<Packet> packet = socket->Recv()) {
            std::size_t second = 0;
            packet->CopyData(reinterpret_cast<std::uint8_t*>(&second), sizeof second);
            ++packets[second].delivered;
        }
    }

    judge::Scenario scenario;
    Ipv4InterfaceContainer addresses;
    std::vector<Ptr<Socket>> sockets;
    Ptr<UniformRandomVariable> random = CreateObject<UniformRandomVariable>();
    std::map<std::string, Flow> flows;
    std::map<std::size_t, Packets> packets;
};

DataPlane::DataPlane(const std::vector<Place>& places, const std::string& routing)
    : parts_(std::make_unique<Parts>()) {
    parts_->scenario.routing = routing;
    // With a random stream of its own, the traffic is the same whatever the radios do.
    parts_->random->SetStream(1);
    NetDeviceContainer radios;
    for (std::size_t i = 0; i < places.size(); ++i) {
        parts_->scenario.sites.push_back({places[i][0], places[i][1], places[i][2]});
        const Ptr<Node> node = NodeContainer::GetGlobal().Get(i);
        radios.Add(node->GetDevice(0));
        const auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>(
            [this](const Ptr<Socket>& ready) { parts_->receive(ready); }));
        parts_->sockets.push_back(socket);
    }
    parts_->addresses = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(radios);
    NeighborCacheHelper().PopulateNeighborCache(parts_->addresses);
}

DataPlane::~DataPlane() = default;

void DataPlane::route(const std::vector<int>& powers_dbm) {
    for (std::size_t i = 0; i < powers_dbm.size(); ++i)
        parts_->scenario.sites[i].power_dbm = powers_dbm[i];
    const auto next = judge::next_hops(parts_->scenario);
    const Ipv4InterfaceContainer& addresses = parts_->addresses;
    for (std::size_t a = 0; a < next.size(); ++a) {
        const auto [ip, interface] = addresses.Get(a);
        const auto table = Ipv4StaticRoutingHelper().GetStaticRouting(ip);
        for (std::uint32_t i = table->GetNRoutes(); i-- > 0;) {
            if (table->GetRoute(i).IsHost()) table->RemoveRoute(i);
        }
        for (std::size_t b = 0; b < next.size(); ++b) {
            if (a == b) continue;
            table->AddHostRouteTo(addresses.GetAddress(b), addresses.GetAddress(next[a][b]),
                                  interface);
        }
    }
}

void DataPlane::start_flow(const std::string& name, std::optional<std::size_t> from,
                           std::optional<std::size_t> to, double mbps) {
    end_flow(name);
    if (mbps > 0) parts_->schedule(parts_->flows[name] = {from, to, mbps, {}});
}

void DataPlane::end_flow(const std::string& name) {
    parts_->flows[name].next.Cancel();
}

DataPlane::Packets DataPlane::packets_in(std::size_t second) const {
    const auto found = parts_->packets.find(second);
    return found != parts_->packets.end() ? found->second : Packets{};
}

}  // namespace mlstc::on_ns3
