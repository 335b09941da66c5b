// Energy against capacity on one layout, so that an operator can choose --min-capacity.
#pragma once

#include "tools/picture/plot.hpp"
#include "tools/plan/problem.hpp"

namespace mlstc::tools {

struct TradeoffPoint {
    std::string label;  ///< What was asked for.
    radio::Shares shares;
};

struct Tradeoff {
    /// Runs romst-air and common-power at several settings. For a problem with an airtime model.
    explicit Tradeoff(const Problem& problem);

    /// The two curves, beside some single plans.
    picture::Plot plot(const std::vector<TradeoffPoint>& plans) const;

    std::vector<TradeoffPoint> romst_air;     ///< By rising --min-capacity.
    std::vector<TradeoffPoint> common_power;  ///< By rising power.
};

}  // namespace mlstc::tools
