#include "traffic.hpp"

#include <ns3/inet-socket-address.h>
#include <ns3/packet.h>
#include <ns3/simulator.h>
#include <ns3/udp-socket-factory.h>

#include <cmath>
#include <cstring>
#include <utility>

namespace judge {

using namespace ns3;

namespace {

constexpr std::uint16_t port = 9000;
/// A light load lets rate control learn each link. The full load starts a second before the
/// measured time, so that the queues have filled by then.
constexpr double warm_up_mbps = 1;
constexpr double queue_filling_seconds = 1;

}  // namespace

Traffic::Traffic(const Scenario& scenario, const NodeContainer& nodes,
                 Ipv4InterfaceContainer addresses)
    : scenario_(scenario), addresses_(std::move(addresses)) {
    for (std::uint32_t i = 0; i < nodes.GetN(); ++i) {
        sockets_.push_back(Socket::CreateSocket(nodes.Get(i), UdpSocketFactory::GetTypeId()));
        sockets_.back()->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        sockets_.back()->SetRecvCallback(MakeCallback(&Traffic::receive, this));
    }
    // With a random stream of its own, the traffic is the same whatever the radios do.
    random_ = CreateObject<UniformRandomVariable>();
    random_->SetStream(1);
    Simulator::Schedule(Seconds(1), &Traffic::send_next, this);
}

bool Traffic::is_measured(const Time& sent) const {
    return sent >= Seconds(scenario_.warm_up_seconds) &&
           sent < Seconds(scenario_.warm_up_seconds + scenario_.measured_seconds);
}

void Traffic::send_next() {
    const std::uint32_t n = sockets_.size();
    std::uint32_t from = scenario_.gateway >= 0 ? scenario_.gateway : random_->GetInteger(0, n - 1);
    std::uint32_t to = (from + random_->GetInteger(1, n - 1)) % n;
    if (random_->GetInteger(0, 1) == 1) std::swap(from, to);

    const Time now = Simulator::Now();
    const std::int64_t sent_ns = now.GetNanoSeconds();
    std::vector<std::uint8_t> payload(payload_bytes);
    std::memcpy(payload.data(), &sent_ns, sizeof sent_ns);
    sockets_[from]->SendTo(payload.data(), payload.size(), 0,
                           InetSocketAddress(addresses_.GetAddress(to), port));
    if (is_measured(now)) ++counts_.offered;

    const bool warming_up = now < Seconds(scenario_.warm_up_seconds - queue_filling_seconds);
    const double mbps = warming_up ? warm_up_mbps : scenario_.offered_mbps;
    const double gap = -std::log(1 - random_->GetValue()) * 8 * payload_bytes / (mbps * 1e6);
    Simulator::Schedule(Seconds(gap), &Traffic::send_next, this);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 fixes the callback's signature.
void Traffic::receive(Ptr<Socket> socket) {
    while (const Ptr<Packet> packet = socket->Recv()) {
        std::int64_t sent_ns = 0;
        packet->CopyData(reinterpret_cast<std::uint8_t*>(&sent_ns), sizeof sent_ns);
        const Time sent = NanoSeconds(sent_ns);
        if (is_measured(Simulator::Now())) ++counts_.arrivals;
        if (!is_measured(sent)) continue;
        ++counts_.delivered;
        counts_.total_delay_seconds += (Simulator::Now() - sent).GetSeconds();
    }
}

}  // namespace judge
