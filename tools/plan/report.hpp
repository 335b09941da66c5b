#pragma once

#include <nlohmann/json_fwd.hpp>

#include "tools/plan/solve.hpp"

namespace mlstc::tools {

/// A plan, with all the figures that any output gives of it.
struct Report {
    Report(const Problem& planned, Solved result);

    const topology::Network& network() const { return *problem.network; }
    std::string algorithm() const { return std::string(name_of(solved.algorithm)); }
    /// Of e_max and the other energies by the paper's measure.
    const char* paper_unit() const {
        return problem.options.paper_model ? "flows x cost" : "flows x mW";
    }
    double energy(topology::Index node) const;
    /// By the objective that was asked for.
    std::optional<double> e_max_worst() const;
    topology::Index max_degree() const;
    /// In all; 0 if there is none.
    double demand_mbps() const { return problem.air ? total_mbps(problem.air->demand()) : 0; }
    /// How many times the demand the plan carries, beside the silent share.
    double headroom() const { return air->shares.capacity / air->demand_share; }
    /// What the plan saves and costs, in three lines. Empty above max_dense_nodes.
    std::string describe() const;

    const Problem& problem;
    Solved solved;
    double e_max = 0;
    std::optional<radio::Savings> savings;  ///< Left out above max_dense_nodes.
    std::optional<radio::Forecast> air;     ///< As savings, and under the paper's model too.
    topology::Index components = 0;
    std::vector<std::string> warnings;
};

/// The fields of write_json(), but for the nodes and links.
nlohmann::ordered_json summary_json(const Report& report);

std::string write_table(const Report& report);
std::string write_json(const Report& report);
std::string write_netjson(const Report& report);
std::string write_csv(const Report& report);
std::string write_svg(const Report& report);

}  // namespace mlstc::tools
