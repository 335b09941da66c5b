#include "network.hpp"

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/double.h>
#include <ns3/inet6-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/mobility-helper.h>
#include <ns3/mobility-model.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/udp-socket-factory.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-psdu.h>
#include <ns3/wifi-utils.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-helper.h>

#include <map>

#include "../judge/radios.hpp"

namespace mlstc::on_ns3 {
namespace {

using namespace ns3;

constexpr double reference_loss_db = 40;
constexpr double path_loss_exponent = 3;
/// A weaker frame is neither received nor waited for, but it still interferes.
constexpr double weakest_heard_dbm = -85;
constexpr int first_power_dbm = 20;
constexpr std::uint16_t port = 21950;

/// Where ns-3's defaults are not those of a Linux host whose interface has been up for a while.
void act_like_linux() {
    Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
    Config::SetDefault("ns3::NdiscCache::UnresolvedQueueSize", UintegerValue(101));
}

NetDeviceContainer install_radios(const NodeContainer& nodes,
                                  const Ptr<PropagationLossModel>& loss) {
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                  DoubleValue(weakest_heard_dbm));
    phy.Set("CcaSensitivity", DoubleValue(weakest_heard_dbm));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211g);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                                 StringValue("ErpOfdmRate12Mbps"), "NonUnicastMode",
                                 StringValue("DsssRate1Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

NetDeviceContainer install_judged_radios(const NodeContainer& nodes,
                                         const std::string& rate_control) {
    judge::Scenario scenario;
    scenario.sites.resize(nodes.GetN());
    scenario.rate_control = rate_control;
    return judge::install_radios(scenario, nodes);
}

}  // namespace

struct Network::Parts {
    struct Station {
        Ptr<MobilityModel> place;
        Ptr<WifiPhy> phy;
        Ptr<Socket> socket;
        Ipv6Address address;
    };

    Frame frame_from(std::size_t sender, const Time& length, double dbm) const {
        Frame frame{
            SimTime(Simulator::Now().GetNanoSeconds()), SimTime(length.GetNanoSeconds()), {}};
        for (std::size_t i = 0; i < stations.size(); ++i) {
            const double signal = loss->CalcRxPower(dbm, stations[sender].place, stations[i].place);
            if (i == sender || signal >= weakest_heard_dbm) frame.sensed_by.push_back(i);
        }
        return frame;
    }

    Ptr<LogDistancePropagationLossModel> loss = CreateObject<LogDistancePropagationLossModel>();
    std::vector<Station> stations;
    std::map<Ipv6Address, std::size_t> owners;
};

Network::Network(const std::vector<Place>& places, std::uint64_t seed,
                 const std::string& rate_control)
    : parts_(std::make_unique<Parts>()) {
    RngSeedManager::SetRun(seed);
    act_like_linux();
    parts_->loss->SetReference(1, reference_loss_db);
    parts_->loss->SetPathLossExponent(path_loss_exponent);

    const NodeContainer nodes(places.size());
    MobilityHelper().Install(nodes);
    const NetDeviceContainer radios = rate_control.empty()
                                          ? install_radios(nodes, parts_->loss)
                                          : install_judged_radios(nodes, rate_control);
    InternetStackHelper stack;
    stack.SetIpv4StackInstall(!rate_control.empty());
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    stack.Install(nodes);
    Ipv6InterfaceContainer interfaces = Ipv6AddressHelper().AssignWithoutAddress(radios);

    for (std::size_t i = 0; i < places.size(); ++i) {
        const Parts::Station station{
            nodes.Get(i)->GetObject<MobilityModel>(),
            DynamicCast<WifiNetDevice>(radios.Get(i))->GetPhy(),
            Socket::CreateSocket(nodes.Get(i), UdpSocketFactory::GetTypeId()),
            interfaces.GetLinkLocalAddress(i)};
        parts_->stations.push_back(station);
        parts_->owners[station.address] = i;
        station.place->SetPosition({places[i][0], places[i][1], places[i][2]});
        set_power(i, first_power_dbm);

        const auto receive = [this, i](const Ptr<Socket>& socket) {
            Address from;
            while (const Ptr<Packet> packet = socket->RecvFrom(from)) {
                std::string payload(packet->GetSize(), '\0');
                packet->CopyData(reinterpret_cast<std::uint8_t*>(payload.data()), payload.size());
                on_datagram(i, parts_->owners.at(Inet6SocketAddress::ConvertFrom(from).GetIpv6()),
                            payload);
            }
        };
        station.socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), port));
        station.socket->BindToNetDevice(radios.Get(i));
        station.socket->SetRecvCallback(Callback<void, Ptr<Socket>>(receive));

        if (!rate_control.empty()) continue;
        const auto transmit = [this, i](const WifiConstPsduMap& frames, const WifiTxVector& how,
                                        double watts) {
            const Time length = WifiPhy::CalculateTxDuration(frames, how, WIFI_PHY_BAND_2_4GHZ);
            on_frame(parts_->frame_from(i, length, WToDbm(watts)));
        };
        station.phy->TraceConnectWithoutContext(
            "PhyTxPsduBegin", Callback<void, WifiConstPsduMap, WifiTxVector, double>(transmit));
    }
}

Network::~Network() {
    Simulator::Destroy();
}

SimTime Network::now() const {
    return SimTime(Simulator::Now().GetNanoSeconds());
}

void Network::call_after(SimTime delay, const std::function<void()>& action) {
    Simulator::Schedule(NanoSeconds(delay.count()), action);
}

void Network::run_for(SimTime duration) {
    Simulator::Stop(NanoSeconds(duration.count()));
    Simulator::Run();
}

void Network::set_power(std::size_t node, int dbm) {
    parts_->stations[node].phy->SetTxPowerStart(dbm);
    parts_->stations[node].phy->SetTxPowerEnd(dbm);
}

void Network::send(std::size_t from, std::optional<std::size_t> to, const std::string& payload) {
    const Ipv6Address address =
        to ? parts_->stations[*to].address : Ipv6Address::GetAllNodesMulticast();
    parts_->stations[from].socket->SendTo(reinterpret_cast<const std::uint8_t*>(payload.data()),
                                          payload.size(), 0, Inet6SocketAddress(address, port));
}

}  // namespace mlstc::on_ns3
