// The experiments behind the protocol's stated times. Tests run a few seeds, the benchmark many.
// Each gives Duration::max() if the network never settles.
#pragma once

#include "sim/worlds.hpp"

namespace mlstc::test {

/// The four kinds of link, as scenario lines.
constexpr std::array link_kinds{"link one-hop\n", "link one-hop\npeering on\n", "link flooded\n",
                                "link flooded\npeering on\n"};

/// From the start of a node that only full power reaches, until it is in the plan.
Duration newcomer_time(const std::string& settings, std::uint64_t seed);
/// From the removal of a wall that parted two halves for up to five minutes, until they are one.
/// A second wall stays, so the way back is not the link that was lost.
Duration reunion_time(const std::string& settings, std::uint64_t seed);
/// The same for settled clusters that never met, and that one pair can join at full power.
Duration first_meeting_time(const std::string& settings, std::uint64_t seed);
/// From the leader's death until the rest have settled.
Duration succession_time(const std::string& settings, Index nodes, std::uint64_t seed);
/// An hour of 5 to 40 still nodes that measure their links, under 8 dB of shadowing and 2 dB of
/// noise, on a kind of link and with or without positions as the seed has it.
struct Shadowed {
    bool connected = false;  ///< At the end, as far as full power would be, and settled.
    std::uint64_t replans = 0;
    Duration time_split{};
};
Shadowed shadowed_hour(std::uint64_t seed);

struct DriverTrial {
    bool blamed = false;   ///< It is said to ignore requests.
    bool lowered = false;  ///< It is asked for less than its hardware's maximum.
};
/// What a radio is found to be after five minutes, under 2 dB of noise. Its real maximum is 0 to
/// 8 dB under the request, and it has one to three neighbours, 15 to 45 m apart.
DriverTrial driver_trial(std::uint64_t seed, bool obedient);

/// A fault that comes and goes.
struct Flap {
    std::string name;
    std::vector<Point> places;
    std::string on;
    std::string off;
};
std::vector<Flap> flaps(std::uint64_t seed);
/// Those of all parts of the cluster together, from the first fault on.
std::uint64_t plans_in_an_hour(const Flap& flap, const std::string& settings, Duration half_period,
                               std::uint64_t seed);

/// A cold start and then nothing, for this long.
sim::Outcome still_network(const std::string& settings, Shape shape, Index nodes, Duration length,
                           std::uint64_t seed);

}  // namespace mlstc::test
