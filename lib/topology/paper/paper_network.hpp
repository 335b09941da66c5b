#pragma once

#include "topology/graph/network.hpp"

namespace mlstc::topology {

/// The paper's model: a link costs its length squared, with no rounding and no margin.
class PaperNetwork final : public Network {
public:
    explicit PaperNetwork(std::span<const Point> points, double max_range = unreachable);

    double level(Index from, Index to, Grade grade) const override { return span(from, to, grade); }
    double span(Index u, Index v, Grade grade) const override;
    double max_span(Grade /*grade*/) const override { return max_span_; }
    double range(double level) const override;

private:
    double max_span_;
};

}  // namespace mlstc::topology
