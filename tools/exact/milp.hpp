// COIN-OR CBC, kept to one source file.
#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace mlstc::exact {

/// A mixed integer linear programme that minimises its first variable.
class Milp {
public:
    using Variable = int;
    using Terms = std::vector<std::pair<Variable, double>>;

    struct Result {
        std::vector<double> values;  ///< Empty if nothing under the cutoff was found.
        bool finished = false;       ///< Nothing is better than those, or than the cutoff.
    };

    Variable continuous(double low, double high);
    /// The solver branches on the lower ranks first.
    Variable binary(int rank);
    void require(double low, const Terms& terms, double high);

    /// `go_on` is told the best value and the lower bound so far, and may end the search.
    Result solve(double cutoff, double seconds,
                 const std::function<bool(double, double)>& go_on) const;

private:
    std::vector<double> lows_, highs_;
    std::vector<Variable> binaries_;
    std::vector<int> ranks_;
    std::vector<double> row_lows_, row_highs_;
    std::vector<int> rows_, columns_;
    std::vector<double> factors_;
};

}  // namespace mlstc::exact
