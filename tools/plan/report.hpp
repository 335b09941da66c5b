#pragma once

#include "tools/plan/problem.hpp"

namespace mlstc::tools {

/// A plan, with all the figures that any output gives of it.
struct Report {
    Report(const Problem& problem, std::string algorithm, topology::Plan plan);

    const topology::Network& network() const { return *problem.network; }
    double energy(topology::Index node) const;
    /// The share of full power's e_max_worst that the plan saves. Negative if it costs more.
    std::optional<double> saving() const;

    const Problem& problem;
    std::string algorithm;
    topology::Plan plan;
    double e_max = 0;
    /// These two are left out above max_dense_nodes.
    std::optional<double> e_max_worst;
    std::optional<double> full_power_worst;
    topology::Index components = 0;
    std::vector<std::string> warnings;
};

std::string write_table(const Report& report);
std::string write_json(const Report& report);

}  // namespace mlstc::tools
