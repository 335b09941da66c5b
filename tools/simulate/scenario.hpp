// A scenario: what happens to a simulated mesh, and when. docs/simulator.md gives the syntax.
#pragma once

#include <string>
#include <vector>

#include "protocol/config.hpp"

namespace mlstc::sim {

using protocol::Duration;
using topology::Index;
using topology::Point;

/// Stands for whichever node leads when the step is taken.
constexpr Index the_leader = topology::no_node - 1;
constexpr Index everyone = topology::no_node - 2;

struct Step {
    enum class Kind {
        loss,
        duplicate,
        reorder,
        crash,
        stop,
        start,
        restart,
        mute,
        unmute,
        one_way,
        two_way,
        wall,
        remove_wall,
        move,
        algorithm,
        driver,
        hardware_max,
        kill,
        cable,
        remove_cable,
        pause,
        resume,
        busy,
        cpu,
        planner,
        flow,
        end_flow,
        charge,
    };

    Duration at{};
    Kind kind = Kind::loss;
    Index node = 0;
    Index other = 0;
    std::string name;
    Point from{};
    Point to{};
    double amount = 0;  ///< A share, a wall's dB, a dBm, a speed in m/s, milliseconds, or Mb/s.
};

struct ChannelSettings {
    bool shared = true;  ///< Otherwise its capacity is unlimited, and no frame meets another.
    double multicast_mbps = 1;
    double unicast_mbps = 12;
    std::size_t queue_frames = 128;
};

struct Scenario {
    /// What the radios' drivers count.
    enum class Counters { all, bytes, none };

    Duration duration = std::chrono::minutes(10);
    ChannelSettings channel;
    double shadowing_db = 0;
    double drift = 0;
    bool peering = false;
    bool flooded = false;
    protocol::Forwarding forwarding = protocol::Forwarding::unknown;
    /// With a value, radios report their neighbours' signal, with this deviation in each reading.
    std::optional<double> noise_db;
    Duration signal_gap{};  ///< After their first readings, radios report no signal for this long.
    bool positions = true;
    /// Off, a radio stays at its planned power whatever goes wrong: to show what that costs.
    bool rollback = true;
    /// Off, floors and plans stay as high as any fault has made them: likewise.
    bool recovery = true;
    bool follows_traffic = true;
    Counters counters = Counters::all;
    std::vector<Step> steps;  ///< In order of time.
};

/// Such as 90s, 5m, 24h or 250ms. Throws an Error.
Duration parse_duration(std::string_view text);
/// `ids` are the layout's, by index. Throws an Error that names the line.
Scenario parse_scenario(std::string bytes, const std::vector<std::string>& ids);

}  // namespace mlstc::sim
