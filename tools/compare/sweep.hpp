#pragma once

#include "tools/picture/plot.hpp"
#include "tools/plan/problem.hpp"

namespace mlstc::tools {

/// The paper's experiment (section 6): random layouts in a 4 x 4 square, under its model.
struct Sweep {
    ProblemOptions problem;
    int trials = 10;
    int seed = 1;
    /// Of 4 to 7, with 1 for the table.
    std::vector<int> figures{4, 5, 6, 7, 1};
};

struct Figure {
    std::string file_stem;
    picture::Plot plot;
    std::string table;
};

/// Hands over each figure as it is finished.
void run_sweep(const Sweep& sweep, const std::function<void(const Figure&)>& finished);

}  // namespace mlstc::tools
