#include "radio/energy.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "radio/model.hpp"
#include "topology/load/load.hpp"

namespace mlstc::radio {
namespace {

/// Whole devices at 24 Mb/s, from Serrano, Garcia-Saavedra et al. (2014).
struct Board {
    std::string_view name;
    double watts_at_6_dbm;  ///< Above idle, while sending.
    double watts_at_15_dbm;
    double millijoules_a_frame;
};

constexpr std::array<Board, 3> boards{
    {{"pi", 0.57, 0.75, 0.126}, {"wrt54g", 0.75, 1.04, 0.46}, {"soekris", 0.81, 1.17, 0.93}}};

/// 1,500 bytes at 24 Mb/s.
constexpr double frame_milliseconds = 0.5;

/// A saving that rounds to 0.0%.
constexpr double negligible = 0.0005;

std::string change(double saving) {
    if (std::abs(saving) < negligible) return "the same as";
    if (saving <= -1) return fmt::format("{:.1f} times as much as", 1 - saving);
    return fmt::format("{:.1f}% {} than", std::abs(100 * saving), saving > 0 ? "less" : "more");
}

}  // namespace

double gamma_of(std::string_view device) {
    const auto* board = std::ranges::find(boards, device, &Board::name);
    if (board == boards.end()) throw Error("{} is not {}", quote(device), device_names);
    // A straight line through the two measurements, in mJ a frame against mW.
    const double slope = (board->watts_at_15_dbm - board->watts_at_6_dbm) * frame_milliseconds /
                         (milliwatts({15}) - milliwatts({6}));
    const double at_6_dbm = board->watts_at_6_dbm * frame_milliseconds + board->millijoules_a_frame;
    return at_6_dbm / slope - milliwatts({6});
}

std::string Objective::device_name() const {
    return gamma ? fmt::format("gamma {:g}", *gamma) : device.empty() ? "pi" : device;
}

void Objective::apply(topology::Network& network, std::vector<topology::Role> roles) const {
    for (auto& role : roles) role.gateway = role.gateway && traffic != Traffic::pairs;
    network.set_objective(counts_device() ? device_gamma() : 0, roles);
}

Savings::Savings(const topology::Network& network, const topology::Levels& levels,
                 double device_gamma) {
    const auto weigh = [&](const topology::Levels& at, double Comparison::*figure) {
        load = worst_load(network, induced_graph(network, at, topology::Grade::working));
        for (topology::Index u = 0; u < network.size(); ++u) {
            const double weight = network.node(u).weight;
            radiated.*figure = std::max(radiated.*figure, load[u] * at[u] * weight);
            device.*figure = std::max(device.*figure, load[u] * (device_gamma + at[u]) * weight);
        }
    };
    weigh(full_levels(network), &Comparison::full_power);
    weigh(levels, &Comparison::plan);
}

std::string Savings::describe() const {
    return radio::describe_savings(radiated.saving(), device.saving());
}

std::string describe_savings(double radiated_saving, double device_saving) {
    std::string text = fmt::format(
        "By the paper's measure, the hottest node radiates {} at full power.\n"
        "Battery: sending costs the hottest node {} at full power.\n",
        change(radiated_saving), change(device_saving));
    if (device_saving >= negligible)
        return text + "Its idle draw, most of the total, is unchanged.\n";
    return text + (radiated_saving > 0
                       ? "Lowering power does not pay in battery life here, only in interference.\n"
                       : "Lowering power does not pay here.\n");
}

}  // namespace mlstc::radio
