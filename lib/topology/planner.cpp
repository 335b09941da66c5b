#include "topology/planner.hpp"

#include <array>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::topology {
namespace {

/// In the order of the enumeration.
constexpr std::array<std::string_view, 4> names{"mst", "omst", "romst", "full-power"};

}  // namespace

std::string_view name_of(Algorithm algorithm) {
    return names.at(static_cast<std::size_t>(algorithm));
}

std::string algorithm_names() {
    std::string list;
    for (const auto name : names) list.append(list.empty() ? "" : ", ").append(name);
    return list;
}

Algorithm algorithm_named(std::string_view name) {
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (names[i] == name) return static_cast<Algorithm>(i);
    }
    throw Error("{} is not an algorithm; choose from {}", quote(name), algorithm_names());
}

Plan make_plan(const Network& network, const PlanOptions& options) {
    switch (options.algorithm) {
        case Algorithm::mst:
            return mst(network);
        case Algorithm::omst:
            return omst(network, options.max_degree);
        case Algorithm::romst:
            return romst(network, options.max_degree);
        case Algorithm::full_power:
            break;
    }
    if (network.size() > max_dense_nodes) {
        throw Error("{} takes at most {} nodes, not {}; use romst", name_of(options.algorithm),
                    max_dense_nodes, network.size());
    }
    return plan_for(network, full_levels(network));
}

}  // namespace mlstc::topology
