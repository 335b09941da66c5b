#include "radio/air/settings.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::radio {
namespace {

/// A modulation and code rate, which needs the same signal in every standard that has it.
struct Scheme {
    double bits;        ///< Of data, on one subcarrier in one symbol.
    double signal_dbm;  ///< At 20 MHz. docs/airtime.md gives the sources.
};

constexpr std::array<Scheme, 13> schemes{{{0.5, -88},
                                          {0.75, -87.5},
                                          {1, -87},
                                          {1.5, -85},
                                          {2, -82},
                                          {3, -79},
                                          {4, -75},
                                          {4.5, -73.5},
                                          {5, -72},
                                          {6, -68},
                                          {20.0 / 3, -67},
                                          {7.5, -59},
                                          {25.0 / 3, -55}}};

/// For one spatial stream, with a guard interval of 0.8 microseconds.
struct Preset {
    std::string_view name;
    Phy phy;
    int subcarriers;
    int preamble_us;
    unsigned schemes;  ///< One bit for each that it has, with the slowest on the right.
};

constexpr int legacy_preamble_us = 20;
constexpr int ht_preamble_us = 36;
constexpr int vht_preamble_us = 40;
constexpr int he_preamble_us = 44;

constexpr std::array<Preset, 12> presets{{
    {"802.11g", {Standard::legacy}, 48, legacy_preamble_us, 0b0000011111111},
    {"802.11a", {Standard::legacy}, 48, legacy_preamble_us, 0b0000011111111},
    {"802.11n-20", {Standard::n, 20}, 52, ht_preamble_us, 0b0000111111101},
    {"802.11n-40", {Standard::n, 40}, 108, ht_preamble_us, 0b0000111111101},
    {"802.11ac-20", {Standard::ac, 20}, 52, vht_preamble_us, 0b0001111111101},
    {"802.11ac-40", {Standard::ac, 40}, 108, vht_preamble_us, 0b0011111111101},
    {"802.11ac-80", {Standard::ac, 80}, 234, vht_preamble_us, 0b0011111111101},
    {"802.11ac-160", {Standard::ac, 160}, 468, vht_preamble_us, 0b0011111111101},
    {"802.11ax-20", {Standard::ax, 20}, 234, he_preamble_us, 0b1111111111101},
    {"802.11ax-40", {Standard::ax, 40}, 468, he_preamble_us, 0b1111111111101},
    {"802.11ax-80", {Standard::ax, 80}, 980, he_preamble_us, 0b1111111111101},
    {"802.11ax-160", {Standard::ax, 160}, 1960, he_preamble_us, 0b1111111111101},
}};

constexpr double fastest_legacy_mbps = 54;
/// One block acknowledgement of 802.11n and 802.11ac covers this many packets.
constexpr int usual_aggregation = 64;

RateTable table_of(const Preset& preset, int streams) {
    RateTable table{std::string(preset.name), {}, preset.preamble_us, preset.phy};
    table.phy->streams = streams;
    // The preamble has a training field for each stream, or one more to make an even number.
    const int training_fields = streams == 1 ? 1 : streams + streams % 2;
    table.preamble_us += (training_fields - 1) * (preset.phy.standard == Standard::ax ? 8 : 4);
    for (unsigned i = 0; i < schemes.size(); ++i) {
        if ((preset.schemes >> i & 1U) == 0) continue;
        table.rates.push_back({streams * schemes[i].bits * preset.subcarriers / table.symbol_us(),
                               schemes[i].signal_dbm + extra_noise_db(preset.phy.width_mhz)});
    }
    return table;
}

}  // namespace

double RateTable::symbol_us() const {
    return phy && phy->standard == Standard::ax ? 13.6 : 4;
}

double RateTable::mbps_at(double signal_dbm) const {
    double fastest = rates[0].mbps;
    for (const Rate& rate : rates) {
        if (rate.signal_dbm <= signal_dbm) fastest = rate.mbps;
    }
    return fastest;
}

std::string preset_names() {
    std::string list;
    for (const Preset& preset : presets) list.append(list.empty() ? "" : ", ").append(preset.name);
    return list;
}

RateTable preset_named(std::string_view name) {
    const auto* preset = std::ranges::find(presets, name, &Preset::name);
    if (preset == presets.end()) {
        throw Error("{} is not a preset; choose from {}, or give --rate-table", quote(name),
                    preset_names());
    }
    return table_of(*preset, 1);
}

RateTable preset_of(const Phy& phy) {
    const auto [standard, width_mhz, streams] = phy.allowed();
    return table_of(*std::ranges::find(presets, Phy{standard, width_mhz}, &Preset::phy), streams);
}

int AirSettings::packets_per_frame() const {
    return aggregation.value_or(table.preamble_us == legacy_preamble_us ? 1 : usual_aggregation);
}

std::string describe(const AirSettings& settings) {
    const int streams = settings.table.phy.value_or(Phy{}).streams;
    const int packets = settings.packets_per_frame();
    return fmt::format(
        "routing by {}; rates {}{}; packets of {} bytes; {}", name_of(settings.routing),
        printable(settings.table.name), streams > 1 ? fmt::format(" with {} streams", streams) : "",
        settings.packet_bytes,
        packets > 1 ? fmt::format("up to {} packets in a frame", packets) : "no aggregation");
}

RateTable card_table(std::string name, std::vector<Rate> rates) {
    const bool legacy = rates.back().mbps <= fastest_legacy_mbps;
    return {std::move(name), std::move(rates), legacy ? legacy_preamble_us : ht_preamble_us};
}

}  // namespace mlstc::radio
