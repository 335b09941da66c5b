#pragma once

#include <cmath>

#include "protocol/types.hpp"

namespace mlstc::protocol {

constexpr std::uint32_t load_part = 3;
/// A load report lists a node's busiest links, up to this many.
constexpr std::size_t max_reported_links = 16;

/// The wire gives each share of the channel so.
inline std::uint32_t to_thousandths(double share) {
    return static_cast<std::uint32_t>(std::lround(1000 * std::clamp(share, 0.0, 1.0)));
}
inline double from_thousandths(std::uint32_t count) {
    return std::min(count / 1000.0, 1.0);
}

/// The part of a record that gives a node's lasting traffic, and its battery's charge.
/// proto/wire.proto explains each field. A node that is idle and has no reading publishes none.
struct LoadReport {
    struct Link {
        Handle node = 0;
        std::uint32_t sent_kbps = 0;
        std::uint32_t received_kbps = 0;
    };

    std::vector<Link> links;
    std::uint32_t other_kbps = 0;
    Dbm power;
    double utilisation = 0;
    std::optional<int> charge_percent;

    bool idle() const { return links.empty() && other_kbps == 0; }
    /// All zero if it is not listed.
    Link link_to(Handle node) const;
    double sent_mbps() const;
};

std::string encode(const LoadReport& report);
/// One that is not valid is empty.
LoadReport decode_load_report(const std::string& body);

}  // namespace mlstc::protocol
