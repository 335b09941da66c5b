#include "routes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace judge {
namespace {

struct Rate {
    double needed_dbm;
    double mbps;
};

/// The mean signal at which ns-3's 802.11n holds each rate through the default fading.
constexpr Rate rates[] = {{-72, 65}, {-73.5, 58.5}, {-75, 52}, {-79, 39},
                          {-82, 26}, {-85, 19.5},   {-87, 13}, {-88, 6.5}};
/// What a frame costs at any rate: the wait for the channel, the preamble and the ACK.
constexpr double frame_overhead_us = 185;
/// Below this signal a routing protocol starts to lose hellos.
constexpr double lossless_dbm = -85;

double mean_signal_dbm(const Scenario& scenario, const Site& from, const Site& to) {
    const double dx = to.x - from.x, dy = to.y - from.y, dz = to.z - from.z;
    const double metres = std::max(std::sqrt(dx * dx + dy * dy + dz * dz), 1.0);
    return from.power_dbm - scenario.reference_loss_db -
           10 * scenario.path_loss_exponent * std::log10(metres);
}

/// The routing metric of a link, which its weaker direction decides.
double link_cost(const Scenario& scenario, const Site& a, const Site& b) {
    const double dbm = std::min(mean_signal_dbm(scenario, a, b), mean_signal_dbm(scenario, b, a));
    for (const Rate& rate : rates) {
        if (dbm < rate.needed_dbm) continue;
        const double airtime_us = frame_overhead_us + 8.0 * payload_bytes / rate.mbps;
        if (scenario.routing == "airtime") return airtime_us;
        // babeld and batman-adv IV count a hop as one, and more where its hellos are lost.
        // The airtime only breaks ties.
        return 1 + std::max(0.0, lossless_dbm - dbm) * 0.1 + airtime_us * 1e-6;
    }
    return std::numeric_limits<double>::infinity();
}

}  // namespace

std::vector<std::vector<std::size_t>> next_hops(const Scenario& scenario) {
    const std::size_t n = scenario.sites.size();
    std::vector cost(n, std::vector<double>(n));
    std::vector next(n, std::vector<std::size_t>(n));
    for (std::size_t a = 0; a < n; ++a) {
        for (std::size_t b = 0; b < n; ++b) {
            cost[a][b] = a == b ? 0 : link_cost(scenario, scenario.sites[a], scenario.sites[b]);
            next[a][b] = b;
        }
    }
    // Floyd and Warshall's shortest paths.
    for (std::size_t via = 0; via < n; ++via) {
        for (std::size_t a = 0; a < n; ++a) {
            for (std::size_t b = 0; b < n; ++b) {
                if (cost[a][via] + cost[via][b] >= cost[a][b] - 1e-9) continue;
                cost[a][b] = cost[a][via] + cost[via][b];
                next[a][b] = next[a][via];
            }
        }
    }
    return next;
}

}  // namespace judge
