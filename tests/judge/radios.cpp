#include "radios.hpp"

#include <ns3/boolean.h>
#include <ns3/double.h>
#include <ns3/ht-frame-exchange-manager.h>
#include <ns3/mesh-helper.h>
#include <ns3/mgt-headers.h>
#include <ns3/qos-txop.h>
#include <ns3/recipient-block-ack-agreement.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy.h>
#include <ns3/wifi-psdu.h>
#include <ns3/yans-wifi-helper.h>

namespace judge {
namespace {

using namespace ns3;

/// ns-3's default, -82 dBm, would hide the weak links that real cards still use.
constexpr double weakest_preamble_dbm = -92;
/// The most that 802.11n and 802.11ac allow. A transmission is also limited to 64 frames and
/// to 5.484 ms.
constexpr std::uint32_t longest_ht_ampdu_bytes = 65535;
constexpr std::uint32_t longest_vht_ampdu_bytes = 1048575;
constexpr std::uint16_t block_ack_window_frames = 64;
constexpr std::uint8_t best_effort_tid = 0;

YansWifiPhyHelper phy_on_new_channel(const Scenario& scenario) {
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::LogDistancePropagationLossModel", "ReferenceLoss",
                               DoubleValue(scenario.reference_loss_db), "Exponent",
                               DoubleValue(scenario.path_loss_exponent));
    if (scenario.nakagami_m > 0) {
        const DoubleValue m(scenario.nakagami_m);
        channel.AddPropagationLoss("ns3::NakagamiPropagationLossModel", "m0", m, "m1", m, "m2", m);
    }
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                  DoubleValue(weakest_preamble_dbm));
    phy.Set("CcaSensitivity", DoubleValue(weakest_preamble_dbm));
    return phy;
}

/// ns-3's own 802.11s, which has only the 802.11a rates.
NetDeviceContainer install_mesh_points(const Scenario& scenario, const NodeContainer& nodes) {
    const YansWifiPhyHelper phy = phy_on_new_channel(scenario);
    MeshHelper mesh = MeshHelper::Default();
    mesh.SetStackInstaller("ns3::Dot11sStack");
    mesh.SetMacType("RandomStart", TimeValue(Seconds(0.5)));
    mesh.SetRemoteStationManager(scenario.rate_control == "ideal" ? "ns3::IdealWifiManager"
                                                                  : "ns3::MinstrelWifiManager");
    return mesh.Install(phy, nodes);
}

/// In ad hoc mode. By default it is 802.11n with one spatial stream on 20 MHz: 6.5 to 65 Mb/s.
NetDeviceContainer install_ad_hoc(const Scenario& scenario, const NodeContainer& nodes) {
    YansWifiPhyHelper phy = phy_on_new_channel(scenario);
    // Channel 0 is the band's first of that width.
    phy.Set("ChannelSettings",
            StringValue("{0, " + std::to_string(scenario.width_mhz) + ", BAND_5GHZ, 0}"));
    for (const char* count :
         {"Antennas", "MaxSupportedTxSpatialStreams", "MaxSupportedRxSpatialStreams"})
        phy.Set(count, UintegerValue(scenario.streams));
    WifiHelper wifi;
    wifi.SetStandard(scenario.standard == "n"    ? WIFI_STANDARD_80211n
                     : scenario.standard == "ac" ? WIFI_STANDARD_80211ac
                                                 : WIFI_STANDARD_80211ax);
    wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
    wifi.SetRemoteStationManager(scenario.rate_control == "ideal" ? "ns3::IdealWifiManager"
                                                                  : "ns3::MinstrelHtWifiManager");
    const std::uint32_t longest_ampdu_bytes =
        scenario.standard == "n" ? longest_ht_ampdu_bytes : longest_vht_ampdu_bytes;
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(true), "BE_MaxAmpduSize",
                UintegerValue(scenario.aggregation ? longest_ampdu_bytes : 0));
    return wifi.Install(phy, mac, nodes);
}

Ptr<WifiNetDevice> radio_of(const Node& node) {
    for (std::uint32_t i = 0; i < node.GetNDevices(); ++i) {
        if (const auto radio = DynamicCast<WifiNetDevice>(node.GetDevice(i))) return radio;
    }
    NS_FATAL_ERROR("node " << node.GetId() << " has no radio");
}

