#include "drivers.hpp"

#include <ns3/node-container.h>
#include <ns3/simulator.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy-state-helper.h>
#include <ns3/wifi-phy.h>
#include <ns3/wifi-psdu.h>

#include <cmath>
#include <map>

namespace mlstc::on_ns3 {
namespace {

using namespace ns3;
using Owners = std::map<Mac48Address, std::size_t>;

constexpr std::int64_t beacon_interval_us = 1'024'000;
constexpr std::uint32_t beacon_bytes = 100;
/// Set aside for experiments, so no host takes the frame in.
constexpr std::uint16_t beacon_ethertype = 0x88b5;

void send_beacons(const Ptr<WifiNetDevice>& device) {
    device->Send(Create<Packet>(beacon_bytes), device->GetBroadcast(), beacon_ethertype);
    Simulator::Schedule(MicroSeconds(beacon_interval_us), &send_beacons, device);
}

double mbps_of(const WifiTxVector& how) {
    return static_cast<double>(how.GetMode().GetDataRate(how)) / 1e6;
}

void count_sent(Drivers::Radio& radio, WifiPhy& phy, const Owners& owners) {
    const auto count = [&radio, owners, band = phy.GetPhyBand()](
                           const WifiConstPsduMap& frames, const WifiTxVector& how, double watts) {
        const Time length = WifiPhy::CalculateTxDuration(frames, how, band);
        radio.radiated_joules += length.GetSeconds() * watts;
        const WifiPsdu& frame = *frames.begin()->second;
        const WifiMacHeader& header = frame.GetHeader(0);
        if (!header.IsData() || header.GetAddr1().IsGroup()) return;
        auto& sent = radio.stations[owners.at(header.GetAddr1())].link.sent;
        sent.airtime_us += length.GetMicroSeconds();
        sent.rate_mbps = mbps_of(how);
        ++(header.IsRetry() ? sent.retries : sent.packets);
        if (!header.IsRetry()) sent.bytes += frame.GetSize();
    };
    phy.TraceConnectWithoutContext("PhyTxPsduBegin",
                                   Callback<void, WifiConstPsduMap, WifiTxVector, double>(count));
}

void count_received(Drivers::Radio& radio, WifiPhy& phy, const Owners& owners, Mac48Address own) {
    const auto count = [&radio, owners, own, band = phy.GetPhyBand()](
                           const Ptr<const Packet>& frame, std::uint16_t, const WifiTxVector& how,
                           MpduInfo, SignalNoiseDbm strength, std::uint16_t) {
        WifiMacHeader header;
        frame->PeekHeader(header);
        if (!header.IsData() || (header.GetAddr1() != own && !header.GetAddr1().IsGroup())) return;
        Drivers::Station& station = radio.stations[owners.at(header.GetAddr2())];
        station.heard_at = SimTime(Simulator::Now().GetNanoSeconds());
        station.link.signal_dbm = static_cast<int>(std::lround(strength.signal));
        auto& received = station.link.received;
        received.bytes += frame->GetSize();
        ++received.packets;
        received.airtime_us +=
            WifiPhy::CalculateTxDuration(frame->GetSize(), how, band).GetMicroSeconds();
        if (header.GetAddr1() == own) received.rate_mbps = mbps_of(how);
    };
    phy.TraceConnectWithoutContext(
        "MonitorSnifferRx", Callback<void, Ptr<const Packet>, std::uint16_t, WifiTxVector, MpduInfo,
                                     SignalNoiseDbm, std::uint16_t>(count));
}

void count_busy_time(Drivers::Radio& radio, const WifiPhy& phy) {
    const auto count = [&radio](const Time&, const Time& length, WifiPhyState state) {
        if (state != WifiPhyState::IDLE) radio.busy += SimTime(length.GetNanoSeconds());
    };
    phy.GetState()->TraceConnectWithoutContext("State",
                                               Callback<void, Time, Time, WifiPhyState>(count));
}

}  // namespace

Drivers::Drivers() {
    const NodeContainer nodes = NodeContainer::GetGlobal();
    std::vector<Ptr<WifiNetDevice>> devices;
    Owners owners;
    Radio blank;
    for (std::uint32_t i = 0; i < nodes.GetN(); ++i) {
        devices.push_back(DynamicCast<WifiNetDevice>(nodes.Get(i)->GetDevice(0)));
        owners[Mac48Address::ConvertFrom(devices[i]->GetAddress())] = i;
        blank.stations.emplace_back().link.station = i + 1;
    }
    radios_.assign(nodes.GetN(), blank);
    for (const auto& [address, i] : owners) {
        WifiPhy& phy = *devices[i]->GetPhy();
        count_sent(radios_[i], phy, owners);
        count_received(radios_[i], phy, owners, address);
        count_busy_time(radios_[i], phy);
        const auto turn = static_cast<std::int64_t>(beacon_interval_us * (i + 1) / nodes.GetN());
        Simulator::Schedule(MicroSeconds(turn), &send_beacons, devices[i]);
    }
}

}  // namespace mlstc::on_ns3
