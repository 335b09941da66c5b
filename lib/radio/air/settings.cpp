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

constexpr std::array<Scheme, 11> schemes{{{0.5, -88},
                                          {0.75, -87.5},
                                          {1, -87},
                                          {1.5, -85},
                                          {2, -82},
                                          {3, -79},
                                          {4, -75},
                                          {4.5, -73.5},
                                          {5, -72},
                                          {6, -67},
                                          {20.0 / 3, -65}}};

/// For one spatial stream, with the long guard interval.
struct Preset {
    std::string_view name;
    int subcarriers;
    int extra_noise_db;  ///< 3 for each doubling of the width.
    int preamble_us;
    unsigned schemes;  ///< One bit for each that it has, with the slowest on the right.
};

constexpr int legacy_preamble_us = 20;
constexpr int ht_preamble_us = 36;
constexpr int vht_preamble_us = 40;

constexpr std::array<Preset, 8> presets{{
    {"802.11g", 48, 0, legacy_preamble_us, 0b00011111111},
    {"802.11a", 48, 0, legacy_preamble_us, 0b00011111111},
    {"802.11n-20", 52, 0, ht_preamble_us, 0b00111111101},
    {"802.11n-40", 108, 3, ht_preamble_us, 0b00111111101},
    {"802.11ac-20", 52, 0, vht_preamble_us, 0b01111111101},
    {"802.11ac-40", 108, 3, vht_preamble_us, 0b11111111101},
    {"802.11ac-80", 234, 6, vht_preamble_us, 0b11111111101},
    {"802.11ac-160", 468, 9, vht_preamble_us, 0b11111111101},
}};

constexpr double symbol_us = 4;
constexpr double fastest_legacy_mbps = 54;

}  // namespace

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
    RateTable table{std::string(name), {}, preset->preamble_us, true};
    for (unsigned i = 0; i < schemes.size(); ++i) {
        if ((preset->schemes >> i & 1U) == 0) continue;
        table.rates.push_back({schemes[i].bits * preset->subcarriers / symbol_us,
                               schemes[i].signal_dbm + preset->extra_noise_db});
    }
    return table;
}

std::string describe(const AirSettings& settings) {
    return fmt::format(
        "routing by {}; rates {}; packets of {} bytes; {}", name_of(settings.routing),
        printable(settings.table.name), settings.packet_bytes,
        settings.aggregation > 1 ? fmt::format("up to {} packets in a frame", settings.aggregation)
                                 : "no aggregation");
}

RateTable card_table(std::string name, std::vector<Rate> rates) {
    const bool legacy = rates.back().mbps <= fastest_legacy_mbps;
    return {std::move(name), std::move(rates), legacy ? legacy_preamble_us : ht_preamble_us};
}

}  // namespace mlstc::radio
