#pragma once

#include <array>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "topology/graph/graph.hpp"

namespace mlstc::topology {

constexpr double unreachable = std::numeric_limits<double>::infinity();

using Point = std::array<double, 3>;

inline double distance_squared(const Point& p, const Point& q) {
    const double x = p[0] - q[0];
    const double y = p[1] - q[1];
    const double z = p[2] - q[2];
    return x * x + y * y + z * z;
}

/// A plan is connected on solid links, but the mesh's routing uses every link that works.
enum class Grade { solid, working };

/// A level is what one transmission costs: range^n in the paper's model, mW in the radio model.
struct Node {
    std::optional<Point> point;
    double min_level = 0;
    double max_level = 0;
    double weight = 1;  ///< The smallest battery's capacity, over what is left of this node's.
    bool gateway = false;
};

/// The capacity that stands for mains power: so large that no battery outlasts it.
constexpr double mains = 1e12;

/// What a node is to its deployment.
struct Role {
    std::optional<double> battery;  ///< In any one unit. If unknown, it is taken as the smallest.
    bool gateway = false;
    double charge = 1;  ///< The share of the battery that is left.

    bool operator==(const Role&) const = default;
};

/// What the algorithms know of a set of nodes: who can reach whom, and at what level.
class Network {
public:
    virtual ~Network() = default;

    Index size() const { return static_cast<Index>(nodes_.size()); }
    const Node& node(Index u) const { return nodes_[u]; }

    /// Sets the objective. `gamma` is the fixed cost of a hop, as a level. In a piece that has
    /// gateways, all traffic is between each node and its nearest ones.
    void set_objective(double gamma, std::span<const Role> roles);
    bool has_gateways() const;
    /// The paper's eq. 3, scaled so that the node with the most is the first to die.
    double energy(Index u, double load, double level) const {
        return load * (gamma_ + level) * nodes_[u].weight;
    }
    double gamma() const { return gamma_; }

    /// The least level, within its limits, at which `from` reaches `to`; else `unreachable`.
    virtual double level(Index from, Index to, Grade grade) const = 0;
    /// Orders links, shortest first; `unreachable` unless both ends can reach the other.
    /// It is the squared distance for every link outside listed_links().
    virtual double span(Index u, Index v, Grade grade) const = 0;
    /// No link outside listed_links() has a longer span.
    virtual double max_span(Grade grade) const = 0;
    /// The pairs of which more is known than their positions tell.
    virtual std::span<const Link> listed_links() const { return {}; }
    /// How far a level carries a solid link.
    virtual double range(double level) const = 0;

protected:
    std::vector<Node> nodes_;
    double gamma_ = 0;
};

}  // namespace mlstc::topology
