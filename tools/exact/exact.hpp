// The paper's three exact problems (section 4), for all-pairs traffic.
#pragma once

#include <chrono>

#include "topology/planner.hpp"

namespace mlstc::exact {

class Stopwatch {
public:
    explicit Stopwatch(double limit_seconds) : limit_(limit_seconds) {}

    double elapsed() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }
    double left() const { return limit_ - elapsed(); }
    bool expired() const { return left() <= 0; }

private:
    double limit_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

struct Solution {
    topology::Plan plan;  ///< With the load of its own routes.
    double lower_bound = 0;
    bool optimal = false;
    bool too_large = false;  ///< Some piece was over max_nodes(), and has a heuristic's plan.
};

/// Given the best e_max so far, and the lower bound.
using Progress = std::function<void(double, double)>;

/// The largest piece that the algorithm can take on.
topology::Index max_nodes(topology::Algorithm algorithm);

/// Throws an Error if the network or the options are of a kind that it does not solve.
Solution solve(const topology::Network& network, const topology::PlanOptions& options,
               double seconds, const Progress& progress);

}  // namespace mlstc::exact
