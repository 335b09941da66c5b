#pragma once

#include <string>
#include <string_view>

#include "topology/plan.hpp"
#include "topology/romst.hpp"

namespace mlstc::topology {

enum class Algorithm { mst, omst, romst, full_power };

std::string_view name_of(Algorithm algorithm);
/// Throws an Error that lists the names.
Algorithm algorithm_named(std::string_view name);
std::string algorithm_names();

struct PlanOptions {
    Algorithm algorithm = Algorithm::romst;
    Index max_degree = any_degree;

    bool operator==(const PlanOptions&) const = default;
};

/// Above this, whatever looks at every pair of nodes is left out or refused.
constexpr Index max_dense_nodes = 2000;

/// Plans each piece of the network on its own.
Plan make_plan(const Network& network, const PlanOptions& options);

}  // namespace mlstc::topology
