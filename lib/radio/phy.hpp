// What a radio can do on its channel, and what a link between two radios has of that.
#pragma once

#include <algorithm>
#include <bit>
#include <optional>

namespace mlstc::radio {

/// Each includes those before it. Legacy is 802.11a or 802.11g.
enum class Standard { legacy, n, ac, ax };

constexpr int narrowest_mhz = 20;
constexpr int max_streams = 8;

struct Phy {
    Standard standard = Standard::n;
    int width_mhz = narrowest_mhz;  ///< 20, 40, 80 or 160.
    int streams = 1;

    bool operator==(const Phy&) const = default;
    /// The nearest that the standard allows.
    Phy allowed() const {
        if (standard == Standard::legacy) return {standard};
        const bool is_n = standard == Standard::n;
        const auto width =
            static_cast<unsigned>(std::clamp(width_mhz, narrowest_mhz, is_n ? 40 : 160));
        return {standard, narrowest_mhz * static_cast<int>(std::bit_floor(width / narrowest_mhz)),
                std::clamp(streams, 1, is_n ? 4 : max_streams)};
    }
};

/// Each doubling of the width lets in 3 dB more noise, and so needs that much more signal.
constexpr int extra_noise_db(int width_mhz) {
    return 3 * std::countr_zero(static_cast<unsigned>(width_mhz / narrowest_mhz));
}

/// A link has what both its ends have. An end that is not known is taken to be like the other.
inline std::optional<Phy> common_phy(const std::optional<Phy>& a, const std::optional<Phy>& b) {
    if (!a || !b) return a ? a : b;
    return Phy{std::min(a->standard, b->standard), std::min(a->width_mhz, b->width_mhz),
               std::min(a->streams, b->streams)};
}

/// What a node knows of its own radio, beyond its limits of power.
struct RadioTraits {
    std::optional<Phy> phy;
    /// A link under this signal is of no use to the node, although data would pass: 802.11s refuses
    /// the peering, or multicast does not arrive.
    std::optional<int> least_signal_dbm;
    /// What its band loses in the first metre, unless the operator has given that.
    std::optional<int> reference_loss_db;

    bool operator==(const RadioTraits&) const = default;
};

}  // namespace mlstc::radio
