#pragma once

#include "tools/exact/exact.hpp"

namespace mlstc::exact {

/// How far a solver has come with one connected piece.
class Incumbent {
public:
    /// Starts from OMST's tree, and a bound from the traffic across the longest gaps.
    Incumbent(const topology::Network& piece, double seconds, Progress progress);

    const topology::Network& network() const { return network_; }
    const Stopwatch& watch() const { return watch_; }
    const topology::Plan& plan() const { return plan_; }
    double best() const { return best_; }
    double bound() const { return bound_; }
    bool proven() const { return bound_ >= best_; }

    /// Takes the plan if it is better.
    void offer(std::vector<topology::Link> links, std::vector<double> load);
    void offer_tree(std::vector<topology::Link> links);
    void raise_bound(double bound);
    /// Reports progress, and tells whether there is time left and anything to prove.
    bool go_on() const;

private:
    const topology::Network& network_;
    Stopwatch watch_;
    Progress progress_;
    topology::Plan plan_;
    double best_ = topology::unreachable;
    double bound_ = 0;
};

/// Looks for a better tree by exchanging links, for at most half of the time that is left.
void search_trees(Incumbent& incumbent);
/// Finds the best tree, by a dynamic programme over subsets.
void prove_tree(Incumbent& incumbent);

enum class Routing { tree, shortest_path, multipath };
/// Solves the paper's MILP.
void prove_milp(Incumbent& incumbent, Routing routing, topology::Index max_paths);

}  // namespace mlstc::exact
