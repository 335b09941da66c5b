#include "platform/nl80211.hpp"

#include <linux/nl80211.h>
#include <netlink/genl/genl.h>

#include <cerrno>

namespace mlstc::platform {

using radio::Dbm;

namespace {

/// nl80211 gives power in hundredths of a dBm.
std::optional<Dbm> power_in(const Attributes& attributes, int type) {
    const auto mbm = attributes.get<std::int32_t>(type);
    return mbm ? std::optional(Dbm{*mbm / 100}) : std::nullopt;
}

/// The attributes of a station's counters, in one direction.
struct CounterTypes {
    int bytes_64;
    int bytes_32;
    int packets;
    int duration;
    int rate;
};

protocol::RadioCounters::Direction counters_in(const Attributes& info, const CounterTypes& types) {
    const auto bytes = info.get<std::uint32_t>(types.bytes_32).value_or(0);
    // In units of 100 kb/s.
    const auto rate = info.nested(types.rate).get<std::uint32_t>(NL80211_RATE_INFO_BITRATE32);
    return {.bytes = info.get<std::uint64_t>(types.bytes_64).value_or(bytes),
            .packets = info.get<std::uint32_t>(types.packets).value_or(0),
            .airtime_us = info.get<std::uint64_t>(types.duration).value_or(0),
            .rate_mbps = rate.value_or(0) / 10.0};
}

Nl80211::Device::Mode mode_of(std::optional<std::uint32_t> type) {
    using Mode = Nl80211::Device::Mode;
    switch (type.value_or(NL80211_IFTYPE_UNSPECIFIED)) {
        case NL80211_IFTYPE_MESH_POINT:
            return Mode::mesh;
        case NL80211_IFTYPE_ADHOC:
            return Mode::ibss;
        case NL80211_IFTYPE_AP:
        case NL80211_IFTYPE_P2P_GO:
            return Mode::access_point;
        case NL80211_IFTYPE_STATION:
        case NL80211_IFTYPE_P2P_CLIENT:
            return Mode::station;
        case NL80211_IFTYPE_AP_VLAN:
        case NL80211_IFTYPE_WDS:
            return Mode::wds;
        case NL80211_IFTYPE_MONITOR:
            return Mode::monitor;
        default:
            return Mode::other;
    }
}

std::optional<int> width_of(std::optional<std::uint32_t> width) {
    constexpr std::uint32_t width_320 = 13;  // Older headers lack its name.
    if (!width) return std::nullopt;
    switch (*width) {
        case NL80211_CHAN_WIDTH_20:
            return 20;
        case NL80211_CHAN_WIDTH_40:
            return 40;
        case NL80211_CHAN_WIDTH_80:
            return 80;
        case NL80211_CHAN_WIDTH_80P80:
        case NL80211_CHAN_WIDTH_160:
        case width_320:
            return 160;
        default:
            return 0;
    }
}

/// The set starts with a byte of rates for each of four streams.
int ht_streams_in(const Attributes& attributes, int type) {
    const auto rates = attributes.get<std::array<std::uint8_t, 4>>(type);
    return rates ? 4 - static_cast<int>(std::ranges::count(*rates, 0)) : 0;
}

/// The sets of 802.11ac and ax start with two bits for each of eight streams, where 3 means none.
int mapped_streams_in(const Attributes& attributes, int type) {
    const auto map = attributes.get<std::array<std::uint8_t, 2>>(type);
    int streams = 0;
    for (unsigned i = 0; map && i < 8; ++i)
        streams += ((*map)[i / 4] >> 2 * (i % 4) & 3U) != 3 ? 1 : 0;
    return streams;
}

auto naming(unsigned index) {
    return [index](nl_msg* message) { nla_put_u32(message, NL80211_ATTR_IFINDEX, index); };
}

auto naming(unsigned index, protocol::Station station) {
    return [index, address = bytes_of(station)](nl_msg* message) {
        naming(index)(message);
        nla_put(message, NL80211_ATTR_MAC, sizeof address, address.data());
    };
}

}  // namespace

Nl80211::Nl80211() : netlink_(NL80211_GENL_NAME) {}

Nl80211::Device Nl80211::read_device(const Attributes& answer) {
    return {answer.text(NL80211_ATTR_IFNAME),
            answer.get<std::uint32_t>(NL80211_ATTR_IFINDEX).value_or(0),
            answer.get<std::uint32_t>(NL80211_ATTR_WIPHY).value_or(0),
            answer.station(NL80211_ATTR_MAC),
            mode_of(answer.get<std::uint32_t>(NL80211_ATTR_IFTYPE)),
            answer.get<std::uint32_t>(NL80211_ATTR_WIPHY_FREQ),
            power_in(answer, NL80211_ATTR_WIPHY_TX_POWER_LEVEL),
            width_of(answer.get<std::uint32_t>(NL80211_ATTR_CHANNEL_WIDTH))};
}

std::optional<Nl80211::Device> Nl80211::device(unsigned index) {
    std::optional<Device> found;
    netlink_.request(NL80211_CMD_GET_INTERFACE, 0, naming(index),
                     [&](const Attributes& answer) { found = read_device(answer); });
    return found;
}

std::vector<Nl80211::Device> Nl80211::devices(std::uint32_t wiphy) {
    std::vector<Device> all;
    netlink_.request(
        NL80211_CMD_GET_INTERFACE, NLM_F_DUMP,
        [&](nl_msg* message) { nla_put_u32(message, NL80211_ATTR_WIPHY, wiphy); },
        [&](const Attributes& answer) { all.push_back(read_device(answer)); });
    return all;
}

Nl80211::Band Nl80211::band(const Device& device) {
    Band found;
    const auto on_channel = [&](const Attributes& channel) {
        if (channel.get<std::uint32_t>(NL80211_FREQUENCY_ATTR_FREQ) == device.frequency) {
            found.channel_limit = power_in(channel, NL80211_FREQUENCY_ATTR_MAX_TX_POWER);
        }
    };
    // A radio has 802.11ax for some types of interface only, and never for IBSS.
    const auto on_types = [&](const Attributes& some) {
        if (device.mode == Device::Mode::mesh &&
            some.nested(NL80211_BAND_IFTYPE_ATTR_IFTYPES).has(NL80211_IFTYPE_MESH_POINT))
            found.he_streams = mapped_streams_in(some, NL80211_BAND_IFTYPE_ATTR_HE_CAP_MCS_SET);
    };
    const double ghz = band_ghz(*device.frequency);
    const int number = ghz < 5   ? NL80211_BAND_2GHZ
                       : ghz < 6 ? NL80211_BAND_5GHZ
                                 : NL80211_BAND_6GHZ;
    netlink_.request(
        NL80211_CMD_GET_WIPHY, NLM_F_DUMP,
        [&](nl_msg* message) {
            nla_put_u32(message, NL80211_ATTR_WIPHY, device.wiphy);
            nla_put_flag(message, NL80211_ATTR_SPLIT_WIPHY_DUMP);
        },
        [&](const Attributes& answer) {
            // The dump comes in many parts, and most have little of any one band.
            const Attributes bands = answer.nested(NL80211_ATTR_WIPHY_BANDS);
            bands.for_each([&](const Attributes& any) {
                any.nested(NL80211_BAND_ATTR_FREQS).for_each(on_channel);
            });
            const Attributes own = bands.nested(number);
            found.ht_streams =
                std::max(found.ht_streams, ht_streams_in(own, NL80211_BAND_ATTR_HT_MCS_SET));
            found.vht_streams =
                std::max(found.vht_streams, mapped_streams_in(own, NL80211_BAND_ATTR_VHT_MCS_SET));
            own.nested(NL80211_BAND_ATTR_IFTYPE_DATA).for_each(on_types);
        });
    return found;
}

std::optional<Dbm> Nl80211::read_limit(const Attributes& domain, const Device& device) {
    if (domain.get<std::uint32_t>(NL80211_ATTR_WIPHY).value_or(device.wiphy) != device.wiphy)
        return std::nullopt;
    std::optional<Dbm> limit;
    const std::uint32_t khz = device.frequency.value_or(0) * 1000;
    domain.nested(NL80211_ATTR_REG_RULES).for_each([&](const Attributes& rule) {
        if (rule.get<std::uint32_t>(NL80211_ATTR_FREQ_RANGE_START) < khz &&
            rule.get<std::uint32_t>(NL80211_ATTR_FREQ_RANGE_END) > khz)
            limit = std::max(limit, power_in(rule, NL80211_ATTR_POWER_RULE_MAX_EIRP));
    });
    return limit;
}

std::optional<Dbm> Nl80211::regulatory_limit(const Device& device) {
    std::optional<Dbm> limit;
    // A wiphy may have a domain of its own, and other stations the country's.
    netlink_.request(
        NL80211_CMD_GET_REG, NLM_F_DUMP, [](nl_msg*) {},
        [&](const Attributes& domain) { limit = std::max(limit, read_limit(domain, device)); });
    return limit;
}

Nl80211::MeshConfig Nl80211::mesh_config(const Device& device) {
    MeshConfig result;
    netlink_.request(
        NL80211_CMD_GET_MESH_CONFIG, 0, naming(device.index), [&](const Attributes& answer) {
            const Attributes config = answer.nested(NL80211_ATTR_MESH_CONFIG);
            result.forwards =
                config.get<std::uint8_t>(NL80211_MESHCONF_FORWARDING).value_or(1) != 0;
            result.kernel_peers =
                config.get<std::uint8_t>(NL80211_MESHCONF_AUTO_OPEN_PLINKS).value_or(0) != 0;
            result.rssi_threshold_dbm =
                config.get<std::int32_t>(NL80211_MESHCONF_RSSI_THRESHOLD).value_or(0);
        });
    return result;
}

std::vector<Nl80211::MeshPath> Nl80211::paths(const Device& device, std::uint8_t command) {
    std::vector<MeshPath> all;
    netlink_.request(command, NLM_F_DUMP, naming(device.index), [&](const Attributes& answer) {
        all.push_back(
            {answer.station(NL80211_ATTR_MAC), answer.station(NL80211_ATTR_MPATH_NEXT_HOP)});
    });
    return all;
}

std::vector<Nl80211::MeshPath> Nl80211::mesh_paths(const Device& device) {
    return paths(device, NL80211_CMD_GET_MPATH);
}

std::vector<protocol::Station> Nl80211::addresses_of(const Device& device,
                                                     std::vector<protocol::Station> stations) {
    if (stations.empty() || device.mode != Device::Mode::mesh) return stations;
    std::vector<protocol::Station> others;
    for (const auto& [address, proxy] : paths(device, NL80211_CMD_GET_MPP)) {
        if (std::ranges::count(stations, proxy) > 0) others.push_back(address);
    }
    std::ranges::sort(others);
    stations.insert(stations.end(), others.begin(), others.end());
    return stations;
}

void Nl80211::send_action(const Device& device, protocol::Station to,
                          std::span<const std::uint8_t> body) {
    std::vector<std::uint8_t> frame{0xd0, 0, 0, 0};  // An action frame, and its duration.
    for (const protocol::Station address : {to, device.address, device.address})
        std::ranges::copy(bytes_of(address), std::back_inserter(frame));
    frame.resize(frame.size() + 2);  // Its sequence number.
    std::ranges::copy(body, std::back_inserter(frame));
    netlink_.request(NL80211_CMD_FRAME, 0, [&](nl_msg* message) {
        naming(device.index)(message);
        nla_put(message, NL80211_ATTR_FRAME, static_cast<int>(frame.size()), frame.data());
    });
}

void Nl80211::send_path_error(const Device& device, protocol::Station destination) {
    // HWMP Mesh Path Selection; and a PERR element with its TTL, and one destination with no flags.
    // Linux takes no more than one.
    std::vector<std::uint8_t> body{13, 1, 132, 15, 31, 1, 0};
    std::ranges::copy(bytes_of(destination), std::back_inserter(body));
    // Its sequence number, as unknown; and the reason, "destination unreachable".
    body.insert(body.end(), {0, 0, 0, 0, 63, 0});
    send_action(device, 0xffffffffffff, body);
}

void Nl80211::send_close(const Device& device, protocol::Station station) {
    // Mesh Peering Close; and its element, with the reason "cancelled". Linux ends an established
    // peering whatever link id that gives.
    constexpr std::array<std::uint8_t, 10> body{15, 3, 117, 6, 0, 0, 0, 0, 52, 0};
    send_action(device, station, body);
}

void Nl80211::forget_station(const Device& device, protocol::Station station) {
    netlink_.request(NL80211_CMD_DEL_STATION, 0, naming(device.index, station));
}

Nl80211::StationInfo Nl80211::read_station(const Attributes& answer) {
    StationInfo station{answer.station(NL80211_ATTR_MAC)};
    const Attributes info = answer.nested(NL80211_ATTR_STA_INFO);
    // A signal of 0 means no sample, and the average is then only the driver's noise floor.
    const auto signal = info.get<std::int8_t>(
        info.has(NL80211_STA_INFO_SIGNAL) ? NL80211_STA_INFO_SIGNAL : NL80211_STA_INFO_SIGNAL_AVG);
    if (signal.value_or(0) != 0) station.signal_dbm = *signal;
    station.peered = info.get<std::uint8_t>(NL80211_STA_INFO_PLINK_STATE) == NL80211_PLINK_ESTAB;
    if (const auto inactive = info.get<std::uint32_t>(NL80211_STA_INFO_INACTIVE_TIME))
        station.inactive = std::chrono::milliseconds(*inactive);
    station.sent = counters_in(
        info, {NL80211_STA_INFO_TX_BYTES64, NL80211_STA_INFO_TX_BYTES, NL80211_STA_INFO_TX_PACKETS,
               NL80211_STA_INFO_TX_DURATION, NL80211_STA_INFO_TX_BITRATE});
    station.sent.retries = info.get<std::uint32_t>(NL80211_STA_INFO_TX_RETRIES).value_or(0);
    station.received = counters_in(
        info, {NL80211_STA_INFO_RX_BYTES64, NL80211_STA_INFO_RX_BYTES, NL80211_STA_INFO_RX_PACKETS,
               NL80211_STA_INFO_RX_DURATION, NL80211_STA_INFO_RX_BITRATE});
    return station;
}

std::vector<Nl80211::StationInfo> Nl80211::stations(const Device& device) {
    std::vector<StationInfo> all;
    netlink_.request(NL80211_CMD_GET_STATION, NLM_F_DUMP, naming(device.index),
                     [&](const Attributes& answer) { all.push_back(read_station(answer)); });
    return all;
}

std::optional<Nl80211::StationInfo> Nl80211::station(const Device& device,
                                                     protocol::Station address) {
    std::optional<StationInfo> found;
    netlink_.request(NL80211_CMD_GET_STATION, 0, naming(device.index, address),
                     [&](const Attributes& answer) { found = read_station(answer); });
    return found;
}

void Nl80211::survey(const Device& device, protocol::RadioCounters& counters) {
    netlink_.request(
        NL80211_CMD_GET_SURVEY, NLM_F_DUMP, naming(device.index), [&](const Attributes& answer) {
            const Attributes info = answer.nested(NL80211_ATTR_SURVEY_INFO);
            if (info.get<std::uint32_t>(NL80211_SURVEY_INFO_FREQUENCY) != device.frequency) return;
            counters.channel_ms = info.get<std::uint64_t>(NL80211_SURVEY_INFO_TIME).value_or(0);
            counters.busy_ms = info.get<std::uint64_t>(NL80211_SURVEY_INFO_TIME_BUSY).value_or(0);
        });
}

bool Nl80211::may_set(const Device& device) {
    return netlink_.request(NL80211_CMD_SET_WIPHY, 0, naming(device.index)) != EPERM;
}

int Nl80211::set_power(const Device& device, Scope scope, std::optional<Dbm> power) {
    return netlink_.request(NL80211_CMD_SET_WIPHY, 0, [&](nl_msg* message) {
        if (scope == Scope::wiphy) nla_put_u32(message, NL80211_ATTR_WIPHY, device.wiphy);
        if (scope == Scope::interface) naming(device.index)(message);
        nla_put_u32(message, NL80211_ATTR_WIPHY_TX_POWER_SETTING,
                    power ? NL80211_TX_POWER_FIXED : NL80211_TX_POWER_AUTOMATIC);
        if (power) nla_put_u32(message, NL80211_ATTR_WIPHY_TX_POWER_LEVEL, power->value * 100);
    });
}

}  // namespace mlstc::platform
