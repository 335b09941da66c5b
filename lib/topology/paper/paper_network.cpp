#include "topology/paper/paper_network.hpp"

#include <cmath>

namespace mlstc::topology {

PaperNetwork::PaperNetwork(std::span<const Point> points, double max_range)
    : max_span_(max_range * max_range) {
    nodes_.reserve(points.size());
    for (const Point& point : points) nodes_.push_back({point, 0, max_span_});
}

double PaperNetwork::span(Index u, Index v, Grade /*grade*/) const {
    const double squared = distance_squared(*nodes_[u].point, *nodes_[v].point);
    return squared <= max_span_ ? squared : unreachable;
}

double PaperNetwork::range(double level) const {
    return std::sqrt(level);
}

}  // namespace mlstc::topology