/// Reaches a recipient's tables of block ack agreements, which ns-3 shows only to subclasses.
struct RecipientAgreements : HtFrameExchangeManager {
    static void confirm_pending(HtFrameExchangeManager& recipient) {
        (recipient.*&RecipientAgreements::m_agreements)
            .merge(recipient.*&RecipientAgreements::m_pendingAgreements);
    }
};

/// Leaves both ends as a successful ADDBA handshake would, with no frame sent.
void agree_on_block_ack(const WifiMac& originator, const WifiMac& recipient) {
    constexpr std::uint16_t first_sequence_number = 0, no_timeout = 0;
    MgtAddBaRequestHeader request;
    request.SetImmediateBlockAck();
    request.SetTid(best_effort_tid);
    request.SetTimeout(no_timeout);
    request.SetStartingSequence(first_sequence_number);
    MgtAddBaResponseHeader response;
    response.SetImmediateBlockAck();
    response.SetTid(best_effort_tid);
    response.SetTimeout(no_timeout);
    response.SetBufferSize(block_ack_window_frames);

    const auto sending = originator.GetQosTxop(best_effort_tid)->GetBaManager();
    sending->CreateAgreement(&request, recipient.GetAddress());
    sending->UpdateAgreement(&response, recipient.GetAddress(), first_sequence_number);
    // Only a peer that is known to have 802.11n gets the kind of block ack that ns-3 implements.
    recipient.GetWifiRemoteStationManager()->AddStationHtCapabilities(
        originator.GetAddress(), originator.GetHtCapabilities(SINGLE_LINK_OP_ID));
    const auto receiving = DynamicCast<HtFrameExchangeManager>(recipient.GetFrameExchangeManager());
    receiving->CreateBlockAckAgreement(&response, originator.GetAddress(), first_sequence_number);
    RecipientAgreements::confirm_pending(*receiving);
}

/// Real cards aggregate frames as A-MPDUs, which need a block ack agreement for each link. They are
/// all made in advance, because ns-3 3.37's handshake stalls links when the channel is busy.
///
/// There the originator waits 1 ms for the ADDBA response, and then goes on sending single frames.
/// The recipient starts its reorder buffer later, but at the sequence number in the request. So it
/// waits for frames that it has passed on already, and holds back up to 64 newer ones. A longer
/// wait cures that, but not a second fault: the recipient has no agreement until its response is
/// acknowledged, while the originator may be sending A-MPDUs already.
void agree_on_block_ack(const NodeContainer& nodes) {
    for (std::uint32_t a = 0; a < nodes.GetN(); ++a) {
        for (std::uint32_t b = 0; b < nodes.GetN(); ++b) {
            if (a == b) continue;
            agree_on_block_ack(*radio_of(*nodes.Get(a))->GetMac(),
                               *radio_of(*nodes.Get(b))->GetMac());
        }
    }
}

}  // namespace

NetDeviceContainer install_radios(const Scenario& scenario, const NodeContainer& nodes) {
    NetDeviceContainer devices = scenario.routing == "hwmp" ? install_mesh_points(scenario, nodes)
                                                            : install_ad_hoc(scenario, nodes);
    for (std::uint32_t i = 0; i < nodes.GetN(); ++i) {
        const Ptr<WifiPhy> phy = radio_of(*nodes.Get(i))->GetPhy();
        phy->SetTxPowerStart(scenario.sites[i].power_dbm);
        phy->SetTxPowerEnd(scenario.sites[i].power_dbm);
    }
    if (scenario.aggregation) agree_on_block_ack(nodes);
    return devices;
}

void meter_radio(const Scenario& scenario, const Node& node, Transmitted& total) {
    const Ptr<WifiPhy> phy = radio_of(node)->GetPhy();
    const Time start = Seconds(scenario.warm_up_seconds);
    const Time end = Seconds(scenario.warm_up_seconds + scenario.measured_seconds);
    const auto count = [&total, start, end, band = phy->GetPhyBand()](
                           const WifiConstPsduMap& frames, const WifiTxVector& how, double watts) {
        if (Simulator::Now() < start || Simulator::Now() >= end) return;
        const double seconds = WifiPhy::CalculateTxDuration(frames, how, band).GetSeconds();
        total.seconds += seconds;
        total.joules += seconds * watts;
    };
    phy->TraceConnectWithoutContext("PhyTxPsduBegin",
                                    Callback<void, WifiConstPsduMap, WifiTxVector, double>(count));
}

}  // namespace judge
