// What one run of the judge simulates.
#pragma once

#include <string>
#include <vector>

namespace judge {

/// One node's position in metres, and its transmit power.
struct Site {
    double x = 0, y = 0, z = 0;
    double power_dbm = 0;
};

/// The command line in air_judge.cpp describes each setting.
struct Scenario {
    std::vector<Site> sites;

    std::string routing = "airtime";
    std::string rate_control = "ideal";
    bool aggregation = false;
    std::string standard = "n";
    int width_mhz = 20;
    int streams = 1;

    double reference_loss_db = 40;
    double path_loss_exponent = 3;
    double nakagami_m = 10;

    double offered_mbps = 1;
    int gateway = -1;
    double warm_up_seconds = 12;
    double measured_seconds = 3;
};

/// The UDP payload of every packet.
constexpr int payload_bytes = 1200;

}  // namespace judge
