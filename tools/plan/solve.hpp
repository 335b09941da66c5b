#pragma once

#include "tools/plan/problem.hpp"

namespace mlstc::tools {

struct Solved {
    topology::Algorithm algorithm;  ///< The one that really ran.
    topology::Plan plan;
    /// From the exact solvers: no plan has a lower e_max.
    std::optional<double> lower_bound;
    bool optimal = false;
    double seconds = 0;
    std::vector<std::string> warnings;
};

/// Runs any algorithm, within the problem's time limit. With `show_progress`, the exact ones tell
/// standard error how far they are.
Solved solve(const Problem& problem, topology::PlanOptions options, bool show_progress);
/// With the problem's other options.
Solved solve(const Problem& problem, topology::Algorithm algorithm, bool show_progress);

}  // namespace mlstc::tools
