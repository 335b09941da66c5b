#pragma once

#include "tools/plan/problem.hpp"

namespace mlstc::tools {

/// The log-distance model that best explains a problem's measured links.
struct Fit {
    /// Throws an Error unless enough links, of differing lengths, have positions at both ends.
    explicit Fit(const Problem& problem);

    radio::Model model;  ///< With the margin that is suggested.
    std::size_t samples = 0;
    std::size_t unheard_pairs = 0;  ///< Of nodes that both have positions and measurements.
    double deviation_db = 0;
    double error_95_db = 0;  ///< This much more loss than modelled covers 95% of the samples.
    /// The least margin from which on ROMST, planned from positions alone, splits no more of the
    /// measured network than full power does. Empty if none up to 60 dB does that.
    std::optional<int> connecting_margin_db;
    bool clamped = false;  ///< The best line was outside what the options allow.
};

}  // namespace mlstc::tools
